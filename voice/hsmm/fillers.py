"""Filled pauses made from the states of the schwa."""

from collections.abc import Mapping

import numpy as np

from ...core.arrays import Floats
from ...text.labels.context import Contexts, extract_contexts
from ...text.phones import Phone, phone_from_ipa
from ...text.utterance import FUNCTION, Phrase, Syllable, Utterance, Word
from ..fillers import LOG_F0_SLOPE, falling_log_f0, find_fillers
from .model import DURATION, FRAME_STREAMS, N_STATES, PITCH, Hsmm, States

_HELD_SHARES = np.array([0.08, 0.28, 0.28, 0.28, 0.08])
# Between these, the pulls on a schwa from lips, tongue tip and tongue body cancel.
_CARRIERS = ("b", "d", "ɡ", "v", "ð", "z")
_MIDDLE = N_STATES // 2


def hold_filler_states(model: Hsmm, states: States, contexts: Contexts) -> States:
    log_f0 = states[PITCH].means[_MIDDLE::N_STATES, 0]
    fillers = list(find_fillers(contexts, states[DURATION].means.sum(axis=1), log_f0))
    if not fillers:
        return states
    numbers = contexts.column("phone")
    vowels = {
        n: _steady_means(model, contexts.phones[n]) for n in {numbers[f.first] for f in fillers}
    }
    held = {name: own[np.arange(len(own.weights))] for name, own in states.items()}
    for filler in fillers:
        n, steady = filler.first, vowels[numbers[filler.first]]
        lengths = np.outer(filler.frames, _HELD_SHARES)
        held[DURATION].means[n : n + len(lengths)] = lengths
        for name, vector in steady.items():
            held[name].means[N_STATES * n + 1 : N_STATES * (n + 1) - 1] = vector
        pitch, rows = held[PITCH], slice(N_STATES * n, N_STATES * (n + len(lengths)))
        falling = falling_log_f0(filler, lengths.ravel(), steady[PITCH][0])
        pitch.means[rows] = np.column_stack([falling, *np.outer([LOG_F0_SLOPE, 0], falling**0)])
        pitch.variances[rows] = pitch.variances.min(axis=0)
        pitch.weights[rows] = 1
    return held


def _steady_means(model: Hsmm, vowel: Phone) -> Mapping[str, Floats]:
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
