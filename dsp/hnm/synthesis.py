"""HNM synthesis: from harmonics and noise to samples."""

import numpy as np

from ...core.arrays import Floats, compiled
from ..lpc import from_residual
from .model import Harmonics, Hnm


def synthesise_hnm(model: Hnm) -> Floats:
    rest, noise, n_samples = model.remainder, model.noise, model.n_samples
    if rest is None:
        excitation = np.random.default_rng(0).standard_normal(n_samples)
        excitation *= np.interp(np.arange(n_samples), noise.level_at, noise.levels)
        at = np.rint(noise.at).astype(np.int64).clip(0, n_samples)
        rest = from_residual(excitation, at, noise.reflections)
    return harmonic_samples(model.harmonics, model.rate_hz, n_samples) + rest


def harmonic_samples(harmonics: Harmonics, rate_hz: int, n_samples: int) -> Floats:
    radians = 2 * np.pi * harmonics.f0_hz / rate_hz
    return _overlap_add(harmonics.at, radians, harmonics.values, n_samples)


@compiled
def _overlap_add(at: Floats, radians: Floats, values: np.ndarray, n_samples: int) -> Floats:
    """Each frame rises from the instant before it, and falls until the next."""
    samples = np.zeros(n_samples)
    for k in np.flatnonzero(radians):
        before, after = at[k - (k > 0)], at[k + (k < len(at) - 1)]
        first, end = max(int(before) + 1, 0), min(int(np.ceil(after)), n_samples)
        times = np.arange(first, end) - at[k]
        cos, sin = np.cos(radians[k] * times), np.sin(radians[k] * times)
        real, imaginary = np.zeros(len(times)), np.zeros(len(times))
        # Horner's rule, in the phasor of the first harmonic.
        for value in values[k, : int(np.pi / radians[k])][::-1]:
            for n in range(len(times)):
                a, b = real[n] + value.real, imaginary[n] + value.imag
                real[n], imaginary[n] = a * cos[n] - b * sin[n], a * sin[n] + b * cos[n]
        for n, time in enumerate(times):
            width = after - at[k] if time > 0 else at[k] - before
            samples[first + n] += real[n] * (1 - abs(time) / width)
    return samples
