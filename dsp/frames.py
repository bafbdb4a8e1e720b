"""The frame clock. Frame t of any track is centred on t * HOP_S seconds."""

import numpy as np

from ..core.arrays import Floats

HOP_S = 0.005


def frame_count(n_samples: int, rate_hz: int) -> int:
    return n_samples * round(1 / HOP_S) // rate_hz + 1


def frame_times_s(n_frames: int) -> Floats:
    return np.arange(n_frames) * HOP_S
