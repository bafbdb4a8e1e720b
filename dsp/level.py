"""Speech level, and keeping it steady."""

import numpy as np

from ..core.arrays import Bools, Floats

BLOCK_S = 0.02
ACTIVE_MARGIN_DB = 16.0
_SILENT_POWER = 1e-12
_KNEE, _CEILING = 0.7, 0.98


def block_powers(samples: Floats, rate_hz: int) -> Floats:
    """Return the mean square of each 20 ms, shape (n_blocks,)."""
    size = min(round(BLOCK_S * rate_hz), len(samples))
    blocks = samples[: len(samples) // size * size].reshape(-1, size)
    return np.asarray(np.square(blocks).mean(axis=1, dtype=np.float64) + _SILENT_POWER)


def active_level_db(samples: Floats, rate_hz: int) -> float:
    """Return the RMS level in dBFS of the speech alone, however long its pauses."""
    powers = block_powers(samples, rate_hz)
    return float(10 * np.log10(powers[active_blocks(powers)].mean()))


def active_blocks(powers: Floats) -> Bools:
    """As in ITU-T P.56, what lies 16 dB under the active level counts as a pause."""
    is_active = np.ones(len(powers), bool)
    for _ in range(8):
        active = powers[is_active]
        is_active = powers >= active.sum() / len(active) / 10 ** (ACTIVE_MARGIN_DB / 10)
        if np.count_nonzero(is_active) in (0, len(active)):
            break
    return is_active


def local_powers(samples: Floats, at: Floats, width: Floats | float) -> Floats:
    """Return the mean square of ``width`` samples round each place."""
    sums = np.append(0, np.cumsum(np.square(samples, dtype=np.float64)))
    before, after = (np.interp(at + s * width / 2, np.arange(len(sums)), sums) for s in (-1, 1))
    return np.asarray(np.maximum((after - before) / width, _SILENT_POWER))


def set_level(samples: Floats, rate_hz: int, level_db: float) -> Floats:
    """Scale ``samples`` so that their active level is ``level_db``."""
    return samples * 10 ** ((level_db - active_level_db(samples, rate_hz)) / 20)


def limit_peaks(samples: Floats, rate_hz: int) -> Floats:
    """Turn down only the moments that would clip, gently enough not to distort them."""
    if np.abs(samples).max() <= 1:
        return samples
    from scipy.ndimage import minimum_filter1d, uniform_filter1d

    width = round(BLOCK_S * rate_hz) | 1
    needed = minimum_filter1d(_CEILING / np.maximum(np.abs(samples), _CEILING), width)
    return np.asarray(samples * uniform_filter1d(needed, width))


def soft_limit(samples: Floats) -> Floats:
    """Bend the rare peaks above 0.7 so that none reaches full scale."""
    room, limited = _CEILING - _KNEE, samples.copy()
    peaks = samples[is_peak := np.abs(samples) > _KNEE]
    limited[is_peak] = np.sign(peaks) * (_KNEE + room * np.tanh((np.abs(peaks) - _KNEE) / room))
    return limited
