"""Read beside spontaneous speech: their sizes, their vowels, and their filled pauses."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..corpus.textgrid import Alignment, Interval
from ..dsp.frames import HOP_S
from ..text.language.language import Language

_MIN_SILENCE_S = 0.04


class AlignedPitch(NamedTuple):
    """``f0_hz`` is on the frame clock, and empty if the utterance's pitch was not tracked."""

    alignment: Alignment
    f0_hz: Floats


def style_statistics(part: Sequence[AlignedPitch], language: Language) -> dict[str, str]:
    """Return each figure as text, by its label."""
    phones = [[language.segment(p.label).phone for p in own.alignment.phones] for own in part]
    speech_s = sum(p.end_s - p.start_s for own in part for p in own.alignment.phones)
    vowels = [_vowels(own, language) for own in part]
    pooled = np.concatenate(vowels)
    figures = {
        "Utterances": f"{len(part):,}",
        "Words": f"{sum(len(own.alignment.words) for own in part):,}",
        "Phones": f"{sum(map(len, phones)):,}",
        "Different triphones": f"{_count_ngrams(phones, 3):,}",
        "Different quinphones": f"{_count_ngrams(phones, 5):,}",
        "Speech, minutes": f"{speech_s / 60:.1f}",
        "Silence, minutes": f"{(sum(own.alignment.seconds for own in part) - speech_s) / 60:.1f}",
        "Mean vowel, ms": _mean(1000 * (pooled[:, 1] - pooled[:, 0])),
        "Mean vowel, Hz": _mean(pooled[:, 2]),
    }
    for word in language.filled_pauses:
        rows = [
            r for pair in zip(part, vowels, strict=True) for r in _filled_pause_rows(word, *pair)
        ]
        labels = ("ms", "Hz above its neighbours", "% after silence", "% before silence")
        if rows:
            figures[f"“{word}”, times"] = f"{len(rows):,}"
            columns = zip(labels, np.transpose(rows), strict=True)
            figures |= {f"“{word}”, {label}": _mean(own) for label, own in columns}
    return figures


def _count_ngrams(sequences: Sequence[Sequence[object]], size: int) -> int:
    return len({(*own[n : n + size],) for own in sequences for n in range(len(own) - size + 1)})


def _vowels(aligned: AlignedPitch, language: Language) -> Floats:
    """Return the start, end and pitch of each that is not in a filled pause, shape (n, 3)."""
    filled = [word for word in aligned.alignment.words if word.label in language.filled_pauses]
    rows = [
        (phone.start_s, phone.end_s, _pitch_hz(aligned, phone))
        for phone in aligned.alignment.phones
        if language.segment(phone.label).phone.is_vowel
        and not any(word.start_s <= phone.start_s < word.end_s for word in filled)
    ]
    return np.reshape(rows, (-1, 3))


def _filled_pause_rows(label: str, aligned: AlignedPitch, vowels: Floats) -> list[list[float]]:
    words, rows = aligned.alignment.words, []
    edges_s = [0, *(edge_s for word in words for edge_s in word[:2]), aligned.alignment.seconds]
    is_silent = np.diff(edges_s)[::2] >= _MIN_SILENCE_S - 1e-6
    for n, word in enumerate(words):
        if word.label == label:
            at = int(vowels[:, 0].searchsorted(word.start_s))
            near_hz = vowels[max(at - 1, 0) : at + 1, 2]
            near_hz = near_hz[np.isfinite(near_hz)]
            above_hz = _pitch_hz(aligned, word) - near_hz.mean() if len(near_hz) else np.nan
            rows.append([1000 * (word.end_s - word.start_s), above_hz, *100 * is_silent[n : n + 2]])
    return rows


def _pitch_hz(aligned: AlignedPitch, span: Interval) -> float:
    f0_hz = aligned.f0_hz[round(span.start_s / HOP_S) : round(span.end_s / HOP_S)]
    return float(np.median(f0_hz[f0_hz > 0])) if f0_hz.any() else np.nan


def _mean(values: Floats) -> str:
    known = values[np.isfinite(values)]
    return f"{round(known.mean())}" if len(known) else "-"
