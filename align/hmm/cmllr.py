"""Constrained MLLR (Gales 1998): the affine transform that fits a speaker's frames to a model."""

from dataclasses import dataclass
from operator import add

import numpy as np

from ...core.arrays import Floats

# The pull towards leaving frames alone, so that a few seconds of speech do no harm.
_PRIOR_FRAMES = 400.0
_ITERATIONS = 10


@dataclass(frozen=True)
class CmllrStatistics:
    """``quadratic`` has shape (n_dims, n_dims + 1, n_dims + 1), ``linear`` (n_dims, n_dims + 1)."""

    n_frames: float
    quadratic: Floats
    linear: Floats

    @classmethod
    def of(cls, observations: Floats, means: Floats, variances: Floats) -> "CmllrStatistics":
        """Sum over frames and the Gaussian of each; all have shape (n_frames, n_dims)."""
        n_frames, n_dims = observations.shape
        extended = np.vstack([observations.T, np.ones(n_frames)], dtype=np.float32)
        # The products are symmetric, so half of them are enough.
        rows, columns = np.triu_indices(n_dims + 1)
        half = (1 / variances).astype(np.float32).T @ (extended[rows] * extended[columns]).T
        quadratic = np.empty((n_dims, n_dims + 1, n_dims + 1))
        quadratic[:, rows, columns] = quadratic[:, columns, rows] = half
        return cls(n_frames, quadratic, (means / variances).T @ extended.T)

    def __add__(self, other: "CmllrStatistics") -> "CmllrStatistics":
        return CmllrStatistics(*map(add, vars(self).values(), vars(other).values()))

    def transform(self) -> Floats:
        """Return the likeliest transform of standardised frames, shape (n_dims, n_dims + 1)."""
        n_dims = len(self.linear)
        rows = np.eye(n_dims, n_dims + 1)
        inverses = np.linalg.inv(self.quadratic + _PRIOR_FRAMES * np.eye(n_dims + 1))
        linear = self.linear + _PRIOR_FRAMES * rows
        for _ in range(_ITERATIONS):
            for row, inverse in enumerate(inverses):
                cofactors = np.append(np.linalg.solve(rows[:, :-1], np.eye(n_dims)[row]), 0)
                a, b = cofactors @ inverse @ cofactors, cofactors @ inverse @ linear[row]
                step = (np.sqrt(b**2 + 4 * a * self.n_frames) - b) / (2 * a)
                rows[row] = (step * cofactors + linear[row]) @ inverse
        return rows
