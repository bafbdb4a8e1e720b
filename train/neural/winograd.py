"""Convolution of three taps with half the products, by Winograd's minimal filtering.

A tile is four steps of the output, one dilation apart, and the six of the input that reach them.
Taken as polynomials at six points, they need one product for each point (Lavin and Gray 2016).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats, Ints
from ...dsp._native import gather_tiles, scatter_tiles

_TAPS, _TILE_STEPS = 3, 4
# With infinity. Points of nearly one size keep the rounding small.
_POINTS = np.array([0, 2 / 3, -2 / 3, 3 / 2, -3 / 2])


def _evaluation(n_terms: int) -> Floats:
    return np.vstack([np.vander(_POINTS, n_terms, increasing=True), np.eye(n_terms)[-1]])


_OF_TAPS, _OF_OUTPUTS = (_evaluation(n).astype(np.float32) for n in (_TAPS, _TILE_STEPS))
_OF_INPUTS = np.linalg.inv(_evaluation(len(_POINTS) + 1)).T.round(12).astype(np.float32, order="C")


class Tiling(NamedTuple):
    """The steps of each tile, shape (n_tiles, n), with -1 for those outside its segment."""

    n_steps: int
    inputs: NDArray[np.int64]
    outputs: NDArray[np.int64]

    @classmethod
    def of(cls, segments: Ints, dilation: int) -> "Tiling":
        """``segments`` numbers the segment of each step, in rising order."""
        starts, ends = (np.searchsorted(segments, segments, side) for side in ("left", "right"))
        firsts = np.flatnonzero((np.arange(len(segments)) - starts) // dilation % _TILE_STEPS == 0)
        steps = firsts[:, None] + dilation * np.arange(-1, _TILE_STEPS + 1)
        steps[(steps < starts[firsts, None]) | (steps >= ends[firsts, None])] = -1
        return cls(len(segments), steps, steps[:, 1:-1].copy())

    def gather(self, rows: Floats, *, is_output: bool = False) -> Floats:
        """Take (n_steps, width) to the points of the tiles, (n_points, n_tiles, width)."""
        matrix, steps = (_OF_OUTPUTS, self.outputs) if is_output else (_OF_INPUTS, self.inputs)
        tiles = np.empty((len(matrix), len(steps), rows.shape[1]), np.float32)
        gather_tiles(matrix, steps, np.ascontiguousarray(rows, np.float32), tiles)
        return tiles

    def scatter(
        self, tiles: Floats, bias: Floats | float = 0, *, is_output: bool = False
    ) -> Floats:
        """The transpose of `gather`, added to ``bias``."""
        matrix, steps = (_OF_OUTPUTS, self.outputs) if is_output else (_OF_INPUTS, self.inputs)
        rows = np.full((self.n_steps, tiles.shape[2]), bias, np.float32)
        scatter_tiles(matrix, steps, rows, tiles)
        return rows


def taps_to_points(matrix: Floats) -> Floats:
    """Take (3 * n_inputs, n_outputs) to (n_points, n_inputs, n_outputs)."""
    points = _OF_TAPS @ np.asarray(matrix, np.float32).reshape(_TAPS, -1)
    return points.reshape(len(points), -1, matrix.shape[1])


def points_to_taps(points: Floats) -> Floats:
    """The transpose of `taps_to_points`."""
    return (_OF_TAPS.T @ points.reshape(len(points), -1)).reshape(-1, points.shape[2])
