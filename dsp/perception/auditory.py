"""Measures of speech in noise that model the ear: the Dau measure, and glimpse proportion."""

import librosa
import numpy as np

from ...core.arrays import Floats, compiled
from .sii import FULL_SCALE_DB_SPL

_LOW_HZ, _HIGH_HZ = 100.0, 7500.0
_DAU_BANDS, _GLIMPSE_BANDS = 32, 55
_HAIR_CELL_HZ, _MODULATION_HZ = 1000.0, 8.0
_ADAPTATION_S = np.array([0.005, 0.05, 0.129, 0.253, 0.5])
# The loops span 100 dB, from the threshold of hearing to an input of 1.
_THRESHOLD = 1e-5
_DAU_STEP_S, _DAU_HOP_STEPS = 0.001, 15
_GLIMPSE_S, _GLIMPSE_MARGIN_DB = 0.01, 3.0


def dau(speech: Floats, noise: Floats, rate_hz: int) -> float:
    """Correlate internal representations of the speech with and without noise, in loud frames."""
    scale, step = 10 ** ((FULL_SCALE_DB_SPL - 100) / 20), round(_DAU_STEP_S * rate_hz)
    hair_cell_s, modulation_s = 1 / (2 * np.pi * np.array([_HAIR_CELL_HZ, _MODULATION_HZ]))
    smoothing = 1 - np.exp(-1 / (np.array([hair_cell_s, *_ADAPTATION_S, modulation_s]) * rate_hz))
    poles = _poles(_DAU_BANDS, rate_hz)
    signals = (scale * x.astype(np.float64) for x in (speech, speech + noise))
    clean, noisy = (_frame(_internal_representation(x, poles, smoothing, step), 1) for x in signals)
    powers = np.square(_frame(speech, step)[: len(clean)]).mean(axis=1)
    loud = powers >= min(np.square(speech).mean(), powers.max())
    clean, noisy = (x[loud].reshape(loud.sum(), -1) for x in (clean, noisy))
    clean, noisy = (x - x.mean(axis=1, keepdims=True) for x in (clean, noisy))
    norms = np.linalg.norm(clean, axis=1) * np.linalg.norm(noisy, axis=1)
    return float(np.mean((clean * noisy).sum(axis=1) / np.maximum(norms, 1e-30)))


def glimpse_proportion(speech: Floats, noise: Floats, rate_hz: int) -> float:
    """Return the share of cells in time and frequency where the speech is 3 dB over the noise."""
    step = round(_GLIMPSE_S * rate_hz)
    signal, masking = (band_energies(x, rate_hz, _GLIMPSE_BANDS, step) for x in (speech, noise))
    return float(np.mean(signal > masking * 10 ** (_GLIMPSE_MARGIN_DB / 10)))


def band_energies(samples: Floats, rate_hz: int, n_bands: int, step: int) -> Floats:
    """Return gammatone filters' mean squares over each ``step`` samples, (n_steps, n_bands)."""
    return _energies(samples.astype(np.float64), _poles(n_bands, rate_hz), step)


def erb_spaced_hz(low_hz: float, high_hz: float, count: int) -> Floats:
    """Space frequencies evenly by the ear's bandwidths (Glasberg and Moore 1990)."""
    return np.geomspace(low_hz + 228.8, high_hz + 228.8, count) - 228.8


def _poles(n_bands: int, rate_hz: int) -> Floats:
    """Return the real and imaginary part of each band's pole, and its gain: (3, n_bands)."""
    centres_hz = erb_spaced_hz(_LOW_HZ, min(_HIGH_HZ, 0.47 * rate_hz), n_bands)
    widths_hz = 1.019 * (24.7 + 0.108 * centres_hz)
    poles = np.exp(2 * np.pi * (1j * centres_hz - widths_hz) / rate_hz)
    return np.array([poles.real, poles.imag, 2 * (1 - np.abs(poles)) ** 4])


def _frame(values: Floats, step: int) -> Floats:
    """Cut rows that are ``step`` to a millisecond into half-overlapping frames of 30 ms."""
    hop = _DAU_HOP_STEPS * step
    return librosa.util.frame(values, frame_length=2 * hop, hop_length=hop, axis=0)


@compiled
def _step_gammatones(sample: float, poles: Floats, memory: Floats) -> None:
    """Pass a sample through four poles. ``memory``, (5, 2, n_bands), ends with the result."""
    for band in range(poles.shape[1]):
        # The tiny offset keeps digital silence from decaying into slow, denormal numbers.
        memory[0, 0, band] = (sample + 1e-30) * poles[2, band]
    for stage in range(1, 5):
        for band in range(poles.shape[1]):
            real, imag = memory[stage, 0, band], memory[stage, 1, band]
            rotated = real * poles[0, band] - imag * poles[1, band]
            memory[stage, 0, band] = memory[stage - 1, 0, band] + rotated
            rotated = real * poles[1, band] + imag * poles[0, band]
            memory[stage, 1, band] = memory[stage - 1, 1, band] + rotated


@compiled
def _energies(samples: Floats, poles: Floats, step: int) -> Floats:
    n_bands = poles.shape[1]
    energies, memory = np.zeros((len(samples) // step, n_bands)), np.zeros((5, 2, n_bands))
    for n in range(len(energies) * step):
        _step_gammatones(samples[n], poles, memory)
        row = energies[n // step]
        for band in range(n_bands):
            row[band] += (memory[4, 0, band] ** 2 + memory[4, 1, band] ** 2) / (2 * step)
    return energies


@compiled
def _internal_representation(
    samples: Floats, poles: Floats, smoothing: Floats, step: int
) -> Floats:
    """Return that of Dau et al. (1996) at every ``step``, (n_steps, n_bands)."""
    n_bands = poles.shape[1]
    internal, memory = np.zeros((len(samples) // step, n_bands)), np.zeros((5, 2, n_bands))
    hair_cells, values, divisors = np.zeros(n_bands), np.zeros(n_bands), np.zeros((5, n_bands))
    for loop in range(5):
        divisors[loop] = _THRESHOLD ** (0.5 ** (loop + 1))
    resting, smooth = divisors[4, 0], np.zeros(n_bands)
    for n in range(len(internal) * step):
        _step_gammatones(samples[n], poles, memory)
        for band in range(n_bands):
            hair_cells[band] += smoothing[0] * (max(memory[4, 0, band], 0.0) - hair_cells[band])
            values[band] = max(hair_cells[band], _THRESHOLD)
        for loop in range(5):
            for band in range(n_bands):
                values[band] = np.divide(values[band], divisors[loop, band])
                divisors[loop, band] += smoothing[loop + 1] * (values[band] - divisors[loop, band])
        for band in range(n_bands):
            smooth[band] += smoothing[6] * (values[band] - resting - smooth[band])
        if n % step == 0:
            internal[n // step] = smooth
    return internal
