"""Learning effort codebooks and styles from a speaker's tagged takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..configs.expressionfile import EffortFile
from ..core.arrays import Floats
from ..core.audiofile import Audio
from ..core.work import group_pairs
from ..dsp.hnm.analysis import analyse_hnm, voiced_instants
from ..dsp.hnm.model import Harmonics
from ..dsp.hnm.quality import VoiceQuality, measure_cycles
from ..dsp.level import local_powers
from ..dsp.modify.effort import GRID_HZ, detail_terms, fit_polynomials
from ..voice.expression.cases import (
    EFFORT_NEAREST,
    EFFORT_WEIGHTS,
    CaseBase,
    CaseContexts,
    case_contexts,
)
from ..voice.expression.codebooks import MAX_DETAIL, Codebooks, Key, codebook_keys
from ..voice.expression.modification import PhoneSegments
from ..voice.expression.styles import MAX_DEVIATIONS, Style

_MAX_CASES = 4000
_MIN_PHONE_S = 0.01
# An entry leans towards its level's mean envelope with the weight of so many occurrences.
_PRIOR_OCCURRENCES = 2.0
_AMPLITUDE_FLOOR = 1e-4
# A measure is edited only if its change is this many standard errors, and then by one less.
_MIN_STANDARD_ERRORS = 2.0
_FACTOR_RANGE, _DURATION_RANGE, _MAX_SEMITONES = (0.002, 500), (0.25, 4), 18


@dataclass(frozen=True)
class TakeAnalysis:
    """One take. ``prosody``, shape (n_phones, 3), is in log seconds, semitones and dB.

    ``envelopes`` has the amplitudes on the grid of each voiced phone's central half, and
    ``voiced`` the numbers of those phones.
    """

    quality: VoiceQuality
    contexts: CaseContexts
    prosody: Floats
    envelopes: list[tuple[Key, Floats]]
    voiced: list[int]


def analyse_take(audio: Audio, segments: PhoneSegments) -> TakeAnalysis | None:
    """There is nothing to analyse in a take with no voiced speech."""
    if not (instants := voiced_instants(*audio)):
        return None
    model, spans_s = analyse_hnm(*audio, instants), segments.spans_s
    harmonics, contexts = model.harmonics, segments.contexts
    voiced, seconds = instants.f0_hz > 0, harmonics.at / audio.rate_hz
    lengths_s = np.maximum(np.ptp(spans_s, axis=1), _MIN_PHONE_S)
    within_s = np.linspace(spans_s[:, 0], spans_s[:, 1], 7)[1:-1]
    semitones = np.interp(within_s, seconds[voiced], 12 * np.log2(instants.f0_hz[voiced]))
    middles, lengths = spans_s.mean(axis=1) * audio.rate_hz, lengths_s * audio.rate_hz
    levels_db = 10 * np.log10(local_powers(audio.samples, middles, lengths))
    prosody = np.column_stack([np.log(lengths_s), np.median(semitones, axis=0), levels_db])
    envelopes, keys, phones = {}, codebook_keys(contexts), contexts.column("phone")
    for n, (start_s, end_s) in enumerate(segments.middles_s):
        rows = np.flatnonzero(harmonics.is_voiced & (seconds >= start_s) & (seconds <= end_s))
        if len(rows) and "voiced" in contexts.phones[phones[n]].features:
            envelopes[n] = keys[n], _envelope(harmonics, rows)
    quality = measure_cycles(model).quality()
    return TakeAnalysis(
        quality, case_contexts(contexts), prosody, [*envelopes.values()], [*envelopes]
    )


def estimate_codebooks(
    levels: Mapping[str, Sequence[TakeAnalysis]], settings: EffortFile
) -> Codebooks:
    """A case is how a phone strayed from its entry, beyond what it would have in neutral speech."""
    books, strays, is_relative = {}, {}, settings.rule == "ratio"
    for level, takes in levels.items():
        envelopes = _mean_envelopes(takes)
        polynomials = fit_polynomials(np.array(list(envelopes.values())), is_relative=is_relative)
        books[level] = dict(zip(envelopes, polynomials, strict=True))
        strays[level] = _collect_strays(takes, envelopes)
    neutral, cases = strays.pop("neutral"), {}
    for level, own in strays.items():
        usual = neutral.predicted(own.situations, EFFORT_WEIGHTS, EFFORT_NEAREST)
        cases[level] = replace(own, values=(own.values - usual).clip(-MAX_DETAIL, MAX_DETAIL))
    return Codebooks(books, settings, cases)


def estimate_style(neutral: Sequence[TakeAnalysis], styled: Sequence[TakeAnalysis]) -> Style:
    """Each case is how a phone differed from what the neutral takes predict of it."""
    known, found = _collect_cases(neutral), _collect_cases(styled)
    changes = found.values - known.predicted(found.situations)
    means = changes.mean(axis=0)
    deviations = (changes - means).clip(-MAX_DEVIATIONS, MAX_DEVIATIONS)
    return Style(
        _quality_factors(neutral, styled),
        float(np.exp(means[0]).clip(*_DURATION_RANGE)),
        float(means[1].clip(-_MAX_SEMITONES, _MAX_SEMITONES)),
        CaseBase(found.situations, deviations),
    )


def _envelope(harmonics: Harmonics, rows: np.ndarray) -> Floats:
    """Hold the first harmonic's amplitude below it, or a lower voice would meet a wild swing."""
    sizes, f0_hz = np.abs(harmonics.values[rows]), harmonics.f0_hz[rows, None]
    last = np.maximum(np.count_nonzero(sizes, axis=1) - 1, 0)
    places = (GRID_HZ / f0_hz - 1).clip(0, last[:, None])
    low, high = (
        np.take_along_axis(sizes, to(places).astype(np.int64), 1) for to in (np.floor, np.ceil)
    )
    envelope: Floats = (low + places % 1 * (high - low)).mean(axis=0)
    return envelope / (float(np.linalg.norm(envelope)) + 1e-20)


def _mean_envelopes(takes: Sequence[TakeAnalysis]) -> dict[Key, Floats]:
    groups = group_pairs((k, np.log(e + _AMPLITUDE_FLOOR)) for t in takes for k, e in t.envelopes)
    prior = _PRIOR_OCCURRENCES * np.vstack(list(groups.values())).mean(axis=0)
    return {
        key: np.exp((sum(own) + prior) / (len(own) + _PRIOR_OCCURRENCES))
        for key, own in groups.items()
    }


def _collect_strays(takes: Sequence[TakeAnalysis], means: Mapping[Key, Floats]) -> CaseBase:
    chosen = takes[:: -(-sum(len(take.voiced) for take in takes) // _MAX_CASES)]
    phones = [take.contexts.phones[n] for take in chosen for n in take.voiced]
    traits = np.vstack([take.contexts.traits[take.voiced] for take in chosen])
    ratios = [(own + _AMPLITUDE_FLOOR) / means[key] for t in chosen for key, own in t.envelopes]
    return CaseBase(CaseContexts(phones, traits), detail_terms(np.log(ratios)))


def _collect_cases(takes: Sequence[TakeAnalysis]) -> CaseBase:
    chosen = takes[:: -(-sum(len(take.prosody) for take in takes) // _MAX_CASES)]
    phones = [row for take in chosen for row in take.contexts.phones]
    traits = np.vstack([take.contexts.traits for take in chosen])
    # How far the speaker sat from the microphone is no part of a style.
    values = np.vstack([take.prosody - [0, 0, take.prosody[:, 2].mean()] for take in chosen])
    return CaseBase(CaseContexts(phones, traits), values)


def _quality_factors(
    neutral: Sequence[TakeAnalysis], styled: Sequence[TakeAnalysis]
) -> dict[str, float]:
    """Means are geometric, as one take can have a hundred times the ratio of another."""
    factors = {}
    for n, name in enumerate(VoiceQuality._fields):
        a, b = (
            np.log([t.quality[n] for t in takes if t.quality[n] > 0]) for takes in (neutral, styled)
        )
        if len(a) and len(b):
            change = b.mean() - a.mean()
            error = np.sqrt(sum(x.var() / max(len(x) - 1, 1) for x in (a, b)))
            if abs(change) > _MIN_STANDARD_ERRORS * error:
                factors[name] = float(np.exp(change - np.sign(change) * error).clip(*_FACTOR_RANGE))
    return factors
