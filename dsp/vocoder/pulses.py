"""A vocoder: a minimum-phase pulse and a burst of noise for each pitch period.

It reads frames and places pulses as WORLD does.
"""

import math
from functools import cache

import numpy as np

from ...core.arrays import Floats
from .._native import add_pulses, fill_noise
from ..frames import HOP_S
from .bins import Bins, plan_bins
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
    n_samples = math.ceil((len(frames) - _ROUNDING) * hop)
    held = Frames.joined([frames, frames[-1:]])
    summed = np.zeros(n_samples + 2 * _bins(spec).n_samples)
    add_pulses(
        *_bins(spec),
        _aperiodicity_basis(spec),
        _noise(spec.rate_hz),
        held.cepstra,
        held.f0_hz,
        np.minimum(held.aperiodicity_db, MAX_VOICED_APERIODICITY_DB),
        summed,
        lead,
        1 / hop,
        spec.rate_hz,
    )
    return summed[lead : lead + n_samples]


@cache
def _aperiodicity_basis(spec: FrameSpec) -> Floats:
    """Return each bin's log share of noise when all bands are 0, then what a dB in each adds."""
    bins_hz = np.abs(_bins(spec).radians) / (2 * np.pi) * spec.rate_hz
    shares = aperiodicity_weights(spec, bins_hz)[:-1]
    shares[0] *= LOWEST_APERIODICITY_DB
    return np.asarray(shares * np.log(10) / 20, np.float32)


def _bins(spec: FrameSpec) -> Bins:
    return plan_bins(_MIN_RESPONSE_S * spec.rate_hz, spec.alpha)


@cache
def _noise(rate_hz: int) -> Floats:
    """It is WORLD's noise at WORLD's times, so that a stored voice keeps even its hiss."""
    samples = np.empty(_NOISE_SAMPLES, np.float32)
    fill_noise(samples)
    return np.roll(samples, math.ceil(_FIRST_PERIOD_S * rate_hz) - 1)
