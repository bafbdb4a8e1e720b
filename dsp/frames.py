"""The frame clock. Frame t of any track is centred on t * HOP_S seconds."""

import numpy as np

from ..core.arrays import Floats, Ints

HOP_S = 0.005


def frame_count(n_samples: int, rate_hz: int) -> int:
    return n_samples * round(1 / HOP_S) // rate_hz + 1


def frame_times_s(n_frames: int) -> Floats:
    return np.arange(n_frames) * HOP_S


def space_edges(edges: Ints, min_frames: int) -> Ints:
    """Move the inner ``edges`` until all are ``min_frames`` apart. There must be room."""
    ramp = min_frames * np.arange(len(edges))
    slack = (edges - ramp).clip(edges[0], edges[-1] - ramp[-1])
    later, earlier = np.maximum.accumulate(slack), np.minimum.accumulate(slack[::-1])[::-1]
    return np.asarray((later + earlier) // 2 + ramp)
