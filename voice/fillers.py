"""Filled pauses for a voice that has heard none: its schwa, held steady, long and low."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import Bools, Floats
from ..dsp.frames import HOP_S
from ..text.labels.context import FILLED_PAUSE, Contexts

# In Dall's (2017) recordings "uh" lasts about three vowels, and "um" is nearly half nasal.
_VOWELS_LONG, _LIMITS_S, _NASAL_SHARE = 3.0, (0.24, 0.45), 0.65
_UH_SEMITONES, _UM_SEMITONES, _FALL_SEMITONES_PER_S = -1.2, -2.3, 2.0
_PER_SEMITONE = np.log(2) / 12
LOG_F0_SLOPE = -_FALL_SEMITONES_PER_S * HOP_S * _PER_SEMITONE


class Filler(NamedTuple):
    """A filled pause from phone ``first``, with the frames of each of its phones.

    ``log_f0`` is its pitch in the middle, or None if no other vowel is there to go by.
    """

    first: int
    frames: Floats
    log_f0: float | None


def hold_filler_prosody(
    contexts: Contexts, frames: Floats, log_f0: Floats
) -> tuple[Floats, Floats]:
    """Hold and lower the filled pauses in (n_phones,) frames and (n_phones, n_points) pitch."""
    frames, lowered, n_points = frames.copy(), log_f0.copy(), log_f0.shape[1]
    for filler in list(find_fillers(contexts, frames, log_f0.mean(axis=1))):
        rows = slice(filler.first, filler.first + len(filler.frames))
        frames[rows], parts = filler.frames, filler.frames.repeat(n_points) / n_points
        lowered[rows] = falling_log_f0(filler, parts, log_f0[rows].mean()).reshape(-1, n_points)
    return frames, lowered


def is_filler_vowel(contexts: Contexts) -> Bools:
    is_vowel = np.array([phone.is_vowel for phone in contexts.phones])[contexts.column("phone")]
    return np.asarray(is_vowel & (contexts.column(FILLED_PAUSE) == 1))


def find_fillers(contexts: Contexts, frames: Floats, log_f0: Floats) -> Iterator[Filler]:
    is_filled = contexts.column(FILLED_PAUSE) == 1
    is_vowel = np.array([phone.is_vowel for phone in contexts.phones])[contexts.column("phone")]
    others = np.flatnonzero(is_vowel & ~is_filled)
    for n in np.flatnonzero(is_filled & is_vowel).tolist():
        usual_frames = frames[others if len(others) else is_vowel].mean()
        held = np.clip(_VOWELS_LONG * usual_frames, *np.divide(_LIMITS_S, HOP_S))
        shares = np.array([1.0, *[_NASAL_SHARE] * contexts.column("phones_after_in_word")[n]])
        near = np.append(others[others < n][-1:], others[others > n][:1])
        level = min(log_f0[near].mean(), log_f0[others].mean()) if len(near) else None
        yield Filler(n, held * shares, level)


def falling_log_f0(filler: Filler, parts: Floats, usual_log_f0: float) -> Floats:
    """Return the log pitch in the middle of each of a filler's ``parts``, given in frames."""
    level = usual_log_f0 if filler.log_f0 is None else filler.log_f0
    level += (_UM_SEMITONES if len(filler.frames) > 1 else _UH_SEMITONES) * _PER_SEMITONE
    return np.asarray(level + LOG_F0_SLOPE * (np.cumsum(parts) - (parts + parts.sum()) / 2))
