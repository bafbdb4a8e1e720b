"""Convolution of three taps with half the products, by Winograd's minimal filtering.

A tile is four steps of the output, one dilation apart, and the six of the input that reach them.
Taken as polynomials at six points, they need one product for each point (Lavin and Gray 2016).
"""

import numpy as np

from ...core.arrays import Floats

N_TAPS, TILE_STEPS = 3, 4
# With infinity. Points of nearly one size keep the rounding small.
_POINTS = np.array([0, 2 / 3, -2 / 3, 3 / 2, -3 / 2])


def _evaluation(n_terms: int) -> Floats:
    return np.vstack([np.vander(_POINTS, n_terms, increasing=True), np.eye(n_terms)[-1]])


OF_TAPS, OF_OUTPUTS = (_evaluation(n).astype(np.float32) for n in (N_TAPS, TILE_STEPS))
OF_INPUTS = np.linalg.inv(_evaluation(len(_POINTS) + 1)).T.round(12).astype(np.float32, order="C")
