"""PSOLA's short-time signals, or grains: the residual round each pitch mark, with its filter."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints, compiled
from ..lpc import reflections_at, to_residual
from .concatenation import Piece, snap_to_marks

# Marks analysed beyond each cut. The inverse filter has settled after one.
_SPARE_MARKS = 2
_SINC_HALF_WIDTH = 8
_SINC_STEPS = 32


class Grains(NamedTuple):
    """A row for each mark of the joined pieces. The last only ends the period before it.

    A grain lies in ``residual`` round its centre, from ``leads`` samples before it until
    ``periods`` after it. ``voiced`` tells of that period, and ``owners`` numbers its piece.
    """

    residual: Floats
    centres: Ints
    leads: Ints
    periods: Ints
    voiced: Bools
    owners: Ints
    reflections: Floats


def analyse_pieces(pieces: Sequence[Piece], rate_hz: int) -> Grains | None:
    """Return None if no piece is as long as one period."""
    cuts = [(n, cut) for n, cut in enumerate(map(snap_to_marks, pieces)) if cut.first < cut.last]
    parts, offset = [], 0
    for owner, (marks, voiced, first, last) in cuts:
        samples = np.multiply(pieces[owner].samples, pieces[owner].gain, dtype=np.float64)
        low, high = max(first - _SPARE_MARKS, 0), last + _SPARE_MARKS
        reflections = reflections_at(samples, rate_hz, marks[low : high + 1])
        rows = np.arange(first, last + (owner == cuts[-1][0]))
        following = np.minimum(rows + 1, len(marks) - 1)
        parts.append(
            Grains(
                residual=to_residual(samples, marks[low : high + 1], reflections),
                centres=marks[rows] + offset,
                leads=marks[rows] - marks[np.maximum(rows - 1, 0)],
                periods=marks[following] - marks[rows],
                voiced=voiced[rows] & voiced[following],
                owners=np.full(len(rows), owner),
                reflections=reflections[rows - low],
            )
        )
        offset += len(samples)
    return Grains(*map(np.concatenate, zip(*parts, strict=True))) if parts else None


def overlap_add(grains: Grains, chosen: Ints, at: Floats, gains: Floats) -> Floats:
    """Centre the ``chosen`` grains on the marks ``at``, which may lie between samples."""
    centres, leads, periods = grains.centres[chosen], grains.leads[chosen], grains.periods[chosen]
    noisy = ~(grains.voiced | np.append(False, grains.voiced[:-1]))[chosen]
    # Noise that repeats would buzz, so a repeat is taken from elsewhere, and signs are shuffled.
    repeats = noisy & np.append(False, np.diff(chosen) == 0)
    uncorrelated = noisy[1:] & noisy[:-1] & ((np.diff(chosen) != 1) | repeats[:-1])
    if repeats.any():
        shifts, signs = np.random.default_rng(0).uniform(-1, 1, (2, len(chosen)))
        centres = centres + (repeats * shifts * np.minimum(leads, periods) / 2).astype(np.int64)
        flips = np.cumsum(np.append(False, uncorrelated) & (signs < 0))
        gains = np.where(noisy & (flips % 2 == 1), -gains, gains)
    marks = np.rint(at).astype(np.int64)
    # A grain stops short of the next pulse, both where that was and where it now is.
    leads = np.minimum(leads, np.diff(marks, prepend=0))
    periods = np.minimum(periods, np.diff(marks, append=marks[-1]))
    delays = np.rint((at - marks + 0.5) * _SINC_STEPS).astype(np.int64)
    kernels = _delay_kernels()[delays] * gains[:, None]
    residual = np.pad(grains.residual, margin := leads.max() + periods.max() + _SINC_HALF_WIDTH)
    return _overlap_add(residual, centres + margin, leads, periods, marks, kernels, uncorrelated)


@cache
def _delay_kernels() -> Floats:
    """Return filters that delay by -0.5 to 0.5 samples, shape (n_steps + 1, n_taps)."""
    delays = np.linspace(-0.5, 0.5, _SINC_STEPS + 1)[:, None]
    distances = np.arange(-_SINC_HALF_WIDTH, _SINC_HALF_WIDTH + 1) + delays
    window = np.cos(np.pi / 2 * distances / (_SINC_HALF_WIDTH + 1)) ** 2
    return np.asarray(np.sinc(distances) * window)


@compiled
def _overlap_add(
    residual: Floats,
    centres: Ints,
    leads: Ints,
    periods: Ints,
    marks: Ints,
    kernels: Floats,
    uncorrelated: Bools,
) -> Floats:
    result = np.zeros(marks[-1])
    for k in range(len(marks)):
        lead, period = leads[k], periods[k]
        grain = np.zeros(lead + period)
        for tap in range(kernels.shape[1]):
            source, weight = residual[centres[k] - lead - _SINC_HALF_WIDTH + tap :], kernels[k, tap]
            for i in range(len(grain)):
                grain[i] += weight * source[i]
        for side, width in ((-1, lead), (1, period)):
            phase, turn = 1 + 0j, np.exp(0.5j * np.pi / max(width, 1))
            for step in range(width):
                # Uncorrelated noises add in power, not in amplitude.
                fade = phase.real if uncorrelated[min(k, k + side)] else phase.real**2
                phase *= turn
                if step or side > 0:
                    result[marks[k] + side * step] += fade * grain[lead + side * step]
    return result
