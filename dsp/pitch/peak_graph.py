"""Pitch by the best path through a waveform's peaks (Visagie, 2004)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.arrays import Bools, Floats, Ints, find_runs
from ...core.audiofile import Audio
from ..filters import band_pass
from ..frames import HOP_S, frame_count, frame_times_s
from .peaks import best_path, correlations, edges_between, parabolic_offsets, positive_peaks

RATE_HZ = 8000
_HOP = round(HOP_S * RATE_HZ)
_BAND_HZ = (40.0, 1000.0)
_WINDOW_SAMPLES = 240
_FFT_SIZE = 4096
_HARMONICS = 5
_BLOCK_FRAMES = 512
_MIN_CORRELATION = 0.6
_SILENCE_DB = 30.0
_MIN_RUN_MARKS = 4
_MAX_PERIOD_RATIO = 1.25


def graph_tracks(samples: Floats, rate_hz: int, range_hz: tuple[float, float]) -> list[Floats]:
    """Return a track through the waveform's peaks, and one through its troughs.

    Each is F0 in Hz on the frame clock, shape (n_frames,); 0 marks an unvoiced frame.
    """
    n_frames = frame_count(len(samples), rate_hz)
    samples = Audio(samples.astype(np.float64), rate_hz).resample(RATE_HZ).samples
    low = band_pass(samples, RATE_HZ, *_BAND_HZ)
    pulses = band_pass(low * np.abs(low), RATE_HZ, *range_hz)
    products = _harmonic_products(samples, range_hz[1])
    return [_track(low, sign * pulses, products, range_hz, n_frames) for sign in (1, -1)]


def _track(
    low: Floats, pulses: Floats, products: Floats, range_hz: tuple[float, float], n_frames: int
) -> Floats:
    f0_hz = np.zeros(n_frames)
    at = positive_peaks(pulses)
    if len(at) < _MIN_RUN_MARKS:
        return f0_hz
    times_s = (at + parabolic_offsets(pulses[at - 1], pulses[at], pulses[at + 1])) / RATE_HZ
    longest, shortest = np.divide(RATE_HZ, range_hz)
    starts, ends = edges = edges_between(at, shortest, longest)
    bins = (_FFT_SIZE / RATE_HZ / (times_s[ends] - times_s[starts])).astype(int)
    frames = np.add.outer([-1, 0, 1], (at[starts] + _HOP // 2) // _HOP).clip(0, len(products) - 1)
    support = products[frames, bins.clip(max=products.shape[1] - 1)].max(axis=0)
    amplitudes = np.sqrt(pulses[at])
    path, linked = best_path(at, edges, (amplitudes[starts] + amplitudes[ends]) * support, longest)

    frames_s, marks_s = frame_times_s(len(f0_hz)), times_s[path]
    for first, last in find_runs(_voiced_periods(low, at[path], linked[1:])):
        run_s = marks_s[first : last + 1]
        inside = slice(*np.searchsorted(frames_s, run_s[[0, -1]] + [-HOP_S / 2, HOP_S / 2]))
        middles_s = (run_s[1:] + run_s[:-1]) / 2
        f0_hz[inside] = np.interp(frames_s[inside], middles_s, 1 / np.diff(run_s))
    return f0_hz


def _harmonic_products(samples: Floats, ceiling_hz: float) -> Floats:
    """Return the geometric mean of the harmonics of each pitch, shape (n_frames, n_bins)."""
    from scipy.fft import irfft, rfft

    n_bins = int(_FFT_SIZE * ceiling_hz / RATE_HZ) + 1
    harmonics = np.outer(np.arange(1, _HARMONICS + 1), np.arange(n_bins)).clip(max=_FFT_SIZE // 2)
    # Taking the envelope off the log spectrum is a product in the cepstrum.
    half = int(1.25 * n_bins)
    kernel = np.zeros(_FFT_SIZE)
    kernel[np.arange(-half, half + 1)] = np.hamming(2 * half + 1)
    lifter = (1 - np.fft.fft(kernel / kernel.sum()).real).astype(np.float32)
    padded = np.pad(samples.astype(np.float32), _WINDOW_SAMPLES // 2)
    windows = sliding_window_view(padded, _WINDOW_SAMPLES)[::_HOP]
    taper, blocks = np.hamming(_WINDOW_SAMPLES).astype(np.float32), []
    for start in range(0, len(windows), _BLOCK_FRAMES):
        spectra = rfft(windows[start : start + _BLOCK_FRAMES] * taper, _FFT_SIZE)
        ripple = rfft(irfft(np.log(np.abs(spectra) ** 2 + 1e-12)) * lifter).real
        # The plain product varies so much that one lucky edge is worth breaking the path for.
        blocks.append(np.exp(ripple[:, harmonics].mean(axis=1)))
    return np.concatenate(blocks)


def _voiced_periods(samples: Floats, marks: Ints, linked: Bools) -> Bools:
    """Tell which periods are like the next, not silent, and among regular ones."""
    periods = np.diff(marks)
    if not len(periods):
        return linked
    powers = np.diff(np.cumsum(np.square(samples))[marks]) / periods
    # Frames of noise under 10 ms long are often alike by chance.
    correlation = correlations(samples, marks[:-1], marks[1:], periods.clip(2 * _HOP))
    voiced = linked & (correlation > _MIN_CORRELATION)
    voiced &= powers > powers.max() / 10 ** (_SILENCE_DB / 10)
    steady = np.abs(np.diff(np.log(periods))) <= np.log(_MAX_PERIOD_RATIO)
    regular = np.zeros_like(voiced)
    for first, last in find_runs(steady & voiced[1:] & voiced[:-1]):
        regular[first : last + 1] = last - first + 2 >= _MIN_RUN_MARKS
    return regular
