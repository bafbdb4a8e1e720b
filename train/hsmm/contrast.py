"""Learning a voice's contrast transforms from the voice itself (Nicolao 2019).

The voice speaks its labels with each phone replaced by its competitor. MLLR then finds what turns
the original phones' states into that speech.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from ...core.arrays import Floats, Ints
from ...dsp.vocoder.mlpg import append_deltas
from ...text.labels.context import PHONE_FIELDS, Contexts, concatenate_contexts, extract_contexts
from ...text.language.competitors import find_competitors, replace_phones
from ...text.nonsense import make_nonsense
from ...text.phones import PAUSE, Phone, phone_from_ipa
from ...voice.durations import round_durations
from ...voice.hsmm.contrast import KINDS, Contrast, StreamTransform
from ...voice.hsmm.generation import generate_frames
from ...voice.hsmm.model import (
    APERIODICITY,
    DURATION,
    N_STATES,
    PITCH,
    SPECTRUM,
    STATE_COUNTS,
    Gaussians,
    States,
)
from ...voice.hsmm.voice import HsmmVoice
from ..data.examples import Example
from .contrast_limits import limit_transform

_MAX_PHONES = 3000
_BATCH_PHONES = 100
_PAUSE_FRAMES = 10
# A class leans towards a plain shift, and that towards none, with the weight of so many states.
_SLOPE_PRIOR, _SHIFT_PRIOR = 2.0, 0.1
_SLOPES = (-1.0, 0.25)
# Generated speech is smoother than any speaker's, so its variance is floored.
_VARIANCE_FACTORS = (0.7, 1.5)


def learn_contrast(voice: HsmmVoice, examples: Sequence[Example] = ()) -> HsmmVoice:
    """A sample of the ``examples`` is enough, and is all that is used."""
    made = [] if examples else _make_nonsense_labels(voice)
    contexts = concatenate_contexts(_sample_labels(lambda: made or (e.contexts for e in examples)))
    targets = find_competitors(voice.front_end.language, contexts.phones)
    plain = voice.model.states(contexts)
    transforms = []
    for kind in KINDS:
        own = {a: b for a, b in targets.items() if b.is_vowel == (kind == "vowels")}
        streams = _estimate_transforms(voice, contexts, plain, own)
        transforms.append(limit_transform(voice, contexts, plain, streams, own))
    return replace(voice, contrast=Contrast(contexts.phones, tuple(transforms)))


def _make_nonsense_labels(voice: HsmmVoice) -> list[Contexts]:
    """Make up labels for a voice whose own are not at hand, from the phones that it knows."""
    asked = (q.value for q in voice.model.questions if q.field in PHONE_FIELDS and q.test == "is")
    phones, language = set(map(phone_from_ipa, map(str, asked))), voice.front_end.language
    if voice.occupancy:
        phones.update(voice.occupancy.phones)
    else:
        phones |= {language.segment(name).phone for name in language.dictionary_phones}
    return [extract_contexts([utterance]) for utterance in make_nonsense(phones, _MAX_PHONES // 2)]


def _sample_labels(read_all: Callable[[], Iterable[Contexts]]) -> list[Contexts]:
    """Choose evenly, and add an utterance for each phone that would be missed."""
    step = -(-sum(map(len, read_all())) // _MAX_PHONES)
    chosen = list(islice(read_all(), 0, None, step))
    seen = set(chain.from_iterable(contexts.phones for contexts in chosen))
    for contexts in read_all():
        if not seen.issuperset(contexts.phones):
            chosen.append(contexts)
            seen.update(contexts.phones)
    return chosen


def _estimate_transforms(
    voice: HsmmVoice, contexts: Contexts, plain: States, replacements: Mapping[Phone, Phone]
) -> dict[str, StreamTransform]:
    hypo = voice.model.states(replace_phones(contexts, replacements))
    generated = _generate_state_means(hypo, contexts) | {DURATION: hypo[DURATION].means}
    phones, streams = contexts.column("phone").astype(np.int64), {}
    for stream, values in generated.items():
        count, own = STATE_COUNTS[stream], plain[stream]
        classes = (count * phones[:, None] + np.arange(count)).ravel()
        is_used = np.repeat(~contexts.is_pause(), count) & np.isfinite(values[:, 0])
        if stream in (PITCH, APERIODICITY):
            is_used &= plain[PITCH].weights > 0.5
        rows, n_classes = np.flatnonzero(is_used), count * len(contexts.phones)
        fitted = _diagonal_mllr(own[rows], values[rows], classes[rows], n_classes)
        change = (hypo[stream].weights - own.weights) * (stream == PITCH)
        counts = np.bincount(classes, None, n_classes).clip(1)
        voicing = np.bincount(classes, change, n_classes) / counts
        shape = (len(contexts.phones), count)
        voicing = voicing.reshape(shape) * [[phone != PAUSE] for phone in contexts.phones]
        slopes, biases, variances = (part.reshape(*shape, -1) for part in fitted)
        streams[stream] = StreamTransform(slopes, biases, variances, voicing)
    return streams


def _generate_state_means(states: States, contexts: Contexts) -> dict[str, Floats]:
    """Return the mean frame of each state as it is generated; NaN where a stream is absent."""
    expected = states[DURATION].means.clip(1)
    expected[contexts.is_pause()] = _PAUSE_FRAMES / N_STATES
    parts: dict[str, list[Floats]] = {SPECTRUM: [], PITCH: [], APERIODICITY: []}
    for start in range(0, len(contexts), _BATCH_PHONES):
        durations = round_durations(expected[start : start + _BATCH_PHONES]).ravel().clip(1)
        rows = N_STATES * start + np.arange(len(durations))
        frames = generate_frames({name: states[name][rows] for name in parts}, durations)
        absent = np.where(frames.f0_hz > 0, 0, np.nan)[:, None]
        log_f0, starts = np.log(frames.f0_hz[:, None] + absent), np.cumsum(durations) - durations
        tracks = frames.cepstra, log_f0, frames.aperiodicity_db + absent
        for own, track in zip(parts.values(), tracks, strict=True):
            values = append_deltas(track)
            # The edges of a voiced run have no slope.
            slopes = values[:, track.shape[1] :]
            slopes[np.isnan(slopes)] = 0
            own.append(np.add.reduceat(values, starts) / durations[:, None])
    return {name: np.concatenate(own) for name, own in parts.items()}


def _diagonal_mllr(
    states: Gaussians, values: Floats, classes: Ints, n_classes: int
) -> tuple[Floats, Floats, Floats]:
    """Return the slopes, biases and changes of variance, each of shape (n_classes, n_dims)."""
    from scipy.sparse import csr_array

    ones = np.ones(len(classes)), (classes, np.arange(len(classes)))
    members = csr_array(ones, (n_classes, len(classes)))
    counts, precisions = members.sum(axis=1)[:, None], 1 / states.variances.astype(np.float64)
    totals = members @ precisions + 1e-30
    centres, shifts = (
        members @ (precisions * x) / totals for x in (states.means, values - states.means)
    )
    inputs, outputs = states.means - centres[classes], values - states.means - shifts[classes]
    scatter = members @ (precisions * inputs**2)
    prior = _SLOPE_PRIOR * scatter.sum(axis=0) / max(len(classes), 1) + 1e-9
    slopes = (members @ (precisions * inputs * outputs) / (scatter + prior)).clip(*_SLOPES)
    errors = members @ (precisions * (outputs - slopes[classes] * inputs) ** 2)
    factors = ((errors + _SLOPE_PRIOR) / (counts + _SLOPE_PRIOR)).clip(*_VARIANCE_FACTORS)
    return slopes, shifts * counts / (counts + _SHIFT_PRIOR) - slopes * centres, factors - 1
