"""MLLR and constrained MLLR transforms (Gales 1998).

A transform has shape (n_blocks, width, width + 1): a matrix for each block of dimensions, with
the bias as its last column.
"""

from typing import NamedTuple

import numpy as np

from ....core.arrays import Floats
from ....voice.hsmm.model import Gaussians

_CHUNK_ROWS = 2048
_ROW_ITERATIONS = 6
_TINY = 1e-10


class MllrStatistics(NamedTuple):
    """The accumulators G and k of each row of a transform.

    Attributes
    ----------
    grams : ndarray, shape (n_blocks, width, width + 1, width + 1)
    targets : ndarray, shape (n_blocks, width, width + 1)
    """

    n_frames: float
    grams: Floats
    targets: Floats

    def add(self, other: "MllrStatistics") -> "MllrStatistics":
        grams, targets = self.grams + other.grams, self.targets + other.targets
        return MllrStatistics(self.n_frames + other.n_frames, grams, targets)


def diagonal_transform(scales: Floats, biases: Floats, width: int) -> Floats:
    """Return the transform that treats each dimension by itself; both have shape (n_dims,)."""
    matrices = scales.reshape(-1, width, 1) * np.eye(width)
    return np.concatenate([matrices, biases.reshape(-1, width, 1)], axis=2)


def apply_transform(transform: Floats, values: Floats) -> Floats:
    """Transform the rows of ``values``, shape (n, n_dims)."""
    blocks = values.reshape(len(values), *transform.shape[:2]).transpose(1, 0, 2)
    outputs = blocks @ transform[..., :-1].transpose(0, 2, 1) + transform[:, None, :, -1]
    return outputs.transpose(1, 0, 2).reshape(values.shape).astype(values.dtype)


def invert_transform(transform: Floats) -> Floats:
    matrices = np.linalg.inv(transform[..., :-1])
    return np.concatenate([matrices, -matrices @ transform[..., -1:]], axis=2)


def transform_gaussians(gaussians: Gaussians, transform: Floats) -> Gaussians:
    """Return the Gaussians of the transformed frames, keeping the diagonal of each covariance."""
    squared = np.square(transform)
    squared[..., -1] = 0
    means = apply_transform(transform, gaussians.means)
    return Gaussians(means, apply_transform(squared, gaussians.variances), gaussians.weights)


def accumulate_mllr(
    inputs: Floats, outputs: Floats, precisions: Floats, width: int
) -> MllrStatistics:
    """Sum over frames. All three arrays have shape (n_frames, n_dims)."""
    n_blocks = inputs.shape[1] // width
    grams = np.zeros((n_blocks, width, width + 1, width + 1))
    targets = np.zeros((n_blocks, width, width + 1))
    rows, columns = np.triu_indices(width + 1)
    # Single precision is enough within a chunk, once the inputs are centred.
    centres = inputs.mean(axis=0, dtype=np.float64).reshape(n_blocks, width)
    for block, centre in enumerate(centres):
        dims, upper = slice(block * width, (block + 1) * width), np.zeros((len(rows), width))
        for start in range(0, len(inputs), _CHUNK_ROWS):
            chunk = slice(start, start + _CHUNK_ROWS)
            weights = precisions[chunk, dims].astype(np.float32)
            extended = np.ones((width + 1, len(weights)), np.float32)
            extended[:width] = (inputs[chunk, dims] - centre).T
            products = np.concatenate([extended[n] * extended[n:] for n in range(width + 1)])
            upper += products @ weights
            targets[block] += (extended.astype(np.float64) @ (weights * outputs[chunk, dims])).T
        grams[block][:, rows, columns] = grams[block][:, columns, rows] = upper.T
        uncentre = np.eye(width + 1)
        uncentre[:width, width] = centre
        grams[block] = uncentre @ grams[block] @ uncentre.T
        targets[block] = targets[block] @ uncentre.T
    return MllrStatistics(len(inputs), grams, targets)


def add_prior(
    sums: MllrStatistics, prior: Floats, typical: MllrStatistics, n_frames: float
) -> MllrStatistics:
    """Add ``n_frames`` pseudo-frames that fit the transform ``prior`` exactly.

    They are spread as those of ``typical`` are, but with independent dimensions, so that the
    result is determined however few the real frames.
    """
    weights = typical.grams[..., -1:, -1]
    centres = typical.grams[..., -1] / weights
    variances = np.diagonal(typical.grams, axis1=-2, axis2=-1) / weights - centres**2
    variances[..., :-1] = np.maximum(variances[..., :-1], _TINY + 1e-6 * centres[..., :-1] ** 2)
    grams = centres[..., None] * centres[..., None, :] + variances[..., None] * np.eye(
        prior.shape[2]
    )
    grams *= weights[..., None] * n_frames / typical.n_frames
    return sums.add(MllrStatistics(0, grams, (grams @ prior[..., None])[..., 0]))


def estimate_mllr(sums: MllrStatistics) -> Floats:
    """Return the likeliest transform of means (the inputs) to frames (the outputs)."""
    return np.linalg.solve(sums.grams, sums.targets[..., None])[..., 0]


def estimate_cmllr(sums: MllrStatistics, start: Floats) -> Floats:
    """Return the likeliest transform of frames (the inputs) to means, improving a row at a time."""
    transform, inverses = start.astype(np.float64), np.linalg.inv(sums.grams)
    unconstrained = (inverses @ sums.targets[..., None])[..., 0]
    width = transform.shape[1]
    for _ in range(_ROW_ITERATIONS if width > 1 else 1):
        inverse = np.linalg.inv(transform[..., :-1])
        for row in range(width):
            cofactors = inverse[:, :, row].copy()
            direction = (inverses[:, row, :, :-1] @ cofactors[..., None])[..., 0]
            a, b = ((cofactors * x[:, :-1]).sum(axis=1) for x in (direction, unconstrained[:, row]))
            # Of the two roots, this one keeps the sign of the determinant.
            step = (np.sqrt(b**2 + 4 * a * sums.n_frames) - b) / (2 * a)
            new = unconstrained[:, row] + step[:, None] * direction
            change = (new - transform[:, row])[:, None, :-1] @ inverse
            inverse -= cofactors[..., None] * change / (1 + change[..., row, None])
            transform[:, row] = new
    return transform
