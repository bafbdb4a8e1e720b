"""Spectral shaping and compression, which make speech carry through noise at the same power.

The idea is that of Zorila, Kandia and Stylianou (2012). Here it works on frames, not on samples.
"""

from functools import cache

import numpy as np

from ..core.arrays import Floats
from .cepstrum import to_mel_cepstra
from .vocoder import HEARD_BINS, FrameSpec

# Most of a voice's power lies under 500 Hz, and most of its meaning above 1 kHz.
_GAINS_DB = {125: -20, 250: -12, 500: 0, 1000: 10, 2000: 15, 4000: 15, 8000: 8, 16000: 0}
_COMPRESSION = 0.6
# What lies this far under the speech's level is a closure or a breath, and is lifted ever less.
_KNEE_DB = -25.0
_SMOOTHING = np.array([1, 3, 4, 3, 1]) / 12


@cache
def shaping_cepstrum(spec: FrameSpec) -> Floats:
    """Return what full shaping adds to a frame's cepstrum, shape (n_coefficients,)."""
    hz = np.linspace(1, spec.rate_hz / 2, HEARD_BINS)
    gains_db = np.interp(np.log(hz), np.log(list(_GAINS_DB)), list(_GAINS_DB.values()))
    cepstrum: Floats = to_mel_cepstra(10 ** (gains_db[None] / 10), spec.coefficients, spec.alpha)[0]
    return cepstrum


def compression_db(powers: Floats) -> Floats:
    """Return the gains of full compression for frames whose speech has a mean power of 1."""
    levels_db = 10 * np.log10(np.convolve(np.pad(powers, 2, "edge"), _SMOOTHING, "valid"))
    lifted_db = np.maximum(2 * levels_db - 3 * _KNEE_DB, 0)
    return _COMPRESSION * np.where(levels_db > _KNEE_DB, -levels_db, lifted_db)


def compressed(powers: Floats, gains_db: Floats, strength: float) -> Floats:
    """Apply a share of the gains, and keep the sum of the powers."""
    changed = powers * 10 ** (strength * gains_db / 10)
    result: Floats = changed * (powers.sum() / changed.sum())
    return result
