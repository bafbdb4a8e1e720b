"""Effort transfer by adaptive pre-emphasis linear prediction (Nordstrom and others, 2008)."""

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.audiofile import Audio
from ..frames import HOP_S
from ..level import local_powers
from ..lpc import (
    autocorrelations_at,
    from_residual,
    lpc_coefficients,
    lpc_to_reflections,
    to_residual,
)
from ..timemap import TimeMap

# Three poles with wide bands follow the slope of the spectrum, and cannot follow a formant.
_ORDER, _BANDWIDTH_EXPANSION = 3, 0.9
_WINDOW_S = 0.025
_MAX_GAIN = 30.0


def transfer_emphasis(source: Audio, target: Floats, times: TimeMap) -> Floats:
    """Give ``source`` the slope and energy of ``target``, at its rate. Pitch and timing stay."""
    samples, rate_hz = source.samples.astype(np.float64), source.rate_hz
    at = np.append(np.arange(0, len(samples), round(HOP_S * rate_hz)), len(samples))
    matched_s = np.minimum(at / rate_hz, times.own_s[-1])
    # Past the end of what the two share, the last filters hold.
    own_at, other_at = np.rint(np.array([matched_s, times.at(matched_s)]) * rate_hz).astype(int)
    width = round(_WINDOW_S * rate_hz)
    flat = to_residual(samples, at, _fit_emphasis(samples, own_at, width))
    swapped = from_residual(flat, at, _fit_emphasis(target.astype(np.float64), other_at, width))
    wanted = local_powers(target, 1.0 * other_at, width)
    gains = np.sqrt(wanted / local_powers(swapped, 1.0 * own_at, width))
    return swapped * np.interp(np.arange(len(samples)), at, np.minimum(gains, _MAX_GAIN))


def _fit_emphasis(samples: Floats, at: Ints, width: int) -> Floats:
    taps = lpc_coefficients(autocorrelations_at(samples, at, width, _ORDER))
    return lpc_to_reflections(taps * _BANDWIDTH_EXPANSION ** np.arange(_ORDER + 1))
