"""A vocoder: a minimum-phase pulse and a burst of noise for each pitch period.

It reads frames and places pulses as WORLD does.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats
from .._native import add_pulses, fill_noise
from ..cepstrum import warp_frequency
from ..frames import HOP_S
from .parameters import (
    LOWEST_APERIODICITY_DB,
    MAX_VOICED_APERIODICITY_DB,
    Frames,
    FrameSpec,
    aperiodicity_weights,
)

_MIN_RESPONSE_S = 0.03
# Parting a spectrum into pulse and noise makes each ring a little before it starts.
_LEAD_S = 0.002
_FIRST_PERIOD_S = 0.002
_ROUNDING = 1e-9
_NOISE_SAMPLES = 2**17


def vocode_pulses(frames: Frames, spec: FrameSpec) -> Floats:
    """Return the samples of a whole utterance, which last as long as its frames."""
    if not len(frames):
        return np.zeros(0)
    hop, lead = round(HOP_S * spec.rate_hz, 9), round(_LEAD_S * spec.rate_hz)
    size = 2 ** int(np.ceil(np.log2(_MIN_RESPONSE_S * spec.rate_hz)))
    n_samples = math.ceil((len(frames) - _ROUNDING) * hop)
    held = Frames.joined([frames, frames[-1:]])
    summed = np.zeros(n_samples + 2 * size)
    aperiodicity_db = np.minimum(held.aperiodicity_db, MAX_VOICED_APERIODICITY_DB)
    add_pulses(
        *_tables(spec, size // 2),
        _noise(spec.rate_hz),
        np.ascontiguousarray(held.cepstra, np.float64),
        np.ascontiguousarray(held.f0_hz, np.float64),
        np.ascontiguousarray(aperiodicity_db, np.float64),
        summed,
        lead,
        1 / hop,
        spec.rate_hz,
    )
    return summed[lead : lead + n_samples]


@cache
def _tables(spec: FrameSpec, n_bins: int) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Return the rows that `Tables` in native.h names, (4 + n_bands, n_bins), and its turns."""
    radians, turns = _fft_plan(n_bins)
    warped = warp_frequency(radians, spec.alpha)
    spread = _aperiodicity_basis(spec, np.abs(radians) / (2 * np.pi) * spec.rate_hz)
    bins = np.vstack([radians, np.cos(warped), np.sin(warped), spread])
    return bins.astype(np.float32), turns.astype(np.float32)


def _fft_plan(n_bins: int) -> tuple[Floats, Floats]:
    """Return each bin's frequency, and the cosines and sines of a fast Fourier transform.

    Samples are a polynomial. Where x ** n_bins is i, their second half is just the imaginary part
    of the first. Each stage splits such an equation into its two square roots, until the values
    at all the roots are left. Those lie between the usual bins and in no order, which does not
    matter to a filter, and spares all shuffling.

    Returns
    -------
    radians : ndarray, shape (n_bins,)
        From -pi to pi.
    turns : ndarray, shape (n_stages, 2, n_bins // 2)
    """
    roots, turns = np.array([np.pi / 2]), []
    while len(roots) < n_bins:
        angles = np.resize(roots / 2, n_bins // 2)
        turns.append([np.cos(angles), np.sin(angles)])
        roots = np.add.outer(roots / 2, [0, np.pi]).ravel()
    return -np.angle(np.exp(1j * roots)), np.array(turns)


def _aperiodicity_basis(spec: FrameSpec, bins_hz: Floats) -> Floats:
    """Return each bin's log share of noise when all bands are 0, then what a dB in each adds."""
    shares = aperiodicity_weights(spec, bins_hz)[:-1]
    shares[0] *= LOWEST_APERIODICITY_DB
    return np.asarray(shares * np.log(10) / 20)


@cache
def _noise(rate_hz: int) -> NDArray[np.float32]:
    """It is WORLD's noise at WORLD's times, so that a stored voice keeps even its hiss."""
    samples = np.empty(_NOISE_SAMPLES, np.float32)
    fill_noise(samples)
    return np.roll(samples, math.ceil(_FIRST_PERIOD_S * rate_hz) - 1)
