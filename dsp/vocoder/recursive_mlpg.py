"""Recursive MLPG, a frame at a time, so that the states may change on the way.

It is a Kalman smoother over a window. With a window as long as the utterance, it gives what
`mlpg` does.
"""

import numpy as np

from ...core.arrays import Bools, Floats, Ints, compiled
from .mlpg import WINDOWS


class RecursiveMlpg:
    """A frame is final, and is given out, once ``n_window`` - 1 others have followed it."""

    def __init__(self, n_dims: int, n_window: int) -> None:
        self._estimates = np.zeros((n_window, n_dims))
        # Only those with the three newest frames are read, so the cost is linear in the window.
        self._covariances = np.zeros((n_window, 3, n_dims))
        # The newest frame's dynamics wait for the next frame, which their windows reach.
        self._waiting = np.ones((2, 3 * n_dims))
        self._runs = np.zeros(n_dims, np.int64)
        self._n_frames = 0

    def push(self, means: Floats, variances: Floats, is_present: Bools) -> Floats:
        """Take frames, and return those that are now final, shape (n_final, n_dims).

        Parameters
        ----------
        means, variances : ndarray, shape (n_frames, 3 * n_dims)
        is_present : ndarray, shape (n_frames, n_dims)
            No window reaches across a frame that is absent, as pitch is when unvoiced.
        """
        terms = np.stack([means, variances], axis=1, dtype=np.float64)
        memory = self._estimates, self._covariances, self._waiting, self._runs
        oldest = _advance(terms, is_present, WINDOWS, self._n_frames, *memory)
        n_early = max(len(self._estimates) - 1 - self._n_frames, 0)
        self._n_frames += len(means)
        return oldest[n_early:]

    def flush(self) -> Floats:
        n_window = len(self._estimates)
        left = np.arange(max(self._n_frames - n_window + 1, 0), self._n_frames)
        return self._estimates[left % n_window]


@compiled
def _advance(
    terms: Floats,
    is_present: Bools,
    windows: Floats,
    first: int,
    estimates: Floats,
    covariances: Floats,
    waiting: Floats,
    runs: Ints,
) -> Floats:
    """Frame t lives in slot t % n_window. Return the window's oldest frame after each new one."""
    size, n_dims = estimates.shape
    oldest = np.empty((len(terms), n_dims))
    cross, gains = np.empty((size, n_dims)), np.empty(n_dims)
    for n in range(len(terms)):
        a, b, c = (first + n - 2) % size, (first + n - 1) % size, (first + n) % size
        x, y, z = (first + n - 2) % 3, (first + n - 1) % 3, (first + n) % 3
        covariances[c], covariances[:, z] = 0.0, 0.0
        for d in range(n_dims):
            estimates[c, d], covariances[c, z, d] = terms[n, 0, d], terms[n, 1, d]
            runs[d] = (runs[d] + 1) * is_present[n, d]
        for order in range(1, 3):
            u, v, w = windows[order, 0], windows[order, 1], windows[order, 2]
            for i in range(size):
                for d in range(n_dims):
                    cross[i, d] = (
                        u * covariances[i, x, d]
                        + v * covariances[i, y, d]
                        + w * covariances[i, z, d]
                    )
            for d in range(n_dims):
                mean, variance = waiting[0, order * n_dims + d], waiting[1, order * n_dims + d]
                total = variance + u * cross[a, d] + v * cross[b, d] + w * cross[c, d]
                gains[d] = 1 / total if runs[d] > 2 else 0.0
                error = mean - u * estimates[a, d] - v * estimates[b, d] - w * estimates[c, d]
                for i in range(size):
                    estimates[i, d] += gains[d] * error * cross[i, d]
            for column, j in ((x, a), (y, b), (z, c)):
                for i in range(size):
                    for d in range(n_dims):
                        covariances[i, column, d] -= gains[d] * cross[i, d] * cross[j, d]
        waiting[:] = terms[n]
        oldest[n] = estimates[(c + 1) % size]
    return oldest
