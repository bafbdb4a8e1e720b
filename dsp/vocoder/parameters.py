"""A vocoder's parameter frames, and the spectra that they stand for."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.records import record
from ..cepstrum import convert_cepstra, to_power

BAND_HZ = 3000
SPECTRUM_BINS = 257
# The aperiodicity of a voiced frame at 0 Hz.
LOWEST_APERIODICITY_DB = -60.0
# A level of aperiodicity above this would make WORLD treat a voiced frame as unvoiced.
MAX_VOICED_APERIODICITY_DB = -0.6


@record
class FrameSpec:
    """What is needed to interpret frames; ``alpha`` is the mel-cepstra's frequency warping."""

    rate_hz: int
    coefficients: int
    alpha: float

    @property
    def bands(self) -> int:
        """The number of aperiodicity bands: one every 3 kHz, to 15 kHz or 3 kHz under the top."""
        return int(min(15000, self.rate_hz / 2 - BAND_HZ) // BAND_HZ)


@record
class Frames:
    """Speech as parameters on the frame clock.

    Attributes
    ----------
    cepstra : ndarray, shape (n_frames, n_coefficients)
    f0_hz : ndarray, shape (n_frames,)
        0 marks an unvoiced frame.
    aperiodicity_db : ndarray, shape (n_frames, n_bands)
        At 3 kHz, 6 kHz and so on; 0 is pure noise.
    """

    cepstra: Floats
    f0_hz: Floats
    aperiodicity_db: Floats

    @classmethod
    def joined(cls, blocks: Iterable["Frames"]) -> "Frames":
        return cls(*map(np.concatenate, zip(*(vars(b).values() for b in blocks), strict=True)))

    def __len__(self) -> int:
        return len(self.f0_hz)

    def __getitem__(self, span: slice | Ints) -> "Frames":
        return Frames(self.cepstra[span], self.f0_hz[span], self.aperiodicity_db[span])


def power_spectra(frames: Frames, spec: FrameSpec) -> Floats:
    """Return power spectra, shape (n_frames, SPECTRUM_BINS), whose means are the samples' power.

    The envelope goes on below the first harmonic, where there is nothing to hear.
    """
    bins = np.arange(SPECTRUM_BINS) - frames.f0_hz[:, None] * (SPECTRUM_BINS - 1) / spec.rate_hz
    spectra: Floats = to_power(frames.cepstra, SPECTRUM_BINS, spec.alpha)
    return spectra * np.minimum(np.maximum(bins + 0.5, 0), 1)


def aperiodicity_weights(spec: FrameSpec, bins_hz: Floats) -> Floats:
    """Return what 0 Hz, each band and the top count for in each bin: (n_bands + 2, n_bins)."""
    knots_hz = np.append(BAND_HZ * np.arange(spec.bands + 1), spec.rate_hz / 2)
    return np.array([np.interp(bins_hz, knots_hz, row) for row in np.eye(len(knots_hz))])


@cache
def cepstral_map(old: FrameSpec, new: FrameSpec, stretch: float = 1) -> Floats:
    """Return the matrix that takes one spec's cepstra to the other's.

    What the old has at ``stretch`` times a frequency, the new has at that frequency.
    """
    ratio = stretch * new.rate_hz / old.rate_hz
    return convert_cepstra(old.coefficients, old.alpha, new.coefficients, new.alpha, ratio)


def aperiodicity_map(old: FrameSpec, new: FrameSpec) -> Floats:
    """The same for the bands. Those above the old ones follow the highest."""
    return np.eye(old.bands)[:, np.minimum(np.arange(new.bands), old.bands - 1)]


def scale_power(frames: Frames, power_gains: Floats) -> Frames:
    """Scale the power of each frame by its gain, shape (n_frames,)."""
    cepstra = frames.cepstra.copy()
    cepstra[:, 0] += 0.5 * np.log(power_gains)
    return Frames(cepstra, frames.f0_hz, frames.aperiodicity_db)
