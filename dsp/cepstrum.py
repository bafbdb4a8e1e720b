"""Mel-cepstra of spectral envelopes.

The log amplitude is the sum of c[m] * cos(m * w), with w warped by a first-order all-pass
filter, as in SPTK and HTS.
"""

from functools import cache

import numpy as np

from ..core.arrays import Floats

# The all-pass constants that follow the mel scale best at each rate.
_ALPHAS = {16000: 0.42, 22050: 0.455, 24000: 0.466, 32000: 0.504, 44100: 0.544, 48000: 0.554}
_MIN_POWER = 1e-14
_CONVERSION_BINS = 1025


def warping_alpha(rate_hz: int) -> float:
    return round(float(np.interp(rate_hz, list(_ALPHAS), list(_ALPHAS.values()))), 3)


def to_mel_cepstra(power: Floats, n_coefficients: int, alpha: float) -> Floats:
    """Fit power spectra, shape (n_frames, n_bins), giving (n_frames, n_coefficients)."""
    log_amplitude = 0.5 * np.log(np.maximum(power, _MIN_POWER))
    return log_amplitude @ _projection(n_coefficients, power.shape[1], alpha)


def to_power(cepstra: Floats, n_bins: int, alpha: float) -> Floats:
    """Return the power spectra, shape (n_frames, n_bins), from 0 Hz to half the rate."""
    return np.exp(2 * cepstra @ _basis(cepstra.shape[1], n_bins, alpha))


@cache
def minimum_phase_basis(n_coefficients: int, n_bins: int, alpha: float) -> Floats:
    """Return what turns cepstra into log amplitudes, then phases: (n_coefficients, 2 * n_bins)."""
    angles = np.outer(np.arange(n_coefficients), warped_radians(n_bins, alpha))
    return np.hstack([np.cos(angles), -np.sin(angles)]).astype(np.float32)


def distortion_db(reference: Floats, test: Floats) -> Floats:
    """Return each frame's mel-cepstral distortion, without c0, shape (n_frames,)."""
    squares = np.square(reference[:, 1:] - test[:, 1:]).sum(axis=1)
    distortion: Floats = 10 / np.log(10) * np.sqrt(2 * squares)
    return distortion


def warp_frequency(radians: Floats, alpha: float) -> Floats:
    """Return where frequencies lie on the cepstrum's scale."""
    warped: Floats = radians + 2 * np.arctan2(alpha * np.sin(radians), 1 - alpha * np.cos(radians))
    return warped


def warped_radians(n_bins: int, alpha: float) -> Floats:
    return warp_frequency(np.linspace(0, np.pi, n_bins), alpha)


def convert_cepstra(n_old: int, old_alpha: float, n_new: int, alpha: float, ratio: float) -> Floats:
    """Return the matrix, shape (n_old, n_new), to cepstra of another order, warping and rate.

    ``ratio`` is the new rate over the old. Above the old band, the level at its edge is held.
    """
    radians = np.minimum(np.linspace(0, np.pi * ratio, _CONVERSION_BINS), np.pi)
    spectra = np.cos(np.outer(np.arange(n_old), warp_frequency(radians, old_alpha)))
    return np.asarray(spectra @ _projection(n_new, _CONVERSION_BINS, alpha))


@cache
def _basis(n_coefficients: int, n_bins: int, alpha: float) -> Floats:
    return np.asarray(np.cos(np.outer(np.arange(n_coefficients), warped_radians(n_bins, alpha))))


@cache
def _projection(n_coefficients: int, n_bins: int, alpha: float) -> Floats:
    """Least squares that weigh each bin by its width on the warped scale."""
    weights = np.sqrt(np.gradient(warped_radians(n_bins, alpha)))
    return np.linalg.pinv(_basis(n_coefficients, n_bins, alpha) * weights) * weights[:, None]
