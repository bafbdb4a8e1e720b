"""How many frames each state lasts."""

import numpy as np

from ..core.arrays import Floats, Ints
from .hsmm.model import Gaussians


def round_durations(durations: Floats) -> Ints:
    """Round ``durations``, of any shape, carrying each remainder on so that none adds up."""
    ends = np.rint(np.cumsum(durations)).astype(np.int64)
    return np.diff(ends, prepend=0).reshape(durations.shape)


def fit_state_durations(model: Gaussians, phone_frames: Floats | Ints) -> Floats:
    """Stretch each phone's states, shape (n_phones, n_states), to last ``phone_frames``.

    States lengthen in proportion to their variance, which is the likeliest way. They shorten in
    proportion to their mean, which keeps all of them positive.
    """
    natural = model.means.sum(axis=1, keepdims=True)
    extra = phone_frames[:, None] - natural
    shares = model.variances / model.variances.sum(axis=1, keepdims=True)
    fitted: Floats = model.means + extra * np.where(extra > 0, shares, model.means / natural)
    return fitted
