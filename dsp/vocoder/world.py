"""The WORLD vocoder's analysis, in single precision. Tests hold it to pyworld's."""

from functools import cache

import numpy as np

from ...core.arrays import Floats
from .._native import find_group_delays, lifter_cepstra, smooth_powers, window_frames
from ..cepstrum import to_mel_cepstra
from ..frames import frame_times_s
from .parameters import BAND_HZ, LOWEST_APERIODICITY_DB, Frames, FrameSpec, aperiodicity_weights

_HANN, _BLACKMAN = np.array([0.5, 0.5, 0]), np.array([0.42, 0.5, 0.08])
_NUTTALL = (0.355768, 0.487396, 0.144232, 0.012604)
_ENVELOPE_PERIODS, _ENVELOPE_FLOOR_HZ, _UNVOICED_HZ = 3, 71.0, 500.0
_DELAY_PERIODS, _DELAY_FLOOR_HZ = 4, 47.0
# Of all the frames that are transformed at once, so that they stay in the cache.
_BLOCK_SAMPLES = 2**16
_TINY = 1e-30


def analyse(samples: Floats, f0_hz: Floats, spec: FrameSpec) -> Frames:
    """Describe ``samples``, shape (n_samples,), whose pitch track is ``f0_hz``."""
    samples, f0_hz = (np.ascontiguousarray(x, np.float64) for x in (samples, f0_hz))
    times_s, cepstra = frame_times_s(len(f0_hz)), np.empty((len(f0_hz), spec.coefficients))
    for own in _blocks(len(f0_hz), _envelope_size(spec.rate_hz)):
        power = _cheaptrick(samples, f0_hz[own], times_s[own], spec.rate_hz)
        cepstra[own] = to_mel_cepstra(power, spec.coefficients, spec.alpha)
    # Aperiodicity is the dearest part and changes slowly, so every other frame is enough.
    voiced = f0_hz > 0
    measured = np.flatnonzero(voiced & ((np.arange(len(f0_hz)) % 2 == 0) | ~np.roll(voiced, 1)))
    bands = np.zeros((len(f0_hz), spec.bands))
    if len(measured) and spec.bands:
        blocks = (measured[own] for own in _blocks(len(measured), 2 * _delay_size(spec.rate_hz)))
        coded = np.concatenate([_d4c(samples, f0_hz[own], times_s[own], spec) for own in blocks])
        for band, values in zip(bands.T, coded.T, strict=True):
            band[voiced] = np.interp(times_s[voiced], times_s[measured], values)
    return Frames(cepstra, f0_hz, bands)


def _cheaptrick(samples: Floats, f0_hz: Floats, times_s: Floats, rate_hz: int) -> Floats:
    """Return the power envelopes, shape (n_frames, n_bins) (Morise 2015)."""
    from scipy.fft import dct, idct, rfft

    size = _envelope_size(rate_hz)
    f0_hz = np.where(f0_hz > _ENVELOPE_PERIODS * rate_hz / (size - 3), f0_hz, _UNVOICED_HZ)
    frames, pitch_bins = np.empty((len(f0_hz), size), np.float32), f0_hz * size / rate_hz
    widths = _ENVELOPE_PERIODS * rate_hz / f0_hz
    window_energies, _ = _fill_frames(frames, samples, times_s * rate_hz, widths, _HANN)
    power = np.empty((len(f0_hz), size // 2 + 1), np.float32)
    smooth_powers(rfft(frames).view(np.float32), pitch_bins, 1 / window_energies, power)
    cepstra = idct(np.log(power, out=power), 1, overwrite_x=True)
    lifter_cepstra(pitch_bins, cepstra)
    return np.asarray(np.exp(dct(cepstra, 1, overwrite_x=True)))


def _d4c(samples: Floats, f0_hz: Floats, times_s: Floats, spec: FrameSpec) -> Floats:
    """Return the aperiodicity in dB, shape (n_frames, n_bands) (Morise 2016).

    The group delay of a periodic sound ripples at the pitch. What else it holds is noise.
    """
    from scipy.fft import rfft

    rate_hz, f0_hz = spec.rate_hz, np.maximum(f0_hz, _DELAY_FLOOR_HZ)
    size, widths = _delay_size(rate_hz), _DELAY_PERIODS * rate_hz / f0_hz
    frames = np.empty((5, len(f0_hz), size), np.float32)
    # Frames half a period apart have ripples in time that cancel.
    energies = [
        _fill_frames(own, samples, (times_s + periods / f0_hz) * rate_hz, widths, _BLACKMAN)[1]
        for own, periods in zip(frames, (-0.25, 0.25), strict=False)
    ]
    np.multiply(frames[:2], np.arange(1, size + 1, dtype=np.float32), out=frames[2:4])
    _fill_frames(frames[4], samples, times_s * rate_hz, widths, _HANN)
    ripples, gains = np.empty((len(f0_hz), size // 2 + 1), np.float32), 1 / np.add(energies, _TINY)
    find_group_delays(rfft(frames).view(np.float32), f0_hz * size / rate_hz, gains, ripples)
    window, starts, knots = _bands(spec)
    parts = np.stack([ripples[:, start : start + len(window)] for start in starts], axis=1) * window
    # The level is of no account, and the squares of a faint or a loud frame must fit.
    parts /= np.abs(parts).max(axis=2, keepdims=True) + _TINY
    powers = np.square(np.abs(rfft(parts, size)))
    n_noisy = size // 2 - int(8 * size / len(window) + 0.5)
    powers.partition(n_noisy)
    noise, total = (own.sum(axis=2) + _TINY for own in (powers[..., :n_noisy], powers))
    bands_db = np.minimum(10 * np.log10(noise / total) + (f0_hz[:, None] - 100) / 50, 0)
    return np.asarray(LOWEST_APERIODICITY_DB * knots[0] + bands_db @ knots[1:-1])


@cache
def _bands(spec: FrameSpec) -> tuple[Floats, list[int], Floats]:
    """Return the bands' window, the first bin of each, and their weights, (n_bands + 2, n_bands).

    WORLD draws lines between the bands on the envelope's bins, and reads the bands back from those.
    """
    size, centres_hz = _delay_size(spec.rate_hz), BAND_HZ * np.arange(1, spec.bands + 1)
    centres = centres_hz * size // spec.rate_hz
    window = np.cos(np.outer(np.linspace(-np.pi, np.pi, 2 * centres[0] + 1), range(4))) @ _NUTTALL
    bins_hz = np.fft.rfftfreq(_envelope_size(spec.rate_hz), 1 / spec.rate_hz)
    knots = [np.interp(centres_hz, bins_hz, row) for row in aperiodicity_weights(spec, bins_hz)]
    return window.astype(np.float32), list(centres - centres[0]), np.array(knots)


def _fill_frames(
    frames: Floats, samples: Floats, places: Floats, widths: Floats, terms: Floats
) -> Floats:
    """Return the energies of the windows and of the frames, shape (2, n_frames)."""
    energies = np.empty((2, len(frames)))
    # The thousandth settles a place that lies half way between two samples.
    centres = np.floor(places + 0.001 + 0.5).astype(np.int64)
    window_frames(samples, centres, widths / 2, terms, frames, energies)
    return energies


def _envelope_size(rate_hz: int) -> int:
    return 1 << int(_ENVELOPE_PERIODS * rate_hz / _ENVELOPE_FLOOR_HZ + 1).bit_length()


def _delay_size(rate_hz: int) -> int:
    return 1 << int(_DELAY_PERIODS * rate_hz / _DELAY_FLOOR_HZ + 1).bit_length()


def _blocks(n_frames: int, size: int) -> list[slice]:
    step = max(_BLOCK_SAMPLES // size, 16)
    return [slice(start, start + step) for start in range(0, n_frames, step)]
