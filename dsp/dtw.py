"""Dynamic time warping."""

import numpy as np

from ..core.arrays import Floats, Ints
from ._native import warp_time


def euclidean_costs(first: Floats, second: Floats) -> Floats:
    """Return the distances of rows, (n, n_dims) and (m, n_dims), as shape (n, m)."""
    first, second = first.astype(np.float32), second.astype(np.float32)
    squares: Floats = -2 * first @ second.T
    squares += np.square(first).sum(axis=1)[:, None]
    squares += np.square(second).sum(axis=1)
    return np.sqrt(squares.clip(0, None, out=squares), out=squares)


def warping_path(costs: Floats, stall_cost: float = 0.0) -> Ints:
    """Return the cheapest path from corner to corner of ``costs``, shape (n_steps, 2).

    A step advances either sequence or both; advancing only one costs ``stall_cost`` more.
    """
    path = np.full((sum(costs.shape), 2), -1, np.int64)
    warp_time(costs, stall_cost, path)
    return np.asarray(path[path[:, 0] >= 0])
