"""What many recordings' analyses come to."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ...dsp.analysis.formants import hull_area
from ...text.language.language import Language
from ...text.utterance import Segment
from .analysis import Analysis
from .phone_table import Row

_KEPT_SHARE = 0.95
_NOT_MEASURES = ("file", "label", "start_s")


@dataclass(frozen=True)
class Estimate:
    """A mean over ``count`` sentences, and half the width of its 95% interval."""

    mean: float
    margin: float | None
    count: int


@dataclass(frozen=True)
class Vowel:
    vowel: str
    count: int
    f1_hz: float
    f2_hz: float
    f1_sd_hz: float
    f2_sd_hz: float


@dataclass(frozen=True)
class Acoustics:
    """``unaligned`` recordings had no TextGrid, and ``unknown_labels`` count as no vowels."""

    files: int
    summary: dict[str, Estimate]
    vowels: list[Vowel]
    vowel_area_hz2: float | None
    rows: list[Row]
    unaligned: list[str]
    unknown_labels: list[str]


def summarise_acoustics(
    analyses: Sequence[Analysis], language: Language, is_split: bool, unaligned: list[str]
) -> Acoustics:
    sentences = [row for analysis in analyses for row in analysis.sentences]
    summary = {}
    for name in sentences[0] if sentences else ():
        values = [row[name] for row in sentences if row[name] is not None]
        if values and name not in _NOT_MEASURES:
            mean, margin = map(float, mean_and_margin(np.array(values)))
            known = _round(name, margin) if len(values) > 1 else None
            summary[name] = Estimate(_round(name, mean), known, len(values))
    vowels = _vowels([token for a in analyses for token in a.vowels], language, is_split)
    means = np.array([(vowel.f1_hz, vowel.f2_hz) for vowel in vowels])
    rows = [
        {name: _round(name, x) if isinstance(x, float) else x for name, x in row.items()}
        for analysis in analyses
        for row in analysis.rows
    ]
    unknown = sorted({label for analysis in analyses for label in analysis.unknown})
    area = round(hull_area(means)) if len(vowels) > 2 else None
    return Acoustics(len(analyses), summary, vowels, area, rows, unaligned, unknown)


def mean_and_margin(values: Floats) -> tuple[Floats, Floats]:
    """Return Student's 95% interval along the first axis. One row has a margin of 0."""
    from scipy.special import stdtrit

    mean, freedom = values.mean(axis=0), len(values) - 1
    if not freedom:
        return mean, 0 * mean
    return mean, stdtrit(freedom, 0.975) * values.std(axis=0) / np.sqrt(freedom)


def _vowels(
    tokens: list[tuple[Segment, float, float]], language: Language, is_split: bool
) -> list[Vowel]:
    """Diphthongs have no one place, and each vowel loses the tokens furthest from its median."""
    groups = defaultdict(list)
    for (phone, stress, _), *hz in tokens:
        if "diphthong" not in phone.features:
            # A reduced vowel may be written as an unstressed full one, and must not join it.
            is_marked = is_split or "reduced" in phone.features
            marked = language.label(Segment(phone, min(stress, 1)))
            groups[marked if is_marked else language.phone_name(phone)].append(hz)
    vowels = []
    for name, own in sorted(groups.items()):
        logs = np.log(own)
        nearest = np.argsort(np.linalg.norm(logs - np.median(logs, axis=0), axis=1), kind="stable")
        kept = np.array(own)[nearest[: round(_KEPT_SHARE * len(own))]]
        figures = np.round([*kept.mean(axis=0), *kept.std(axis=0)], 1)
        vowels.append(Vowel(name, len(kept), *figures.tolist()))
    return vowels


def _round(name: str, value: float) -> float:
    return round(value, 1 if name.endswith("_hz") else 2 if "_db" in name else 3)
