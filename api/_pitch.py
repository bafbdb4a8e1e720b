"""Tracking a recording's pitch."""

from pathlib import Path
from typing import NamedTuple

from ..core.arrays import Floats
from ..core.audiofile import read_audio
from ..core.errors import InputError
from ..dsp.frames import frame_times_s
from ..dsp.pitch.tracking import ANY_SPEAKER, METHODS, PitchRange, estimate_f0

_LIMITS_HZ = (40, 1500)
_MIN_RANGE_RATIO = 1.25


class PitchTrack(NamedTuple):
    """A row every 5 ms, shape (n_frames,). ``hz`` is 0 where there is no voicing."""

    seconds: Floats
    hz: Floats


def measure_pitch(
    audio: str | Path,
    *,
    floor_hz: float | None = None,
    ceiling_hz: float | None = None,
    method: str = "combined",
) -> PitchTrack:
    """Track a recording's pitch. The default range suits men, women and children."""
    if method not in METHODS:
        raise InputError(f"There is no method `{method}`. Choose from {', '.join(METHODS)}.")
    low_hz = ANY_SPEAKER.floor_hz if floor_hz is None else floor_hz
    high_hz = ANY_SPEAKER.ceiling_hz if ceiling_hz is None else ceiling_hz
    if not _LIMITS_HZ[0] <= low_hz <= high_hz / _MIN_RANGE_RATIO or high_hz > _LIMITS_HZ[1]:
        raise InputError(
            f"Pitch cannot be sought from {low_hz:g} to {high_hz:g} Hz. Stay within "
            f"{_LIMITS_HZ[0]} to {_LIMITS_HZ[1]} Hz, with the ceiling at least "
            f"{_MIN_RANGE_RATIO} times the floor."
        )
    f0_hz = estimate_f0(*read_audio(Path(audio)), PitchRange(low_hz, high_hz), method)
    return PitchTrack(frame_times_s(len(f0_hz)), f0_hz)
