"""Maskers: looping a noise to the length of speech, and the signal-to-noise ratio."""

import numpy as np

from ...core.arrays import Floats
from ..level import active_blocks, active_level_db, block_powers

# Under this, a file holds nothing but the rounding or the dither of 16 bits.
SILENT_DB = -85.0
_JOIN_S = 0.05


def level_db(samples: Floats) -> float:
    return float(10 * np.log10(np.square(samples).mean(dtype=np.float64) + 1e-20))


def loop_noise(noise: Floats, rate_hz: int, start: int, n_samples: int) -> Floats:
    """Return samples from ``start`` of a noise that goes round and round, with no click."""
    n_faded = min(round(_JOIN_S * rate_hz), len(noise) // 2)
    period, places = len(noise) - n_faded, np.arange(start, start + n_samples)
    inside = places % period
    samples = noise[inside]
    joins = np.flatnonzero((places >= period) & (inside < n_faded))
    angles = (inside[joins] + 0.5) / max(n_faded, 1) * np.pi / 2
    tail = noise[period + inside[joins]]
    samples[joins] = samples[joins] * np.sin(angles) + tail * np.cos(angles)
    return samples


def snr_db(speech: Floats, noise: Floats, rate_hz: int, *, is_segmental: bool = False) -> float:
    """Compare the speech's active level with the noise, or average their ratio in its blocks."""
    if not is_segmental:
        return active_level_db(speech, rate_hz) - level_db(noise)
    signal, masking = block_powers(speech, rate_hz), block_powers(noise, rate_hz)
    return float(np.mean(10 * np.log10(signal / masking)[active_blocks(signal)]))
