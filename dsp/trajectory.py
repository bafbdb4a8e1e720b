"""Dynamic features, and the most likely trajectory that they imply."""

import numpy as np

from ..core.arrays import Floats

WINDOWS = np.array([[0.0, 1.0, 0.0], [-0.5, 0.0, 0.5], [1.0, -2.0, 1.0]])


def with_dynamics(static: Floats) -> Floats:
    """Append deltas and accelerations to (n_frames, n_dims), giving (n_frames, 3 * n_dims).

    The first and last frames are repeated past the edges.
    """
    padded = np.concatenate([static[:1], static, static[-1:]])
    before, after = padded[:-2], padded[2:]
    return np.hstack([static, 0.5 * (after - before), after - 2 * static + before])


def most_likely_trajectory(means: Floats, precisions: Floats) -> Floats:
    """Solve (W' P W) c = W' P m for the static features c (Tokuda et al. 2000).

    Parameters
    ----------
    means, precisions : ndarray, shape (n_frames, 3 * n_dims)
        Laid out as `with_dynamics` does. Dynamics at the first and last frame are ignored, as
        their windows reach outside. A zero precision drops that term.

    Returns
    -------
    ndarray, shape (n_frames, n_dims)
    """
    from scipy.linalg import solveh_banded

    n_frames = len(means)
    # Dimensions go end to end, as one banded system that the zeroed edges decouple.
    weights = np.array(
        precisions.reshape(n_frames, 3, -1).transpose(1, 2, 0), np.float64, order="C"
    )
    weights[1:, :, [0, -1]] = 0
    targets = (weights * means.reshape(n_frames, 3, -1).transpose(1, 2, 0)).reshape(3, -1)
    weights = weights.reshape(3, -1)
    size = weights.shape[1]
    bands, right = np.zeros((3, size + 2)), np.zeros(size + 2)
    for tap in range(3):
        right[tap : tap + size] += WINDOWS[:, tap] @ targets
        for other in range(tap, 3):
            bands[other - tap, tap : tap + size] += (WINDOWS[:, tap] * WINDOWS[:, other]) @ weights
    solution: Floats = solveh_banded(bands[:, 1:-1], right[1:-1], lower=True, check_finite=False)
    return solution.reshape(-1, n_frames).T
