"""Sufficient statistics of Gaussians, as rows that add up.

A row holds the number of phones, the frames that they occupy, the frames in which the stream is
present (voiced), then the sums and the sums of squares of those. Rows of any leading shape work.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from ...core.arrays import Floats, Ints
from ...voice.hsmm.model import Gaussians
from ...voice.hsmm.tree import Trees

PHONES, FRAMES, PRESENT, N_COUNTS = 0, 1, 2, 3
VARIANCE_FLOOR = 0.01
# Durations count phones. This makes a prior worth as many examples to them as to the others.
FRAMES_PER_STATE = 4
_TINY = 1e-6
# Enough for a leaf with no voiced frame to take its parent's pitch, and too little to matter else.
_MIN_SMOOTHING_FRAMES = 0.5

Statistics = Mapping[str, Floats]
"""Rows by stream."""


def unpack_moments(rows: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the frames present, shape (..., 1), the sums, and the squares, (..., n_dims)."""
    middle = (rows.shape[-1] + N_COUNTS) // 2
    return rows[..., PRESENT:N_COUNTS], rows[..., N_COUNTS:middle], rows[..., middle:]


def estimate_gaussians(rows: Floats, floor: Floats | float = _TINY) -> Gaussians:
    present, sums, squares = unpack_moments(rows)
    means = sums / np.maximum(present, _TINY)
    variances = np.maximum(squares / np.maximum(present, _TINY) - means**2, floor)
    return Gaussians(means, variances, rows[..., PRESENT] / np.maximum(rows[..., FRAMES], _TINY))


def standardise(rows: Floats, overall: Gaussians) -> Floats:
    """Return the rows of the same frames moved to zero mean and unit variance, as float32."""
    present, sums, squares = unpack_moments(rows)
    centred = sums - present * overall.means
    scatter = squares - overall.means * (sums + centred)
    parts = [
        rows[..., :N_COUNTS],
        centred / np.sqrt(overall.variances),
        scatter / overall.variances,
    ]
    return np.concatenate(parts, axis=-1, dtype=np.float32)


def unstandardise(rows: Floats, overall: Gaussians) -> Floats:
    """Undo `standardise`."""
    present, sums, squares = unpack_moments(rows.astype(np.float64))
    centred = sums * np.sqrt(overall.variances)
    sums = centred + present * overall.means
    squares = squares * overall.variances + overall.means * (sums + centred)
    return np.concatenate([rows[..., :N_COUNTS], sums, squares], axis=-1)


def sum_statistics(parts: Iterable[Statistics]) -> Statistics:
    total: dict[str, Floats] = {}
    for part in parts:
        total = {stream: total.get(stream, 0) + rows for stream, rows in part.items()}
    return total


def sum_by_leaf(rows: Floats, leaves: Ints, n_leaves: int) -> Floats:
    """Add up rows, shape (n, width), by their leaves, (n,), giving (n_leaves, width)."""
    from scipy.sparse import csr_array

    ones = (np.ones(len(leaves)), (leaves, np.arange(len(leaves))))
    return np.asarray(csr_array(ones, shape=(n_leaves, len(leaves))) @ rows)


def smooth_leaves(leaf_rows: Floats, trees: Trees, frames: float) -> Floats:
    """Add to each node ``frames`` frames like its parent's, from the roots down."""
    # References count leaves from the end, so one table serves both kinds.
    table = np.vstack([np.zeros((len(trees.nodes), leaf_rows.shape[1])), leaf_rows[::-1]])
    levels = [trees.roots[trees.roots >= 0]]
    while len(children := trees.nodes[levels[-1], 1:]):
        levels.append(children[children >= 0])
    for level in reversed(levels):
        table[level] = table[trees.nodes[level, 1]] + table[trees.nodes[level, 2]]
    for level in levels:
        weights = max(frames, _MIN_SMOOTHING_FRAMES) / np.maximum(table[level, FRAMES], _TINY)
        priors = weights[:, None] * table[level]
        for children in trees.nodes[level, 1:].T:
            table[children] += priors
    return table[len(trees.nodes) :][::-1]
