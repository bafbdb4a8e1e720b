"""Pitch marks: one on the excitation of each period, and evenly spaced ones between."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints, find_runs
from ...core.audiofile import Audio
from ..filters import band_pass
from ..frames import HOP_S
from ..lpc import reflections_at, to_residual
from .peaks import best_path, correlations, edges_between, parabolic_offsets, positive_peaks
from .tracking import PitchRange, track_pitch

_RATE_HZ = 16000
_HOP = round(HOP_S * _RATE_HZ)
_EXCITATION_BAND_HZ = (40.0, 2500.0)
_LEVEL_FRAMES = 7
_PERIOD_RANGE = (0.65, 1.5)
# An edge earns this much for each period that it covers, so that the path covers all it can.
_COVERAGE_WEIGHT = 3.0
_HEIGHT_WEIGHT = 0.3
_DEVIATION_WEIGHT = 3.0
_MAX_LAG = 8
_LOCK_MARKS = 9


class PitchMarks(NamedTuple):
    """``at`` holds rising sample numbers, from the first sample to the last, shape (n_marks,).

    ``polarity`` is 1 if the excitation's peaks point up, and -1 if down.
    """

    at: Ints
    voiced: Bools
    polarity: int


def mark_pitch(
    samples: Floats, rate_hz: int, pitch_range: PitchRange, f0_hz: Floats | None = None
) -> PitchMarks:
    """Mark ``samples``, whose periods and voicing ``f0_hz`` gives on the frame clock.

    Without that track, one is made within ``pitch_range``.
    """
    speech, excitation, polarity = _excitation(samples, rate_hz)
    if f0_hz is None:
        f0_hz = track_pitch(samples, rate_hz, pitch_range)
    voiced_runs: list[Ints] = [
        np.unique(np.rint(_lock_to_periods(speech, run) * rate_hz / _RATE_HZ).astype(np.int64))
        for run in _pulse_runs(speech, excitation, f0_hz)
    ]
    return PitchMarks(*_add_unvoiced_marks(voiced_runs, len(samples), rate_hz), polarity)


def _excitation(samples: Floats, rate_hz: int) -> tuple[Floats, Floats, int]:
    """Return the speech at 16 kHz, its residual with even level and peaks up, and its polarity."""
    speech = Audio(samples.astype(np.float64), rate_hz).resample(_RATE_HZ).samples
    speech = np.pad(speech, (0, 2 * _HOP - len(speech) % _HOP))
    grid = np.arange(0, len(speech) + 1, _HOP)
    # The slope of the glottal flow jumps at each closure, so its derivative has a pulse there.
    slope = np.diff(speech, prepend=0)
    residual = to_residual(slope, grid, reflections_at(slope, _RATE_HZ, grid))
    residual = band_pass(residual, _RATE_HZ, *_EXCITATION_BAND_HZ)
    even = residual / np.interp(np.arange(len(speech)), grid[1:] - _HOP / 2, _levels(residual))
    # Pulses skew the residual their way. Loud stretches have the most say.
    skews = (even * even * even).reshape(-1, _HOP).sum(axis=1)
    polarity = 1 if skews @ _levels(speech) >= 0 else -1
    return speech, polarity * even, polarity


def _levels(signal: Floats) -> Floats:
    """Return the RMS round each 5 ms."""
    powers = np.square(signal).reshape(-1, _HOP).mean(axis=1)
    return np.asarray(np.sqrt(_smooth(powers, _LEVEL_FRAMES) + 1e-20))


def _pulse_runs(speech: Floats, excitation: Floats, f0_hz: Floats) -> list[Ints]:
    """Choose high peaks, about a period apart, round which the waveform repeats."""
    at = positive_peaks(excitation)
    peak_hz = f0_hz[np.rint(at / _HOP).astype(int).clip(max=len(f0_hz) - 1)]
    at, periods = at[peak_hz > 0], _RATE_HZ / peak_hz[peak_hz > 0]
    shortest, longest = np.outer(_PERIOD_RANGE, periods)
    starts, ends = edges = edges_between(at, shortest, longest)
    expected = (periods[starts] + periods[ends]) / 2
    shares = (at[ends] - at[starts]) / expected
    scores = (
        correlations(speech, at[starts], at[ends], expected.astype(np.int64))
        + _HEIGHT_WEIGHT * (excitation[at[starts]] + excitation[at[ends]]) / 2
        - _DEVIATION_WEIGHT * np.abs(np.log(shares))
    )
    path, linked = best_path(at, edges, shares * (_COVERAGE_WEIGHT + scores), longest)
    return [at[path[first - 1 : last]] for first, last in find_runs(linked)]


def _lock_to_periods(speech: Floats, marks: Ints) -> Floats:
    """Space the marks as the waveform repeats, and keep them on their peaks only on average.

    A peak's place is noisy, and PSOLA would turn that noise into roughness.
    """
    drift = np.append(0, np.cumsum(period_errors(speech, marks)))
    return np.asarray(marks + drift - _smooth(drift, _LOCK_MARKS))


def period_errors(speech: Floats, marks: Ints) -> Floats:
    """Return how many samples longer each period of the waveform is than its marks say."""
    periods, shifts = np.diff(marks), np.arange(-_MAX_LAG, _MAX_LAG + 1)
    first, widths = np.repeat(marks[:-1], len(shifts)), np.repeat(periods, len(shifts))
    second = (marks[1:, None] + shifts).ravel().clip(0, len(speech) - 1)
    scores = correlations(speech, first, second, widths).reshape(len(periods), -1)
    best, rows = scores[:, 1:-1].argmax(axis=1) + 1, np.arange(len(periods))
    errors: Floats = shifts[best] + parabolic_offsets(*(scores[rows, best + n] for n in (-1, 0, 1)))
    return errors


def _smooth(values: Floats, width: int) -> Floats:
    taper = np.hanning(width + 2)[1:-1]
    return np.convolve(np.pad(values, width // 2, "edge"), taper / taper.sum(), "valid")


def _add_unvoiced_marks(
    voiced_runs: list[Ints], n_samples: int, rate_hz: int
) -> tuple[Ints, Bools]:
    """Add both ends, and unvoiced marks about 5 ms apart: at least one between any two runs."""
    inner = [run[(run > 0) & (run < n_samples - 1)] for run in voiced_runs]
    inner = [run for run in inner if len(run) > 1]
    ends = [np.array([0]), np.array([max(n_samples - 1, 0)])]
    parts = [*ends, *inner]
    for before, after in pairwise([ends[0], *inner, ends[1]]):
        count = max(round((after[0] - before[-1]) / (HOP_S * rate_hz)), 2)
        parts.append(np.linspace(before[-1], after[0], count + 1).astype(np.int64))
    at = np.unique(np.concatenate(parts))
    return at, np.isin(at, np.concatenate([[-1], *inner]))
