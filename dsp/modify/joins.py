"""Smoothing the filter and the residual across voiced joins."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats, Ints
from .concatenation import Piece
from .grains import Grains

_LENGTHENING = 1.2
# A borrowed residual fades out between these shares of its period, before its next pulse.
_FADE = (0.7, 0.95)
_SPARE_SAMPLES = 8


def smooth_joins(
    grains: Grains, joins: Ints, pieces: Sequence[Piece], rate_hz: int
) -> tuple[Grains, Floats]:
    """Blend the grains round ``joins``, and return with them the stretch that each should get.

    ``joins`` numbers the first grain after each. The step between the two filters that meet is
    spread over both sides, in log area ratios, so each side keeps its own movements.
    """
    areas, centres = np.arctanh(grains.reflections), grains.centres.copy()
    stretches, residuals, size = np.ones(len(centres)), [grains.residual], len(grains.residual)
    for join in joins[grains.voiced[joins - 1] & grains.voiced[joins]]:
        before, after = (pieces[owner] for owner in grains.owners[join - 1 : join + 1])
        n_before = _count_near_join(grains, join - 1, -1, before.tail_span_s * rate_hz)
        n_after = _count_near_join(grains, join, 1, after.head_span_s * rate_hz)
        rows = np.arange(join - n_before, join + n_after)
        if not len(rows):
            continue
        # The share of the way from the first side's sound to the second's rises evenly.
        shares = (np.arange(len(rows)) + 0.5) / len(rows) - (rows >= join)
        pair = np.array([join - 1, join])
        areas[rows] += shares[:, None] * np.diff(np.arctanh(grains.reflections[pair]), axis=0)
        stretches[rows] = _LENGTHENING

        half = max(grains.leads[rows].max(), grains.periods[rows].max()) + _SPARE_SAMPLES
        offsets = np.arange(-half, half + 1)
        frames = grains.residual.take(grains.centres[rows, None] + offsets, mode="clip")
        borrowed = _pulses(grains, pair, offsets)[(rows < join).astype(np.int64)]
        residuals.append((frames + np.abs(shares)[:, None] * (borrowed - frames)).ravel())
        centres[rows] = size + half + len(offsets) * np.arange(len(rows))
        size += frames.size
    residual, reflections = np.concatenate(residuals), np.tanh(areas)
    return grains._replace(residual=residual, centres=centres, reflections=reflections), stretches


def _count_near_join(grains: Grains, nearest: int, step: int, span: float) -> int:
    """Count the voiced grains within ``span`` samples of a join, and in their piece's near half."""
    own = slice(*np.searchsorted(grains.owners, grains.owners[nearest] + np.arange(2)))
    periods = grains.periods[own][::step]
    near = np.cumsum(periods) - periods / 2 < min(span, periods.sum() / 2)
    return int(np.logical_and.accumulate(near & grains.voiced[own][::step]).sum())


def _pulses(grains: Grains, rows: Ints, offsets: Ints) -> Floats:
    """Return the residual of each grain without its neighbours', shape (n_rows, n_offsets)."""
    periods = np.where(offsets < 0, grains.leads[rows, None], grains.periods[rows, None])
    tapers: Floats = np.interp(np.abs(offsets) / periods.clip(1), _FADE, (1, 0))
    pulses: Floats = grains.residual.take(grains.centres[rows, None] + offsets, mode="clip")
    return tapers * pulses
