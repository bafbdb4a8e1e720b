"""A wrong sample rate, which moves the whole spectrum against that of the speaker's other takes."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ...core.arrays import Floats
from ...core.audiofile import Audio
from ..level import active_blocks

_RATE_HZ, _WINDOW_SAMPLES, _FFT_SIZE = 16000, 400, 512
_MIN_FRAMES, _MAX_FRAMES, _MIN_OTHERS = 20, 128, 4
# Two bands are the step from 44.1 to 48 kHz, and other common slips are near whole shifts too.
_BAND_RATIO = (48000 / 44100) ** 0.5
_SHIFTS = (0, *(sign * n for n in (2, 4, 8, 10, 16, 18, 26) for sign in (1, -1)))
_LOWEST_HZ, _N_BANDS, _WIDTH_BANDS, _MIN_WIDTH_HZ = 200.0, 84, 1.5, 150.0
_MIN_GAIN = 1.06


def spectral_envelopes(samples: Floats, rate_hz: int) -> Floats:
    """Return some frames of speech in dB on a log frequency axis, shape (n_frames, n_bands)."""
    resampled = Audio(samples, rate_hz).resample(_RATE_HZ).samples
    padded = np.pad(resampled, (0, _WINDOW_SAMPLES - len(resampled) % _WINDOW_SAMPLES))
    frames = padded.reshape(-1, _WINDOW_SAMPLES)
    frames = frames[active_blocks(np.square(frames).mean(axis=1, dtype=np.float64) + 1e-12)]
    frames = frames[:: -(-len(frames) // _MAX_FRAMES)] * np.hanning(_WINDOW_SAMPLES)
    powers = np.square(np.abs(np.fft.rfft(frames, _FFT_SIZE))) @ _filters()
    return np.asarray(10 * np.log10(powers + 1e-6 * powers.mean() + 1e-20), np.float32)


def find_speed(own: Floats, others: Sequence[Floats]) -> float:
    """Return about how many times too fast a take plays: 1 if it is right, or too short to tell.

    Each argument holds `spectral_envelopes`. Most of the ``others`` must have the right rate.
    """
    others = [other for other in others if len(other) >= _MIN_FRAMES]
    if len(own) < _MIN_FRAMES or len(others) < _MIN_OTHERS:
        return 1.0
    gains = _gains(own, others)
    return (
        round(float(_BAND_RATIO ** _SHIFTS[gains.argmax()]), 2) if gains.max() > _MIN_GAIN else 1.0
    )


def _gains(own: Floats, others: Sequence[Floats]) -> Floats:
    """Return how much nearer each shift brings the frames to their nearest among the others'."""
    pooled, distances = np.concatenate(others), []
    for shift in _SHIFTS:
        low, high = max(shift, 0), _N_BANDS + min(shift, 0)
        cosines = _shapes(own[:, low:high]) @ _shapes(pooled[:, low - shift : high - shift]).T
        distances.append(1.001 - cosines.max(axis=1).mean())
    return np.asarray(distances[0] / np.array(distances))


def _shapes(bands: Floats) -> Floats:
    """Take away level and tilt, which distance and effort change, and scale to unit length."""
    trends = np.linalg.qr(np.vander(np.linspace(-1, 1, bands.shape[1], dtype=np.float32), 2))[0]
    rest = bands - (bands @ trends @ trends.T).astype(np.float32)
    return np.asarray(rest / (np.linalg.norm(rest, axis=1, keepdims=True) + 1e-9))


@cache
def _filters() -> Floats:
    """Shape (n_bins, n_bands). None is so narrow as to show the pitch."""
    centres_hz = _LOWEST_HZ * _BAND_RATIO ** np.arange(_N_BANDS)
    widths_hz = np.maximum(_WIDTH_BANDS * (_BAND_RATIO - 1) * centres_hz, _MIN_WIDTH_HZ)
    offsets = (np.fft.rfftfreq(_FFT_SIZE, 1 / _RATE_HZ)[:, None] - centres_hz) / widths_hz
    weights = np.maximum(1 - np.abs(offsets), 0)
    return np.asarray(weights / weights.sum(axis=0))
