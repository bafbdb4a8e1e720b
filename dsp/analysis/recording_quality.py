"""Measures of how well a recording was made."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, find_runs
from ..level import active_level_db, block_powers
from .dropouts import find_dropouts

_FULL_SCALE, _FLAT_TOP = 0.99, 0.999
_MIN_CLIPPED_PEAKS = 5
_DIGITAL_SILENCE_DB = -110.0
_EDGE_BLOCKS = 2
_EDGE_MARGIN_DB = 12.0
_SPECTRUM_S = 0.016
_BAND_MARGIN_DB = 42.0


class RecordingQuality(NamedTuple):
    """``level_db`` is in dBFS. ``tilt_db`` is the power above 2 kHz against that below."""

    level_db: float
    snr_db: float
    clipped_peaks: int
    bandwidth_hz: float
    tilt_db: float
    is_cut_at_start: bool
    is_cut_at_end: bool
    gaps_s: Sequence[float] = ()
    repeats_s: Sequence[float] = ()


def measure_quality(samples: Floats, rate_hz: int) -> RecordingQuality:
    level_db = active_level_db(samples, rate_hz)
    blocks_db = 10 * np.log10(block_powers(samples, rate_hz))
    # A recorder's first moments may be exact zeros, which say nothing about the room.
    live_db = blocks_db[blocks_db > _DIGITAL_SILENCE_DB]
    is_gated = len(live_db) < 0.8 * len(blocks_db)
    noise_db = _DIGITAL_SILENCE_DB if is_gated else float(np.percentile(live_db, 3))
    loud_db = max(level_db - _EDGE_MARGIN_DB, noise_db + 6)
    return RecordingQuality(
        round(level_db, 1),
        round(level_db - noise_db, 1),
        _clipped_peaks(samples),
        *_spectrum_measures(samples, rate_hz),
        bool(blocks_db[:_EDGE_BLOCKS].max() > loud_db),
        bool(blocks_db[-_EDGE_BLOCKS:].max() > loud_db),
        *find_dropouts(samples, rate_hz),
    )


def _clipped_peaks(samples: Floats) -> int:
    """Count peaks at full scale, or flat at any level: a clipped take may be turned down."""
    is_top = samples > min(_FLAT_TOP * samples.max(), _FULL_SCALE)
    is_bottom = samples < max(_FLAT_TOP * samples.min(), -_FULL_SCALE)
    count = sum(end - start >= 2 for start, end in find_runs(is_top) + find_runs(is_bottom))
    return count if count >= _MIN_CLIPPED_PEAKS else 0


def _spectrum_measures(samples: Floats, rate_hz: int) -> tuple[float, float]:
    """Return the bandwidth and the tilt of the long-term spectrum."""
    size = round(_SPECTRUM_S * rate_hz)
    frames = np.pad(samples, (0, -len(samples) % size)).reshape(-1, size)
    window, power = np.blackman(size).astype(np.float32), np.full(size // 2 + 1, 1e-20)
    for start in range(0, len(frames), 4096):
        power += np.square(np.abs(np.fft.rfft(frames[start : start + 4096] * window))).sum(axis=0)
    hz = np.fft.rfftfreq(size, 1 / rate_hz)
    middle = np.median(power[(hz >= min(1000, hz[-1] / 2)) & (hz <= 3400)])
    bandwidth_hz = hz[np.flatnonzero(power >= middle / 10 ** (_BAND_MARGIN_DB / 10))[-1]]
    tilt_db = 10 * np.log10((power[hz >= 2000].sum() + 1e-20) / power[hz < 2000].sum())
    return float(round(bandwidth_hz, -2)), round(float(tilt_db), 1)
