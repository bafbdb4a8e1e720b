"""Winograd's tiles in training: gathered from steps and scattered to them, forwards and back."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats, Ints
from ...dsp._native import gather_tiles, scatter_tiles
from ...voice.neural.winograd import N_TAPS, OF_INPUTS, OF_OUTPUTS, OF_TAPS, TILE_STEPS


class Tiling(NamedTuple):
    """The steps of each tile, shape (n_tiles, n), with -1 for those outside its segment."""

    n_steps: int
    inputs: NDArray[np.int64]
    outputs: NDArray[np.int64]

    @classmethod
    def of(cls, segments: Ints, dilation: int) -> "Tiling":
        """``segments`` numbers the segment of each step, in rising order."""
        starts, ends = (np.searchsorted(segments, segments, side) for side in ("left", "right"))
        firsts = np.flatnonzero((np.arange(len(segments)) - starts) // dilation % TILE_STEPS == 0)
        steps = firsts[:, None] + dilation * np.arange(-1, TILE_STEPS + 1)
        steps[(steps < starts[firsts, None]) | (steps >= ends[firsts, None])] = -1
        return cls(len(segments), steps, steps[:, 1:-1].copy())

    def gather(self, rows: Floats, *, is_output: bool = False) -> Floats:
        """Take (n_steps, width) to the points of the tiles, (n_points, n_tiles, width)."""
        matrix, steps = (OF_OUTPUTS, self.outputs) if is_output else (OF_INPUTS, self.inputs)
        tiles = np.empty((len(matrix), len(steps), rows.shape[1]), np.float32)
        gather_tiles(matrix, steps, rows, tiles)
        return tiles

    def scatter(
        self, tiles: Floats, bias: Floats | float = 0, *, is_output: bool = False
    ) -> Floats:
        """The transpose of `gather`, added to ``bias``."""
        matrix, steps = (OF_OUTPUTS, self.outputs) if is_output else (OF_INPUTS, self.inputs)
        rows = np.full((self.n_steps, tiles.shape[2]), bias, np.float32)
        scatter_tiles(matrix, steps, rows, tiles)
        return rows


def taps_to_points(matrix: Floats) -> Floats:
    """Take (3 * n_inputs, n_outputs) to (n_points, n_inputs, n_outputs)."""
    points = OF_TAPS @ np.asarray(matrix, np.float32).reshape(N_TAPS, -1)
    return points.reshape(len(points), -1, matrix.shape[1])


def points_to_taps(points: Floats) -> Floats:
    """The transpose of `taps_to_points`."""
    return (OF_TAPS.T @ points.reshape(len(points), -1)).reshape(-1, points.shape[2])
