"""Filters in NumPy alone, which spares speaking the slow import of scipy.signal."""

from math import prod

import numpy as np

from ..core.arrays import Floats

# The filters have rung out after this many cycles of their lowest corner.
_RINGING_CYCLES = 4


def pre_emphasise(samples: Floats, coefficient: float) -> Floats:
    return np.append(samples[:1], samples[1:] - coefficient * samples[:-1])


def band_pass(
    samples: Floats, rate_hz: float, low_hz: float, high_hz: float, order: int = 4
) -> Floats:
    """Filter by FFT, as a Butterworth run both ways does. A ``low_hz`` of 0 makes a low-pass."""
    size = len(samples) + round(_RINGING_CYCLES * rate_hz / (low_hz or high_hz))
    # Lengths with few odd factors are the quick ones.
    step = 2 ** max(size.bit_length() - 4, 0)
    size += -size % step
    bins_hz = np.maximum(np.fft.rfftfreq(size, 1 / rate_hz), 1e-6)
    # Products are several times as fast as powers.
    above, below = (prod([np.square(own)] * order) for own in (bins_hz / high_hz, low_hz / bins_hz))
    losses = (1 + above) * (1 + below)
    return np.fft.irfft(np.fft.rfft(samples, size) / losses, size)[: len(samples)]
