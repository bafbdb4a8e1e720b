"""Pitch tracks by Praat's autocorrelation method, and a speaker's range."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from .frames import HOP_S, frame_count, frame_times_s

_PERIODS_PER_WINDOW = 3
_STEPS_PER_OCTAVE = 4
_MIN_VOICED_FRAMES = 20


class PitchRange(NamedTuple):
    floor_hz: float
    ceiling_hz: float


ANY_SPEAKER = PitchRange(55.0, 650.0)


def track_pitch(samples: Floats, rate_hz: int, pitch_range: PitchRange) -> Floats:
    """Return F0 in Hz on the frame clock, shape (n_frames,); 0 marks an unvoiced frame."""
    import parselmouth

    # Padding lets Praat's first and last windows reach the edges of even a very short clip.
    margin = round(_PERIODS_PER_WINDOW / pitch_range.floor_hz * rate_hz)
    sound = parselmouth.Sound(np.pad(samples.astype(np.float64), margin), rate_hz)
    pitch = sound.to_pitch_ac(
        time_step=HOP_S,
        pitch_floor=pitch_range.floor_hz,
        pitch_ceiling=pitch_range.ceiling_hz,
        voicing_threshold=0.4,
        silence_threshold=0.02,
    )
    times_s = frame_times_s(frame_count(len(samples), rate_hz)) + margin / rate_hz
    nearest = np.rint((times_s - pitch.x1) / HOP_S).astype(int).clip(0, pitch.nx - 1)
    f0_hz: Floats = pitch.selected_array["frequency"][nearest]
    return f0_hz


def speaker_range(f0_hz: Floats) -> PitchRange:
    """Choose search limits from tracks made with `ANY_SPEAKER`, shape (n_frames,).

    The limits follow the quartiles, which octave errors hardly move. They are rounded to quarter
    octaves, so that a new take seldom changes them.
    """
    voiced = f0_hz[f0_hz > 0]
    if len(voiced) < _MIN_VOICED_FRAMES:
        return ANY_SPEAKER
    limits = np.percentile(voiced, [25, 75]) * [0.62, 2.0]
    steps = np.round(_STEPS_PER_OCTAVE * np.log2(limits / 100))
    floor_hz, ceiling_hz = np.round(100 * 2 ** (steps / _STEPS_PER_OCTAVE))
    return PitchRange(max(float(floor_hz), 42.0), float(ceiling_hz))
