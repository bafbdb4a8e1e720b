"""Uneven speaking rate: the time goes where the information is."""

import numpy as np

from ..core.arrays import Floats
from ..text.labels.context import Contexts
from .links import Track

# How readily each gives way, beside the speech as a whole. Chosen by word errors at twice the rate.
# Shorter pauses would gain a few more words, but a listener could no longer tell the phrases apart.
_PAUSE, _FUNCTION_WORD = 3.5, 1.15
_STEADINESS_POWER, _LENGTH_POWER, _MIN_CHANGE = 0.5, 0.2, 0.3
_COMPARED_COEFFICIENTS, _CHANGE_FRAMES = 13, 2
_BISECTIONS, _MIN_LOG_FACTOR = 30, -10.0


def share_time(track: Track, contexts: Contexts, rate: float) -> Floats:
    """Return how long each frame is to last, shape (n_frames,). The mean is 1 / ``rate``.

    The rate is above 1. All frames shrink by one factor, each to the power of its own elasticity.
    """
    elasticities = _elasticities(track, contexts)
    low, high = _MIN_LOG_FACTOR, 0.0
    for _ in range(_BISECTIONS):
        shares: Floats = np.exp((middle := (low + high) / 2) * elasticities)
        low, high = (middle, high) if shares.mean() < 1 / rate else (low, middle)
    return shares


def _elasticities(track: Track, contexts: Contexts) -> Floats:
    """Pauses give way first, then long phones and predictable words, and transitions last."""
    counts, reach = np.diff(track.edges), _CHANGE_FRAMES
    is_speech = ~contexts.is_pause().repeat(counts)
    envelopes = track.frames.cepstra[:, :_COMPARED_COEFFICIENTS].astype(float)
    padded = np.pad(envelopes, ((reach, reach), (0, 0)), "edge")
    changes = np.linalg.norm(padded[2 * reach :] - padded[: -2 * reach], axis=1)
    steadiness = 1 / (_MIN_CHANGE + changes / (changes[is_speech].mean() + 1e-9))
    phones = counts**_LENGTH_POWER * np.where(contexts.column("word_class") > 0, _FUNCTION_WORD, 1)
    own = phones.repeat(counts) * steadiness**_STEADINESS_POWER
    return np.where(is_speech, own / own[is_speech].mean(), _PAUSE)
