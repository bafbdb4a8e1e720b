"""Cleaning a copy of a recording: rumble, steady noise, reverberation, and the silence round it."""

import numpy as np

from ...core.arrays import Floats
from ..level import BLOCK_S, active_level_db, block_powers

_WINDOW_S = 0.032
_NOISE_SHARE = 0.1
_OVER_SUBTRACTION = 2.0
# Taking more than 15 dB off leaves musical noise, which a voice would learn.
_MIN_GAIN = 0.18
# A living room: it rings for so long, and its tail has this share of the power.
_DECAY_S, _REVERBERANT_SHARE, _DIRECT_HOPS = 0.45, 0.2, 3
_SPEECH_MARGIN_DB = 30.0


def high_pass(samples: Floats, rate_hz: int, cutoff_hz: float) -> Floats:
    """Filter forwards and backwards, so that nothing moves in time."""
    from scipy.signal import butter, sosfiltfilt

    sections = butter(3, cutoff_hz, "highpass", fs=rate_hz, output="sos")
    return np.asarray(sosfiltfilt(sections, samples, padlen=min(rate_hz // 10, len(samples) - 1)))


def subtract_noise(samples: Floats, rate_hz: int, *, with_reverberation: bool = False) -> Floats:
    """Spectral subtraction, of the mean spectrum of the recording's quietest tenth.

    Reverberation is taken to be a decaying copy of the earlier spectra (Lebart et al. 2001).
    """
    from scipy.ndimage import uniform_filter
    from scipy.signal import istft, lfilter, stft

    size = 4 * round(_WINDOW_S * rate_hz / 4)
    options = {"nperseg": size, "noverlap": 3 * size // 4}
    spectra = stft(np.pad(samples, (0, max(size - len(samples), 0))), **options)[2]
    powers = np.square(np.abs(spectra))
    # The frames at each end are half padding.
    inner = powers[:, 2:-3] if powers.shape[1] > 10 else powers
    totals = inner.sum(axis=0)
    noise = inner[:, totals <= np.quantile(totals, _NOISE_SHARE)].mean(axis=1, keepdims=True)
    if with_reverberation:
        decay = 10 ** (-6 * _WINDOW_S / 4 / _DECAY_S)
        taps = [0] * _DIRECT_HOPS + [_REVERBERANT_SHARE * (1 - decay)]
        noise = noise + lfilter(taps, [1, -decay], uniform_filter(powers, (3, 1)), axis=1)
    shares = noise / np.maximum(uniform_filter(powers, (3, 5)), 1e-20)
    gains = np.sqrt(np.maximum(1 - _OVER_SUBTRACTION * shares, _MIN_GAIN**2))
    return np.asarray(istft(spectra * gains, **options)[1][: len(samples)])


def speech_span(samples: Floats, rate_hz: int, margin_s: float) -> slice:
    """Return the samples from ``margin_s`` before the first sound until so long after the last."""
    blocks_db = 10 * np.log10(block_powers(samples, rate_hz))
    level_db = active_level_db(samples, rate_hz)
    noise_db = np.percentile(blocks_db, 3)
    threshold_db = np.clip(noise_db + 10, level_db - _SPEECH_MARGIN_DB, level_db - 10)
    loud = np.flatnonzero(blocks_db >= threshold_db)
    start_s, end_s = loud[0] * BLOCK_S - margin_s, (loud[-1] + 1) * BLOCK_S + margin_s
    return slice(max(round(start_s * rate_hz), 0), round(end_s * rate_hz))
