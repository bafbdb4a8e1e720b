"""Filled pauses for a voice that has heard none: its schwa, held steady, long and low."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..dsp.frames import HOP_S
from ..text.labels.context import FILLED_PAUSE, Contexts, extract_contexts
from ..text.phones import Phone, phone_from_ipa
from ..text.utterance import FUNCTION, Phrase, Syllable, Utterance, Word
from .hsmm.model import DURATION, FRAME_STREAMS, N_STATES, PITCH, Hsmm, States

# In Dall's (2017) recordings "uh" lasts about three vowels, and "um" is nearly half nasal.
_VOWELS_LONG, _LIMITS_S, _NASAL_SHARE = 3.0, (0.24, 0.45), 0.65
_UH_SEMITONES, _UM_SEMITONES, _FALL_SEMITONES_PER_S = -1.2, -2.3, 2.0
_PER_SEMITONE = np.log(2) / 12
_SLOPE = -_FALL_SEMITONES_PER_S * HOP_S * _PER_SEMITONE
_HELD_SHARES = np.array([0.08, 0.28, 0.28, 0.28, 0.08])
# Between these, the pulls on a schwa from lips, tongue tip and tongue body cancel.
_CARRIERS = ("b", "d", "ɡ", "v", "ð", "z")
_MIDDLE = N_STATES // 2


class _Filler(NamedTuple):
    """A filled pause from phone ``first``, with the frames of each of its phones.

    ``log_f0`` is its pitch in the middle, or None if no other vowel is there to go by.
    """

    first: int
    frames: Floats
    log_f0: float | None


def hold_filler_states(model: Hsmm, states: States, contexts: Contexts) -> States:
    log_f0 = states[PITCH].means[_MIDDLE::N_STATES, 0]
    fillers = list(_fillers(contexts, states[DURATION].means.sum(axis=1), log_f0))
    if not fillers:
        return states
    numbers = contexts.column("phone")
    vowels = {n: _steady(model, contexts.phones[n]) for n in {numbers[f.first] for f in fillers}}
    held = {name: own[np.arange(len(own.weights))] for name, own in states.items()}
    for filler in fillers:
        n, steady = filler.first, vowels[numbers[filler.first]]
        lengths = np.outer(filler.frames, _HELD_SHARES)
        held[DURATION].means[n : n + len(lengths)] = lengths
        for name, vector in steady.items():
            held[name].means[N_STATES * n + 1 : N_STATES * (n + 1) - 1] = vector
        pitch, rows = held[PITCH], slice(N_STATES * n, N_STATES * (n + len(lengths)))
        falling = _falling(filler, lengths.ravel(), steady[PITCH][0])
        pitch.means[rows] = np.column_stack([falling, *np.outer([_SLOPE, 0], falling**0)])
        pitch.variances[rows] = pitch.variances.min(axis=0)
        pitch.weights[rows] = 1
    return held


def hold_filler_prosody(
    contexts: Contexts, frames: Floats, log_f0: Floats
) -> tuple[Floats, Floats]:
    """Hold and lower the filled pauses in (n_phones,) frames and (n_phones, n_points) pitch."""
    frames, lowered, n_points = frames.copy(), log_f0.copy(), log_f0.shape[1]
    for filler in list(_fillers(contexts, frames, log_f0.mean(axis=1))):
        rows = slice(filler.first, filler.first + len(filler.frames))
        frames[rows], parts = filler.frames, filler.frames.repeat(n_points) / n_points
        lowered[rows] = _falling(filler, parts, log_f0[rows].mean()).reshape(-1, n_points)
    return frames, lowered


def _fillers(contexts: Contexts, frames: Floats, log_f0: Floats) -> Iterator[_Filler]:
    is_filled = contexts.column(FILLED_PAUSE) == 1
    is_vowel = np.array([phone.is_vowel for phone in contexts.phones])[contexts.column("phone")]
    others = np.flatnonzero(is_vowel & ~is_filled)
    for n in np.flatnonzero(is_filled & is_vowel).tolist():
        usual_frames = frames[others if len(others) else is_vowel].mean()
        held = np.clip(_VOWELS_LONG * usual_frames, *np.divide(_LIMITS_S, HOP_S))
        shares = np.array([1.0, *[_NASAL_SHARE] * contexts.column("phones_after_in_word")[n]])
        near = np.append(others[others < n][-1:], others[others > n][:1])
        level = min(log_f0[near].mean(), log_f0[others].mean()) if len(near) else None
        yield _Filler(n, held * shares, level)


def _falling(filler: _Filler, parts: Floats, usual_log_f0: float) -> Floats:
    """Return the log pitch in the middle of each of a filler's ``parts``, given in frames."""
    level = usual_log_f0 if filler.log_f0 is None else filler.log_f0
    level += (_UM_SEMITONES if len(filler.frames) > 1 else _UH_SEMITONES) * _PER_SEMITONE
    falling: Floats = level + _SLOPE * (np.cumsum(parts) - (parts + parts.sum()) / 2)
    return falling


def _steady(model: Hsmm, vowel: Phone) -> Mapping[str, Floats]:
    """Return each stream's mean in the middle of the vowel, with no slope."""
    carriers = list(map(phone_from_ipa, _CARRIERS))
    words = (
        Word("", (Syllable((a, vowel, b), 1, 0, 0),), FUNCTION) for a in carriers for b in carriers
    )
    contexts = extract_contexts([Utterance((Phrase((word,) * 3, ""),)) for word in words])
    is_inner = contexts.column("words_before_in_phrase") == 1
    states = model.states(contexts[is_inner & (contexts.column("syllable_part") == 1)])
    means = {name: states[name].means[_MIDDLE::N_STATES].mean(axis=0) for name in FRAME_STREAMS}
    return {name: own * (np.arange(len(own)) < len(own) // 3) for name, own in means.items()}
