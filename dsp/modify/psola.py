"""LP-PSOLA: new pitch and durations, by moving the periods of the residual and filtering again."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Bools, Floats, Ints, compiled
from ..frames import frame_count, frame_times_s
from ..lpc import from_residual
from .concatenation import Concatenation, Piece
from .contours import Contour
from .grains import analyse_pieces, overlap_add
from .joins import smooth_joins

# A contour cannot move a period by more than this factor.
_MAX_CONTOUR_FACTOR = 2.0


def resynthesise(
    pieces: Sequence[Piece],
    rate_hz: int,
    *,
    smooths_joins: bool = False,
    contour: Contour | None = None,
) -> Concatenation:
    """Join pieces, each with its stretch, pitch factor and gain.

    ``contour`` turns the pitch that they would then have into the one wanted. Whatever nothing
    modifies comes out as it was recorded.
    """
    grains = analyse_pieces(pieces, rate_hz)
    if grains is None:
        return Concatenation(np.zeros(0), np.zeros(len(pieces) + 1, np.int64))
    owners = grains.owners
    stretches = np.array([piece.stretch for piece in pieces], np.float64)[owners]
    factors = np.where(grains.voiced, np.array([p.pitch_factor for p in pieces])[owners], 1.0)
    joins = np.flatnonzero(np.diff(owners)) + 1
    joins = joins[[not pieces[owner].continues for owner in owners[joins]]]
    if smooths_joins:
        grains, lengthening = smooth_joins(grains, joins, pieces, rate_hz)
        stretches *= lengthening
    onsets = np.append(0, np.cumsum(grains.periods * stretches)[:-1])
    if contour is not None and grains.voiced.any():
        periods = grains.periods / factors
        factors *= _contour_factors(periods, grains.voiced, onsets, joins, contour, rate_hz)
    at, chosen = _place_marks(onsets, grains.periods / factors, (factors == 1) & (stretches == 1))
    marks = np.rint(at).astype(np.int64)
    # More pulses a second would be louder, and fewer softer.
    residual = overlap_add(grains, chosen, at, factors[chosen] ** -0.5)
    samples = from_residual(residual, marks, grains.reflections[chosen])
    firsts = np.searchsorted(owners[:-1], np.arange(len(pieces) + 1))
    return Concatenation(samples, np.append(0, marks[np.searchsorted(chosen, firsts[1:])]))


def _contour_factors(
    periods: Floats, voiced: Bools, onsets: Floats, joins: Ints, contour: Contour, rate_hz: int
) -> Floats:
    """Return the factor by which ``contour`` raises each grain's pitch, shape (n_grains,)."""
    frames = frame_times_s(frame_count(int(onsets[-1]), rate_hz)) * rate_hz
    # The track leaves out the jitter of single periods, which so survives any contour.
    linked = voiced[1:] & voiced[:-1]
    linked[joins - 1] = False
    steps = np.diff(periods) * linked / 4
    steady = periods + np.append(steps, 0) - np.append(0, steps)
    active = np.searchsorted(onsets, frames, "right") - 1
    f0_hz = np.where(voiced, rate_hz / steady.clip(1), 0.0)[active]
    wanted_hz = contour(f0_hz, np.searchsorted(frames, onsets[joins]))
    factors = np.divide(wanted_hz, f0_hz, out=np.ones_like(f0_hz), where=f0_hz * wanted_hz > 0)
    # A grain takes the first frame that it sounds in. A high voice has some that sound in none.
    own = np.searchsorted(frames, onsets).clip(max=len(frames) - 1)
    sides = np.searchsorted(joins, np.arange(len(onsets)), "right")
    own -= (sides[active[own]] != sides) | ~voiced[active[own]]
    factors = factors[own.clip(0)].clip(1 / _MAX_CONTOUR_FACTOR, _MAX_CONTOUR_FACTOR)
    return np.where(voiced, factors, 1.0)


@compiled
def _place_marks(onsets: Floats, periods: Floats, untouched: Bools) -> tuple[Floats, Ints]:
    """Return the new marks, in samples, and for each the grain that is due nearest to it."""
    at, chosen = [0.0], [0]
    while chosen[-1] < len(onsets) - 1:
        grain = chosen[-1]
        mark = at[-1] + max(periods[grain], 1.0)
        if untouched[grain]:
            mark, grain = np.rint(mark), grain + 1
        else:
            while grain < len(onsets) - 1 and onsets[grain + 1] - mark < mark - onsets[grain]:
                grain += 1
        at.append(mark)
        chosen.append(grain)
    return np.array(at), np.array(chosen)
