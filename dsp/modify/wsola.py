"""A new length at the same pitch, by waveform-similarity overlap-add (WSOLA)."""

import numpy as np

from ...core.arrays import Floats, compiled

_HOP_S, _TOLERANCE_S = 0.01, 0.005


def stretch_wsola(samples: Floats, rate_hz: int, n_samples: int) -> Floats:
    """Compress or stretch ``samples`` evenly to shape (n_samples,)."""
    if n_samples == len(samples):
        return samples
    hop, tolerance = round(_HOP_S * rate_hz), round(_TOLERANCE_S * rate_hz)
    speed = len(samples) / n_samples
    margins = (hop + tolerance, int((3 + speed) * hop) + tolerance)
    result = np.zeros((-(-n_samples // hop) + 2) * hop, np.float32)
    window = (0.5 - 0.5 * np.cos(np.pi * np.arange(2 * hop) / hop)).astype(np.float32)
    _overlap_add(np.pad(samples.astype(np.float32), margins), result, window, speed, tolerance)
    return result[hop : hop + n_samples]


@compiled
def _overlap_add(
    source: Floats, result: Floats, window: Floats, speed: float, tolerance: int
) -> None:
    hop, start = len(window) // 2, tolerance
    for frame in range(len(result) // hop - 1):
        natural, nominal = source[start + hop : start + 3 * hop], round(frame * speed * hop)
        least = np.float32(np.inf)
        for step in range(2 * tolerance + 1 if frame else 0):
            # Outwards from the nominal place, which so wins ties.
            tried = nominal + tolerance + (step + 1) // 2 * (1 if step % 2 else -1)
            candidate, difference = source[tried : tried + 2 * hop], np.float32(0)
            for n in range(2 * hop):
                difference += abs(candidate[n] - natural[n])
            if difference < least:
                least, start = difference, tried
        result[frame * hop : (frame + 2) * hop] += window * source[start : start + 2 * hop]
