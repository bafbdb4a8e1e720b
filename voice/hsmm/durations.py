"""Faster and slower speech, by the durations of states or by the clock of the frames."""

import numpy as np

from ...core.arrays import Floats, Ints
from ...dsp.vocoder.parameters import Frames
from .states import StateSequence

# Speech read as fast as is still intelligible is about this much shorter (Toman 2016).
USUAL_DURATION_RATIO = 1 / 1.55
_MAX_STEP, _BISECTIONS = 1e6, 60


def scale_durations(plan: StateSequence, rate: float, method: str) -> Floats:
    """Return each state's frames, so that the speech is ``rate`` times as fast.

    No state shrinks below a frame, so the whole may be left too long. Pauses scale evenly by any
    method, as their variances say only how the recordings were cut.
    """
    give = {
        "linear": np.ones(len(plan)),
        "variance": plan.spread,
        "interpolation": 1
        - np.where(plan.duration_ratios < 1, plan.duration_ratios, USUAL_DURATION_RATIO),
    }[method][plan.is_speech]
    normal = plan.frames[plan.is_speech].astype(np.float64)

    def moved(step: float) -> Floats:
        frames: Floats = np.maximum(normal * (1 + step * give), np.minimum(normal, 1))
        return frames

    low, high = -_MAX_STEP, _MAX_STEP
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if moved(middle).sum() < normal.sum() / rate else (low, middle)
    frames = plan.frames.astype(np.float64) / rate
    frames[plan.is_speech] = moved(high)
    return frames


def warp_time(edges: Ints, phone_frames: Floats) -> tuple[Floats, Floats]:
    """Make the phones between ``edges`` last ``phone_frames``, shape (n_phones,).

    Return where among the old frames each new one lies, and the new edges.
    """
    moved = np.append(0, np.cumsum(phone_frames))
    n_frames = max(round(moved[-1]), 1)
    moved *= n_frames / moved[-1]
    return np.interp(np.arange(n_frames) + 0.5, moved, edges) - 0.5, moved


def resample_frames(frames: Frames, places: Floats) -> Frames:
    """Read the frames at another pace. No state is lost, and no pitch period is cut."""
    nearest = frames[np.rint(places).astype(np.int64).clip(0, len(frames) - 1)]
    return Frames(resample_track(frames.cepstra, places), nearest.f0_hz, nearest.aperiodicity_db)


def resample_track(track: Floats, places: Floats) -> Floats:
    """Interpolate along the first axis of ``track``, at frames that need not be whole."""
    places = places.clip(0, len(track) - 1)
    before = places.astype(np.int64)
    shares = (places - before).astype(track.dtype).reshape(-1, *[1] * (track.ndim - 1))
    after = np.minimum(before + 1, len(track) - 1)
    values: Floats = (1 - shares) * track[before] + shares * track[after]
    return values
