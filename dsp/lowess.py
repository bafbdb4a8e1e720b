"""Robust local linear regression (Cleveland 1979), without the long import of statsmodels."""

import numpy as np

from ..core.arrays import Floats

_ROBUST_ROUNDS = 2


def lowess(places: Floats, values: Floats, span: int) -> Floats:
    """Smooth each value by a line through ``span`` neighbours. The ``places`` rise."""
    span = min(span, len(values))
    firsts = (np.arange(len(values)) - span // 2).clip(0, len(values) - span)
    rows = firsts[:, None] + np.arange(span)
    x, y = places[rows] - places[:, None], values[rows]
    tricube = (1 - np.abs(x / (np.abs(x).max(axis=1, keepdims=True) * 1.01 + 1e-9)) ** 3) ** 3
    robustness = np.ones(len(values))
    for _ in range(_ROBUST_ROUNDS + 1):
        weights = tricube * robustness[rows] + 1e-12
        weights /= weights.sum(axis=1, keepdims=True)
        mean_x, mean_y = (weights * x).sum(axis=1), (weights * y).sum(axis=1)
        centred = x - mean_x[:, None]
        slopes = (weights * centred * y).sum(axis=1) / ((weights * centred**2).sum(axis=1) + 1e-9)
        fitted: Floats = (mean_y - slopes * mean_x).clip(y.min(axis=1), y.max(axis=1))
        errors = np.abs(values - fitted)
        robustness = (1 - np.minimum(errors / (6 * np.median(errors) + 1e-12), 1) ** 2) ** 2
    return fitted
