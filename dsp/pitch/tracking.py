"""Pitch tracks, and a speaker's range."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.audiofile import Audio
from ..filters import band_pass
from ..frames import HOP_S, frame_count, frame_times_s
from .peak_graph import RATE_HZ, graph_tracks
from .voting import vote

_BLOCK_S = 60
_LOW_PASS_HZ = 800.0
_PERIODS_PER_WINDOW = 3
_STEPS_PER_OCTAVE = 4
_MIN_VOICED_FRAMES = 20


class PitchRange(NamedTuple):
    floor_hz: float
    ceiling_hz: float


ANY_SPEAKER = PitchRange(55.0, 650.0)


def track_pitch(samples: Floats, rate_hz: int, pitch_range: PitchRange) -> Floats:
    """Return F0 in Hz on the frame clock, shape (n_frames,); 0 marks an unvoiced frame.

    This is the track to make speech from. Its voicing reaches one frame further each way than
    the measured one, because a first or last period that is treated as noise sounds hoarse.
    """
    f0_hz = np.pad(estimate_f0(samples, rate_hz, pitch_range, "combined"), 1)
    return np.where(f0_hz[1:-1] > 0, f0_hz[1:-1], np.maximum(f0_hz[:-2], f0_hz[2:]))


def estimate_f0(samples: Floats, rate_hz: int, pitch_range: PitchRange, method: str) -> Floats:
    """Return F0 by one of `METHODS`, in the form that `track_pitch` does."""
    f0_hz, per_s = np.zeros(frame_count(len(samples), rate_hz)), round(1 / HOP_S)
    n_seconds = len(samples) // rate_hz + 1
    # Each block is tracked with a second to spare on both sides.
    edges_s = np.linspace(0, n_seconds, n_seconds // _BLOCK_S + 2).astype(int)
    for start_s, end_s in pairwise(edges_s):
        lead_s = min(start_s, 1)
        block = samples[(start_s - lead_s) * rate_hz : (end_s + 1) * rate_hz]
        found_hz = METHODS[method](block, rate_hz, pitch_range)[lead_s * per_s :]
        f0_hz[start_s * per_s : end_s * per_s] = found_hz[: (end_s - start_s) * per_s]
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


def _praat_pitch(samples: Floats, rate_hz: int, pitch_range: PitchRange) -> Floats:
    import parselmouth

    # Padding lets Praat's first and last windows reach the edges of even a very short clip.
    margin = round(_PERIODS_PER_WINDOW / pitch_range.floor_hz * rate_hz)
    sound = parselmouth.Sound(np.pad(samples.astype(np.float64), margin), rate_hz)
    pitch = sound.to_pitch_ac(HOP_S, pitch_range.floor_hz, pitch_ceiling=pitch_range.ceiling_hz)
    times_s = frame_times_s(frame_count(len(samples), rate_hz)) + margin / rate_hz
    nearest = np.rint((times_s - pitch.x1) / HOP_S).astype(int).clip(0, pitch.nx - 1)
    return np.asarray(pitch.selected_array["frequency"][nearest])


def _graph_pitch(samples: Floats, rate_hz: int, pitch_range: PitchRange) -> Floats:
    """Keep the sign of the waveform that gives more voiced frames."""
    return max(graph_tracks(samples, rate_hz, pitch_range), key=np.count_nonzero)


def _combined_pitch(samples: Floats, rate_hz: int, pitch_range: PitchRange) -> Floats:
    """Praat's long window holds on through noise; the graph's single periods find the edges."""
    n_frames = frame_count(len(samples), rate_hz)
    # One hop of padding makes up for a frame that rounding could lose.
    padded = np.pad(samples.astype(np.float64), (0, round(HOP_S * rate_hz)))
    speech = Audio(padded, rate_hz).resample(RATE_HZ).samples
    low_passed = band_pass(speech, RATE_HZ, 0, _LOW_PASS_HZ, order=1)
    praat_hz = _praat_pitch(low_passed, RATE_HZ, pitch_range)
    tracks = [praat_hz, *graph_tracks(speech, RATE_HZ, pitch_range)]
    return vote(speech, RATE_HZ, np.column_stack(tracks)[:n_frames], np.array([1, 0.5, 0.5]))


METHODS = {"combined": _combined_pitch, "graph": _graph_pitch, "praat": _praat_pitch}
