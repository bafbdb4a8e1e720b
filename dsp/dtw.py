"""Dynamic time warping."""

import numpy as np

from ..core.arrays import Floats, Ints, compiled


def euclidean_costs(first: Floats, second: Floats) -> Floats:
    """Return the distances of rows, (n, n_dims) and (m, n_dims), as shape (n, m)."""
    first, second = first.astype(np.float32), second.astype(np.float32)
    squares: Floats = -2 * first @ second.T
    squares += np.square(first).sum(axis=1)[:, None]
    squares += np.square(second).sum(axis=1)
    return np.sqrt(squares.clip(0, None, out=squares), out=squares)


@compiled
def warping_path(costs: Floats, stall_cost: float = 0.0) -> Ints:
    """Return the cheapest path from corner to corner of ``costs``, shape (n_steps, 2).

    A step advances either sequence or both; advancing only one costs ``stall_cost`` more.
    """
    n, m = costs.shape
    steps = np.zeros((n, m), np.int8)
    above, row = np.full(m + 1, np.inf), np.full(m + 1, np.inf)
    above[0] = 0
    for i in range(n):
        for j in range(m):
            best = above[j]
            if above[j + 1] + stall_cost < best:
                best, steps[i, j] = above[j + 1] + stall_cost, 1
            if row[j] + stall_cost < best:
                best, steps[i, j] = row[j] + stall_cost, 2
            row[j + 1] = best + costs[i, j]
        above, row = row, above
        row[0] = np.inf
    path = np.empty((n + m, 2), np.int64)
    i, j, at = n - 1, m - 1, n + m
    while i >= 0 and j >= 0:
        at -= 1
        path[at, 0], path[at, 1] = i, j
        i, j = i - (steps[i, j] != 2), j - (steps[i, j] != 1)
    return path[at:]
