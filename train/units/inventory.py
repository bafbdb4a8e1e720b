"""Cutting aligned recordings into the inventory of a unit-selection voice."""

from collections.abc import Collection, Sequence
from dataclasses import fields, replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...configs.settings import ConditionSettings
from ...core.archive import MAX_UNPACKED_BYTES
from ...core.arrays import Bools, Ints
from ...core.errors import InputError
from ...core.work import map_shards, shards
from ...corpus.conditioning import condition_audio
from ...corpus.directory import take_audio
from ...corpus.takes import Take
from ...corpus.textgrid import read_alignment
from ...dsp.frames import HOP_S
from ...dsp.level import soft_limit
from ...dsp.pitch.marks import PitchMarks, mark_pitch
from ...dsp.pitch.tracking import ANY_SPEAKER
from ...text.frontend import FrontEnd
from ...text.phones import Phone
from ...text.utterance import Segment
from ...voice.units.features import half_phones
from ...voice.units.inventory import Inventory, Recording, Units, cut_units
from ...voice.units.names import Token, make_tokens
from ..data.examples import UtteranceFiles, read_examples
from ..data.features import read_features
from ..data.training_set import TrainingJob

_SHARD_SIZE = 24
_MARGIN_FRAMES = 30
# The units' own numbers and the statistical voice take the rest of a file.
_AUDIO_SHARE = 0.7


class _Cut(NamedTuple):
    """One recording. Its units' phones index ``phones``, and their spans its own ``samples``."""

    take: Take
    start_s: float
    samples: Ints
    marks: PitchMarks
    phones: tuple[Phone, ...]
    tokens: list[Token]
    units: Units


def require_capacity(files: Sequence[UtteranceFiles]) -> None:
    minutes = sum(own.take.seconds for own in files) / 60
    rate_hz = read_features(files[0].features)[1].rate_hz
    if minutes > (most := _AUDIO_SHARE * MAX_UNPACKED_BYTES / (2 * 60 * rate_hz)):
        raise InputError(
            f"A units voice at {rate_hz} Hz holds {most:.0f} minutes, not {minutes:.0f}. Lower "
            "features.sample_rate_hz, or build from fewer recordings."
        )


def build_inventory(job: TrainingJob, skipped: Collection[str]) -> Inventory:
    batches = shards([own for own in job.used if own.name not in skipped], _SHARD_SIZE)
    shared = job.corpus.root.resolve(), job.corpus.front_end, job.corpus.settings.condition
    done = map_shards(job.mapper, _cut_batch, ((batch, *shared) for batch in batches))
    cuts = list(chain(*job.corpus.progress.track(done, label="cut units", total=len(batches))))
    phones = sorted({phone for cut in cuts for phone in cut.phones}, key=lambda phone: phone.ipa)
    offsets = np.cumsum([0, *(len(cut.samples) for cut in cuts)]).tolist()
    parts = [
        replace(
            cut.units,
            phones=np.array([phones.index(phone) for phone in cut.phones])[cut.units.phones],
            recordings=cut.units.recordings + n,
            spans=cut.units.spans + offsets[n],
        )
        for n, cut in enumerate(cuts)
    ]
    sources = (
        Recording(c.take.id, c.take.audio, offsets[n], c.start_s) for n, c in enumerate(cuts)
    )
    return Inventory(
        tuple(phones),
        tuple(sources),
        tuple(token for cut in cuts for token in cut.tokens),
        Units(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(Units))),
        np.concatenate([cut.samples for cut in cuts]),
        np.concatenate([cut.marks.at + offsets[n] for n, cut in enumerate(cuts)]),
        np.concatenate([cut.marks.voiced for cut in cuts]),
    )


def _cut_batch(job: tuple[list[UtteranceFiles], Path, FrontEnd, ConditionSettings]) -> list[_Cut]:
    return [_cut(files, *job[1:]) for files in job[0]]


def _cut(
    files: UtteranceFiles, root: Path, front_end: FrontEnd, condition: ConditionSettings
) -> _Cut:
    (example,) = read_examples(([files], front_end, False))
    frames, spec = read_features(files.features)
    contexts, is_pause = example.contexts, example.contexts.is_pause()
    halves = half_phones(example.edges, is_pause)
    audio = condition_audio(take_audio(root, files.take).resample(spec.rate_hz), condition)
    first, end = max(halves[0, 0] - _MARGIN_FRAMES, 0), halves[-1, 1] + _MARGIN_FRAMES
    hop = HOP_S * spec.rate_hz
    samples = soft_limit(audio.samples[round(first * hop) : round(end * hop)])
    phones = [contexts.phones[n] for n in contexts.column("phone")[~is_pause]]
    starts = np.flatnonzero(contexts.column("phones_before_in_word")[~is_pause] == 0).tolist()
    forms = [
        tuple(map(Segment, phones[a:b])) for a, b in zip(starts, [*starts[1:], None], strict=True)
    ]
    units = replace(
        cut_units(contexts, frames, halves, ((halves - first) * hop).clip(max=len(samples))),
        is_altered=_find_mismatches(files, halves, phones, front_end),
    )
    return _Cut(
        files.take,
        round(float(first * HOP_S), 3),
        np.rint(32767 * samples).astype(np.int16),
        mark_pitch(samples, spec.rate_hz, ANY_SPEAKER, frames.f0_hz[first : end + 1]),
        contexts.phones,
        list(chain(*make_tokens(example.labels.words, forms, front_end))),
        units,
    )


def _find_mismatches(
    files: UtteranceFiles, halves: Ints, phones: Sequence[Phone], front_end: FrontEnd
) -> Bools:
    """Compare each half with the label of the TextGrid at its middle."""
    said = read_alignment(files.alignment).phones
    at = np.searchsorted([phone.end_s for phone in said[:-1]], halves.mean(axis=1) * HOP_S)
    aligned = (front_end.language.segment(said[n].label).phone for n in at)
    return np.array([phone != phones[n // 2] for n, phone in enumerate(aligned)])
