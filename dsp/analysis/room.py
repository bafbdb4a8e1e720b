"""How noisy and how reverberant a room is, from speech that may have no pause in it."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.audiofile import Audio
from ..level import active_level_db

_RATE_HZ, _SIZE, _HOP = 8000, 256, 64
_BAND_EDGES_HZ = (40, 150, 300, 600, 1200, 2400, 3600)
_SMOOTHED_HOPS, _FLOOR_PERCENTILE = 5, 2
_FALL_HOPS, _FALL_PERCENTILE, _FIRST_FALLING_BAND = 8, 97, 2
_SILENT_POWER = 1e-14


class Room(NamedTuple):
    """``fall_db`` is how far the sharpest ends of sounds fall in 64 ms. A room slows them."""

    snr_db: float
    fall_db: float


def measure_room(audio: Audio) -> Room:
    """Each band is quiet at some moment of any speech, and what is left in it then is noise."""
    from scipy.ndimage import uniform_filter1d
    from scipy.signal import spectrogram

    samples = audio.resample(_RATE_HZ).samples
    samples = np.pad(samples, (0, max(_RATE_HZ // 4 - len(samples), 0)))
    hz, _, densities = spectrogram(samples, _RATE_HZ, "hann", _SIZE, _SIZE - _HOP)
    sums = np.add.reduceat(densities * hz[1], np.searchsorted(hz, _BAND_EDGES_HZ))
    bands: Floats = sums[:-1].astype(np.float64) + _SILENT_POWER
    floors = np.percentile(uniform_filter1d(bands, _SMOOTHED_HOPS), _FLOOR_PERCENTILE, axis=1)
    levels_db = 10 * np.log10(bands[_FIRST_FALLING_BAND:])
    falls_db = np.percentile(
        levels_db[:, :-_FALL_HOPS] - levels_db[:, _FALL_HOPS:], _FALL_PERCENTILE
    )
    noise_db = 10 * np.log10(max(floors.sum(), _SILENT_POWER))
    return Room(active_level_db(samples, _RATE_HZ) - noise_db, float(falls_db))
