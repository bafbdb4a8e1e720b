"""Spectral shaping and dynamic range compression (SSDRC), for speech in noise at the same power.

The idea is that of Zorila, Kandia and Stylianou (2012). Here it works on frames, not on samples.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from ...core.arrays import Floats
from ..cepstrum import to_mel_cepstra
from ..frames import HOP_S
from ..level import BLOCK_S, active_blocks
from ..vocoder.parameters import SPECTRUM_BINS, Frames, FrameSpec, power_spectra, scale_power

SHAPING_PER_CLARITY = 0.5
# Most of a voice's power lies under 500 Hz, and most of its meaning above 1 kHz.
_GAINS_DB = {125: -20, 250: -12, 500: 0, 1000: 10, 2000: 15, 4000: 15, 8000: 8, 16000: 0}
_COMPRESSION = 0.6
# What lies this far under the speech's level is a closure or a breath, and is lifted ever less.
_KNEE_DB = -25.0
_SMOOTHING = np.array([1, 3, 4, 3, 1]) / 12


@cache
def shaping_cepstrum(spec: FrameSpec) -> Floats:
    """Return what full shaping adds to a frame's cepstrum, shape (n_coefficients,)."""
    hz = np.linspace(1, spec.rate_hz / 2, SPECTRUM_BINS)
    gains_db = np.interp(np.log(hz), np.log(list(_GAINS_DB)), list(_GAINS_DB.values()))
    return np.asarray(to_mel_cepstra(10 ** (gains_db[None] / 10), spec.coefficients, spec.alpha)[0])


def shape_spectrum(frames: Frames, spec: FrameSpec, strength: float) -> Frames:
    """Apply a share of the shaping, whatever it does to the power. A negative one dulls."""
    return replace(frames, cepstra=frames.cepstra + strength * shaping_cepstrum(spec))


def apply_clarity(frames: Frames, spec: FrameSpec, clarity: float, speech_shares: Floats) -> Frames:
    """Clear speech is brighter. Mumbled speech is duller, and its syllables stand out less."""
    powers = power_spectra(frames, spec).mean(axis=1)
    if clarity < 0:
        gains_db = speech_shares * compression_db(normalise_powers(powers))
        powers = compress_powers(powers, gains_db, -clarity)
    frames = shape_spectrum(frames, spec, clarity * SHAPING_PER_CLARITY)
    return scale_power(frames, powers / power_spectra(frames, spec).mean(axis=1))


def normalise_powers(powers: Floats) -> Floats:
    """Scale the powers of frames so that those of speech have a mean of 1."""
    width = round(BLOCK_S / HOP_S)
    blocks = np.convolve(powers, np.ones(width) / width)[width - 1 :: width]
    return np.asarray(powers / blocks[active_blocks(blocks)].mean())


def compression_db(powers: Floats) -> Floats:
    """Return the gains of full compression for frames whose speech has a mean power of 1."""
    levels_db = 10 * np.log10(np.convolve(np.pad(powers, 2, "edge"), _SMOOTHING, "valid"))
    lifted_db = np.maximum(2 * levels_db - 3 * _KNEE_DB, 0)
    return _COMPRESSION * np.where(levels_db > _KNEE_DB, -levels_db, lifted_db)


def compress_powers(powers: Floats, gains_db: Floats, strength: float) -> Floats:
    """Apply a share of the gains, and keep the sum of the powers."""
    changed = powers * np.exp(strength * np.log(10) / 10 * gains_db)
    return np.asarray(changed * (powers.sum() / changed.sum()))
