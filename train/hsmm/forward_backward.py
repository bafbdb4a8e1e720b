"""Forward-backward for a chain of states with explicit durations (Zen et al. 2007)."""

import numpy as np

from ...core.arrays import Floats, Ints
from ...dsp._native import sum_segmentations


def forward_backward(
    scores: Floats, earliest: Ints, latest: Ints, means: Floats, variances: Floats
) -> tuple[Floats, Floats, float]:
    """Sum over all segmentations of the frames into the states.

    Parameters
    ----------
    scores : ndarray, shape (n_states, width)
        Row s holds the log likelihoods of the frames from ``earliest[s]`` on.
    earliest, latest : ndarray, shape (n_states + 1,)
        The limits of the frame at which each state starts, and at which the last one ends. The
        first pair are equal, and so are the last.
    means, variances : ndarray, shape (n_states,)
        Of the durations in frames.

    Returns
    -------
    gammas : ndarray, shape (n_states, width)
        The occupation probability of the state at each frame, laid out as ``scores``.
    durations : ndarray, shape (n_states, 2)
        The expected duration and its expected square.
    total : float
        The log likelihood of the utterance.
    """
    gammas, durations, total = np.empty(scores.shape), np.empty((len(scores), 2)), np.empty(1)
    sum_segmentations(scores, earliest, latest, means, variances, gammas, durations, total)
    return gammas, durations, float(total[0])
