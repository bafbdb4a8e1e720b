"""Pitch by the best path through a waveform's peaks (Visagie, 2004)."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.arrays import Bools, Floats, Ints, find_runs
from ...core.audiofile import Audio
from .._native import multiply_rows
from ..filters import band_pass
from ..frames import HOP_S, frame_count, frame_times_s
from .peaks import best_path, correlations, edges_between, parabolic_offsets, positive_peaks

RATE_HZ = 8000
_HOP = round(HOP_S * RATE_HZ)
_BAND_HZ = (40.0, 1000.0)
_WINDOW_SAMPLES = 240
_FFT_SIZE = 4096
_HARMONICS = 5
_BLOCK_FRAMES = 32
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
    spectra = _log_spectra(samples, _harmonic_sieves(range_hz[1]).shape[1])
    return [_track(low, sign * pulses, spectra, range_hz, n_frames) for sign in (1, -1)]


def _track(
    low: Floats, pulses: Floats, spectra: Floats, range_hz: tuple[float, float], n_frames: int
) -> Floats:
    f0_hz = np.zeros(n_frames)
    at = positive_peaks(pulses)
    if len(at) < _MIN_RUN_MARKS:
        return f0_hz
    times_s = (at + parabolic_offsets(pulses[at - 1], pulses[at], pulses[at + 1])) / RATE_HZ
    longest, shortest = np.divide(RATE_HZ, range_hz)
    starts, ends = edges = edges_between(at, shortest, longest)
    bins = (_FFT_SIZE / RATE_HZ / (times_s[ends] - times_s[starts])).astype(int)
    frames = np.add.outer((at[starts] + _HOP // 2) // _HOP, [-1, 0, 1]).clip(0, len(spectra) - 1)
    sieves, ripples = _harmonic_sieves(range_hz[1]), np.empty(frames.size, np.float32)
    rows = bins.clip(max=len(sieves) - 1).repeat(frames.shape[1])
    multiply_rows(spectra, sieves, frames.ravel(), rows, ripples)
    # The harmonics' plain product varies so much that one lucky edge is worth breaking the path
    # for. This is their geometric mean.
    support = np.exp(ripples.reshape(frames.shape).max(axis=1))
    amplitudes = np.sqrt(pulses[at])
    path, linked = best_path(at, edges, (amplitudes[starts] + amplitudes[ends]) * support, longest)

    frames_s, marks_s = frame_times_s(len(f0_hz)), times_s[path]
    for first, last in find_runs(_voiced_periods(low, at[path], linked[1:])):
        run_s = marks_s[first : last + 1]
        inside = slice(*np.searchsorted(frames_s, run_s[[0, -1]] + [-HOP_S / 2, HOP_S / 2]))
        middles_s = (run_s[1:] + run_s[:-1]) / 2
        f0_hz[inside] = np.interp(frames_s[inside], middles_s, 1 / np.diff(run_s))
    return f0_hz


def _log_spectra(samples: Floats, n_bins: int) -> Floats:
    """Return the log power of the lowest bins, shape (n_frames, n_bins)."""
    from scipy.fft import rfft

    padded = np.pad(samples.astype(np.float32), _WINDOW_SAMPLES // 2)
    windows = sliding_window_view(padded, _WINDOW_SAMPLES)[::_HOP]
    taper = np.hamming(_WINDOW_SAMPLES).astype(np.float32)
    frames = np.zeros((_BLOCK_FRAMES, _FFT_SIZE), np.float32)
    spectra = np.empty((len(windows), n_bins), np.float32)
    for start in range(0, len(windows), _BLOCK_FRAMES):
        own = spectra[start : start + _BLOCK_FRAMES]
        frames[: len(own), :_WINDOW_SAMPLES] = windows[start : start + len(own)] * taper
        parts = np.square(rfft(frames[: len(own)])[:, :n_bins].view(np.float32))
        np.log(parts[:, ::2] + parts[:, 1::2] + 1e-12, out=own)
    return spectra


@cache
def _harmonic_sieves(ceiling_hz: float) -> Floats:
    """Return what gives, from a log spectrum, the mean rise of harmonics over its envelope.

    There is a row for each bin that can be the pitch, and a column for each bin that counts.
    """
    n_pitches = int(_FFT_SIZE * ceiling_hz / RATE_HZ) + 1
    half = int(1.25 * n_pitches)
    kernel = -np.hamming(2 * half + 1) / np.hamming(2 * half + 1).sum()
    kernel[half] += 1
    harmonics = np.outer(np.arange(n_pitches), np.arange(1, _HARMONICS + 1))
    bins = np.add.outer(harmonics.clip(max=_FFT_SIZE // 2), np.arange(-half, half + 1)) % _FFT_SIZE
    bins = np.minimum(bins, _FFT_SIZE - bins).reshape(n_pitches, -1)
    weights, n_bins = np.tile(kernel / _HARMONICS, _HARMONICS), bins.max() + 1
    return np.array([np.bincount(own, weights, n_bins) for own in bins], np.float32)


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
