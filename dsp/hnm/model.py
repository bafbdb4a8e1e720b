"""The harmonic plus noise model (HNM), voiced up to 5 kHz. Instants are counted in samples."""

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Bools, Floats

MAX_VOICED_HZ = 5000.0


@dataclass(frozen=True)
class Harmonics:
    """Every array has a row for each frame.

    Attributes
    ----------
    at
        Rising. It spans the whole sound.
    f0_hz
        0 marks an unvoiced frame.
    cycles
        How far the frame lies after a glottal closure, in periods.
    values : ndarray, shape (n_frames, n_harmonics)
        Complex: each harmonic's amplitude, and its phase at the frame's instant.
    """

    at: Floats
    f0_hz: Floats
    cycles: Floats
    values: np.ndarray

    @property
    def is_voiced(self) -> Bools:
        return self.f0_hz > 0

    @property
    def numbers(self) -> Floats:
        return np.arange(1.0, self.values.shape[1] + 1)

    @property
    def hz(self) -> Floats:
        return np.outer(self.f0_hz, self.numbers)

    @property
    def energies(self) -> Floats:
        """The mean square of each harmonic."""
        return np.asarray((self.values.real**2 + self.values.imag**2) / 2)

    def scaled(self, gains: np.ndarray) -> "Harmonics":
        return replace(self, values=self.values * gains)

    def reshape_spectrum(self, gains: np.ndarray) -> "Harmonics":
        """Apply gains to the harmonics, and give each frame back its energy."""
        changed = self.scaled(gains)
        before, after = (own.energies.sum(axis=1, keepdims=True) for own in (self, changed))
        return changed.scaled(np.sqrt(before / np.maximum(after, 1e-30)))


@dataclass(frozen=True)
class Noise:
    """White noise of RMS ``levels`` at each of ``level_at``, through the lattices of `lpc.py`."""

    at: Floats
    reflections: Floats
    level_at: Floats
    levels: Floats


@dataclass(frozen=True)
class Hnm:
    """``remainder`` is the recording less its harmonics, which the ``noise`` stands for.

    It is kept for as long as the timing is, since no model sounds as good.
    """

    rate_hz: int
    n_samples: int
    harmonics: Harmonics
    noise: Noise
    remainder: Floats | None = None

    def scale_noise(self, gains: Floats) -> "Hnm":
        """There is an amplitude gain for each harmonic frame."""
        at = self.harmonics.at
        levels = self.noise.levels * np.interp(self.noise.level_at, at, gains)
        remainder = self.remainder
        if remainder is not None:
            remainder = remainder * np.interp(np.arange(self.n_samples), at, gains)
        return replace(self, noise=replace(self.noise, levels=levels), remainder=remainder)

    def amplified(self, gains: Floats) -> "Hnm":
        return replace(self.scale_noise(gains), harmonics=self.harmonics.scaled(gains[:, None]))


def harmonic_counts(f0_hz: Floats, rate_hz: int) -> np.ndarray:
    """Harmonics keep half the pitch clear of half the rate, where they could not be told apart."""
    top_hz = np.minimum(MAX_VOICED_HZ, (rate_hz - 1.2 * f0_hz) / 2)
    return (top_hz / np.where(f0_hz > 0, f0_hz, np.inf)).astype(np.int64)
