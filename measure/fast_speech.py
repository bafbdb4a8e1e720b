"""What fast readings lose against normal ones: whether they can teach a voice (Toman 2016)."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..core.edits import align_sequences, count_edits
from ..core.errors import InputError
from ..corpus.textgrid import read_alignment
from ..text.language.language import Language
from ..text.phones import Phone
from .alignment import pair_textgrids

_CLASSES = {
    "vowel": {"vowel"},
    "nasal": {"nasal"},
    "stop": {"stop", "affricate", "click"},
    "approximant": {"approximant", "trill", "tap"},
    "fricative": {"fricative"},
}
_MIN_SIGHTINGS = 6


@dataclass(frozen=True)
class FastSpeechScores:
    """Rates are in percent of the normal readings' phones. Pauses count in no time.

    ``compression`` is, by class, how many times as long its phones are when read normally.
    """

    files: int
    missing: tuple[str, ...]
    phone_error_rate: float
    substitutions: float
    deletions: float
    insertions: float
    normal_syllables_per_s: float
    fast_syllables_per_s: float
    compression: dict[str, float]


def score_fast_speech(normal: Path, fast: Path, language: Language) -> FastSpeechScores:
    """Compare the TextGrids of the same sentences, read both ways."""
    files, missing = pair_textgrids(normal, fast)
    pairs = [(_phones(a, language), _phones(b, language)) for a, b in files]
    edits, n_phones, n_syllables, seconds = np.zeros(3), 0, 0, np.zeros(2)
    lengths: dict[Phone, list[tuple[float, float]]] = defaultdict(list)
    for (wanted, normal_s), (found, fast_s) in pairs:
        edits += count_edits(wanted, found)
        n_phones += len(wanted)
        n_syllables += sum(phone.is_syllabic for phone in wanted)
        seconds += sum(normal_s), sum(fast_s)
        for i, j in align_sequences(wanted, found):
            if i is not None and j is not None:
                lengths[wanted[i]].append((normal_s[i], fast_s[j]))
    if not seconds.all():
        raise InputError(
            f"No TextGrid with phones in {normal} has a namesake in {fast}. Check both paths."
        )
    totals: dict[str, list[tuple[float, float]]] = {name: [] for name in _CLASSES}
    for phone, seen in lengths.items():
        name = next((name for name, marks in _CLASSES.items() if marks & phone.features), None)
        if name and len(seen) >= _MIN_SIGHTINGS:
            totals[name] += seen
    rates = (100 * np.array([edits.sum(), *edits]) / n_phones).round(1).tolist()
    compression = {
        name: round(float(np.divide(*np.sum(seen, axis=0))), 2)
        for name, seen in totals.items()
        if seen
    }
    figures: list[Any] = [*rates, *(n_syllables / seconds).round(2).tolist(), compression]
    return FastSpeechScores(len(pairs), missing, *figures)


def _phones(path: Path, language: Language) -> tuple[list[Phone], list[float]]:
    intervals = read_alignment(path).phones
    try:
        phones = [language.segment(interval.label).phone for interval in intervals]
    except ValueError as error:
        raise InputError(f"{path}: {error} Or give another --language.") from None
    return phones, [interval.end_s - interval.start_s for interval in intervals]
