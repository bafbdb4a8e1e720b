"""Dynamic features, and maximum-likelihood parameter generation (MLPG)."""

import numpy as np

from ...core.arrays import Floats, Ints
from .._native import solve_trajectory

WINDOWS = np.array([[0.0, 1.0, 0.0], [-0.5, 0.0, 0.5], [1.0, -2.0, 1.0]])


def append_deltas(static: Floats) -> Floats:
    """Append deltas and accelerations to (n_frames, n_dims), giving (n_frames, 3 * n_dims).

    The first and last frames are repeated past the edges.
    """
    padded = np.concatenate([static[:1], static, static[-1:]])
    before, after = padded[:-2], padded[2:]
    return np.hstack([static, 0.5 * (after - before), after - 2 * static + before])


def mlpg(means: Floats, precisions: Floats, rows: Ints | None = None) -> Floats:
    """Solve (W' P W) c = W' P m for the static features c (Tokuda et al. 2000).

    Parameters
    ----------
    means, precisions : ndarray, shape (n_rows, 3 * n_dims)
        Laid out as `append_deltas` does. Dynamics at the first and last frame are ignored, as
        their windows reach outside. A zero precision drops that term.
    rows : ndarray, shape (n_frames,)
        The row of each frame, if they do not have one each.

    Returns
    -------
    ndarray, shape (n_frames, n_dims)
    """
    own = np.arange(len(means)) if rows is None else rows
    statics = np.empty((len(own), means.shape[1] // 3))
    solve_trajectory(means, precisions, own, statics)
    return statics
