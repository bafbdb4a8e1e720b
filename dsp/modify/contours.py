"""Target F0 contours for concatenated speech.

Each takes F0 in Hz on the frame clock, with 0 for unvoiced, and the first frame after each join.
"""

from collections.abc import Callable

import numpy as np

from ...core.arrays import Floats, Ints
from ..filters import band_pass
from ..frames import HOP_S

Contour = Callable[[Floats, Ints], Floats]

_CUTOFF_HZ = 2.5
_OUTLIER_PERCENTILES = (2, 98)
_COMPRESSION = 1.5
_JUMP_SPAN_FRAMES = 16


def smooth_f0(f0_hz: Floats, _joins: Ints) -> Floats:
    """Interpolate over the unvoiced gaps, and keep only movements slower than 2.5 Hz."""
    voiced = np.flatnonzero(f0_hz)
    if not len(voiced):
        return f0_hz
    margin = round(1 / HOP_S)
    interpolated = np.interp(np.arange(-margin, len(f0_hz) + margin), voiced, np.log(f0_hz[voiced]))
    slow = band_pass(interpolated, 1 / HOP_S, 0, _CUTOFF_HZ, order=2)[margin:-margin]
    return np.where(f0_hz > 0, np.exp(slow), 0.0)


def compress_f0_range(f0_hz: Floats, _joins: Ints) -> Floats:
    """Clip outliers, and narrow the range round its mean."""
    voiced = f0_hz > 0
    if not voiced.any():
        return f0_hz
    clipped_hz = f0_hz.clip(*np.percentile(f0_hz[voiced], _OUTLIER_PERCENTILES))
    mean_hz = clipped_hz[voiced].mean()
    return np.where(voiced, mean_hz + (clipped_hz - mean_hz) / _COMPRESSION, 0.0)


def remove_f0_jumps(f0_hz: Floats, joins: Ints) -> Floats:
    """Bend both sides of each voiced join until they meet, and leave the rest as recorded."""
    joins = np.unique(joins[(joins > 0) & (joins < len(f0_hz))])
    joins = joins[(f0_hz[joins - 1] > 0) & (f0_hz[joins] > 0)]
    jumps = np.zeros(len(f0_hz))
    jumps[joins] = np.log(f0_hz[joins] / f0_hz[joins - 1])
    fall = np.cos(np.pi / 2 * np.arange(_JUMP_SPAN_FRAMES) / _JUMP_SPAN_FRAMES) ** 2 / 2
    corrections = np.convolve(jumps, np.append(fall[::-1], -fall))[_JUMP_SPAN_FRAMES:][: len(f0_hz)]
    return np.asarray(f0_hz * np.exp(corrections))
