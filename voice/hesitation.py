"""Filled pauses for a voice that has heard none: its schwa, held steady, long and low."""

from collections.abc import Mapping

import numpy as np

from ..core.arrays import Floats
from ..dsp.frames import HOP_S
from ..text.context import FILLED_PAUSE, Contexts, contexts_of
from ..text.phones import Phone, phone_from_ipa
from ..text.utterance import FUNCTION, Phrase, Syllable, Utterance, Word
from .hsmm import DURATION, FRAME_STREAMS, N_STATES, PITCH, Gaussians, Hsmm, States

# In Dall's (2017) recordings "uh" lasts about three vowels, and "um" is nearly half nasal.
_VOWELS_LONG, _LIMITS_S, _NASAL_SHARE = 3.0, (0.24, 0.45), 0.65
_UH_SEMITONES, _UM_SEMITONES, _FALL_SEMITONES_PER_S = -1.2, -2.3, 2.0
_HELD_SHARES = np.array([0.08, 0.28, 0.28, 0.28, 0.08])
# Between these, the pulls on a schwa from lips, tongue tip and tongue body cancel.
_CARRIERS = ("b", "d", "ɡ", "v", "ð", "z")
_MIDDLE = N_STATES // 2


def with_held_schwa(model: Hsmm, states: States, contexts: Contexts) -> States:
    is_filled = contexts.column(FILLED_PAUSE) == 1
    numbers = contexts.column("phone")
    is_vowel = np.array([phone.is_vowel for phone in contexts.phones])[numbers]
    if not (is_filled & is_vowel).any():
        return states
    vowels = {n: _steady(model, contexts.phones[n]) for n in set(numbers[is_filled & is_vowel])}
    held = {name: own[np.arange(len(own.weights))] for name, own in states.items()}
    others = np.flatnonzero(is_vowel & ~is_filled)
    usual_frames = states[DURATION].means[others if len(others) else is_vowel].sum(axis=1).mean()
    frames = np.clip(_VOWELS_LONG * usual_frames, *np.divide(_LIMITS_S, HOP_S))
    log_f0 = states[PITCH].means[_MIDDLE::N_STATES, 0]
    for n in np.flatnonzero(is_filled & is_vowel).tolist():
        steady = vowels[numbers[n]]
        n_phones = 1 + contexts.column("phones_after_in_word")[n]
        lengths = np.outer([1.0, *[_NASAL_SHARE] * (n_phones - 1)], frames * _HELD_SHARES)
        held[DURATION].means[n : n + n_phones] = lengths
        for name, vector in steady.items():
            held[name].means[N_STATES * n + 1 : N_STATES * (n + 1) - 1] = vector
        near = np.append(others[others < n][-1:], others[others > n][:1])
        level = min(log_f0[near].mean(), log_f0[others].mean()) if len(near) else steady[PITCH][0]
        _lower(held[PITCH], N_STATES * n, lengths.ravel(), level, is_um=n_phones > 1)
    return held


def _steady(model: Hsmm, vowel: Phone) -> Mapping[str, Floats]:
    """Return each stream's mean in the middle of the vowel, with no slope."""
    carriers = list(map(phone_from_ipa, _CARRIERS))
    words = (
        Word("", (Syllable((a, vowel, b), 1, 0, 0),), FUNCTION) for a in carriers for b in carriers
    )
    contexts = contexts_of([Utterance((Phrase((word,) * 3, ""),)) for word in words])
    is_inner = contexts.column("words_before_in_phrase") == 1
    states = model.states(contexts[is_inner & (contexts.column("syllable_part") == 1)])
    means = {name: states[name].means[_MIDDLE::N_STATES].mean(axis=0) for name in FRAME_STREAMS}
    return {name: own * (np.arange(len(own)) < len(own) // 3) for name, own in means.items()}


def _lower(pitch: Gaussians, first: int, lengths: Floats, level: float, *, is_um: bool) -> None:
    rows, per_semitone = slice(first, first + len(lengths)), np.log(2) / 12
    middles = np.cumsum(lengths) - (lengths + lengths.sum()) / 2
    slope = -_FALL_SEMITONES_PER_S * HOP_S * per_semitone
    level += (_UM_SEMITONES if is_um else _UH_SEMITONES) * per_semitone
    pitch.means[rows] = np.column_stack(
        [level + slope * middles, *np.outer([slope, 0], middles**0)]
    )
    pitch.variances[rows] = pitch.variances.min(axis=0)
    pitch.weights[rows] = 1
