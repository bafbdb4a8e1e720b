"""How many frames each state lasts, at the voice's own rate and at others (Toman 2016)."""

import numpy as np

from ...core.arrays import Floats, Ints
from .model import Gaussians
from .states import StateSequence

# Speech read as fast as is still intelligible is about this much shorter.
USUAL_DURATION_RATIO = 1 / 1.55
_MAX_STEP, _BISECTIONS = 1e6, 60


def scale_durations(sequence: StateSequence, rate: float, method: str) -> Floats:
    """Return each state's frames, so that the speech is ``rate`` times as fast.

    No state shrinks below a frame, so the whole may be left too long. Pauses scale evenly by any
    method, as their variances say only how the recordings were cut.
    """
    ratios = np.where(sequence.duration_ratios < 1, sequence.duration_ratios, USUAL_DURATION_RATIO)
    by_method = {
        "linear": np.ones(len(sequence)),
        "variance": sequence.spread,
        "interpolation": 1 - ratios,
    }
    elasticity = by_method[method][sequence.is_speech]
    normal = sequence.frames[sequence.is_speech].astype(np.float64)

    def scale(step: float) -> Floats:
        return np.asarray(np.maximum(normal * (1 + step * elasticity), np.minimum(normal, 1)))

    low, high = -_MAX_STEP, _MAX_STEP
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if scale(middle).sum() < normal.sum() / rate else (low, middle)
    frames = sequence.frames.astype(np.float64) / rate
    frames[sequence.is_speech] = scale(high)
    return frames


def fit_state_durations(model: Gaussians, phone_frames: Floats | Ints) -> Floats:
    """Stretch each phone's states, shape (n_phones, n_states), to last ``phone_frames``.

    States lengthen in proportion to their variance, which is the likeliest way. They shorten in
    proportion to their mean, which keeps all of them positive.
    """
    natural = model.means.sum(axis=1, keepdims=True)
    extra = phone_frames[:, None] - natural
    shares = model.variances / model.variances.sum(axis=1, keepdims=True)
    return np.asarray(model.means + extra * np.where(extra > 0, shares, model.means / natural))
