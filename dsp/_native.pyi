"""The loops of speaking, built from native/. Arrays must be contiguous, and of these types."""

import numpy as np
from numpy.typing import NDArray

def add_pulses(
    bins: NDArray[np.float32],
    turns: NDArray[np.float32],
    noise: NDArray[np.float32],
    cepstra: NDArray[np.float64],
    f0_hz: NDArray[np.float64],
    aperiodicity_db: NDArray[np.float64],
    summed: NDArray[np.float64],
    lead: int,
    frames_per_sample: float,
    rate_hz: float,
    /,
) -> object:
    """Add each period that starts in ``summed``, whose end is room for two responses."""

def fill_noise(samples: NDArray[np.float32], /) -> object:
    """Fill ``samples`` with white noise of unit variance, the same each time."""

def solve_trajectory(
    means: NDArray[np.float64],
    precisions: NDArray[np.float64],
    rows: NDArray[np.int64],
    statics: NDArray[np.float64],
    /,
) -> object:
    """Fill ``statics``, as `most_likely_trajectory` says."""
