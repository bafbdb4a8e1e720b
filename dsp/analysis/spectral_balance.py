"""The long-term average spectrum's level, tilt, centroid and energy from 1 to 3 kHz."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ..frames import HOP_S

_FFT_SIZE, _CHUNK_FRAMES = 2048, 4096
_MIDDLE_HZ = (1000, 3000)
_THIRD_OCTAVE_EDGES_HZ = 1000 * 2 ** ((np.arange(-10, 10) - 0.5) / 3)
_TINY = 1e-20


class SpectralBalance(NamedTuple):
    """Levels are of the mean square, in dB below full scale."""

    level_db: float
    energy_1_3k_db: float
    tilt_db_per_octave: float
    centre_hz: float


def spectral_balance(samples: Floats, rate_hz: int) -> SpectralBalance:
    """Average the spectra of 5 ms frames, unweighted and end to end, as Nicolao (2019) does."""
    width = min(round(HOP_S * rate_hz), len(samples))
    frames = samples[: len(samples) // width * width].reshape(-1, width)
    magnitude, power = np.full((2, _FFT_SIZE // 2 + 1), _TINY)
    for start in range(0, len(frames), _CHUNK_FRAMES):
        spectra = np.abs(np.fft.rfft(frames[start : start + _CHUNK_FRAMES], _FFT_SIZE))
        magnitude += spectra.sum(axis=0)
        power += np.square(spectra).sum(axis=0) * 2 / (_FFT_SIZE * frames.size)
    hz = np.fft.rfftfreq(_FFT_SIZE, 1 / rate_hz)
    edges_hz = _THIRD_OCTAVE_EDGES_HZ[: np.searchsorted(_THIRD_OCTAVE_EDGES_HZ, rate_hz / 2)]
    below = np.interp(edges_hz, hz, np.cumsum(magnitude[::-1] ** 2)[::-1])
    bands_db = 10 * np.log10(-np.diff(below) / np.diff(edges_hz))
    return SpectralBalance(
        float(10 * np.log10(np.square(frames).mean(dtype=np.float64) + _TINY)),
        float(10 * np.log10(power[(hz >= _MIDDLE_HZ[0]) & (hz < _MIDDLE_HZ[1])].sum())),
        float(3 * np.polyfit(np.arange(len(bands_db)), bands_db, 1)[0]),
        float(hz @ power / power.sum()),
    )
