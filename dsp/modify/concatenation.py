"""Pitch-synchronous concatenation of pieces of recordings."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints

_MAX_FADE_S = 0.02


class Piece(NamedTuple):
    """The unit from sample ``start`` to ``end`` of ``samples``, which should have 40 ms to spare.

    ``marks`` count from the start of ``samples``, and the cuts move to the nearest. The spans say
    how far the smoothing of a join may reach into this piece. ``continues`` says that it follows
    the piece before it in the recording too, so that there is no join to mend.
    """

    samples: Floats
    marks: Ints
    voiced: Bools
    start: int
    end: int
    head_span_s: float = 0.0
    tail_span_s: float = 0.0
    stretch: float = 1.0
    pitch_factor: float = 1.0
    gain: float = 1.0
    continues: bool = False


class Concatenation(NamedTuple):
    """``edges`` has the sample at which each piece starts, and then the end."""

    samples: Floats
    edges: Ints


class Cut(NamedTuple):
    """A piece's marks, which now include both ends of its samples, and the two it is cut at."""

    marks: Ints
    voiced: Bools
    first: int
    last: int


def snap_to_marks(piece: Piece) -> Cut:
    inner = (piece.marks > 0) & (piece.marks < len(piece.samples) - 1)
    marks = np.concatenate([[0], piece.marks[inner], [len(piece.samples)]], dtype=np.int64)
    voiced = np.concatenate([[False], piece.voiced[inner], [False]])
    first, last = np.abs(marks - [[piece.start], [piece.end]]).argmin(axis=1).tolist()
    return Cut(marks, voiced, first, last)


def concatenate(pieces: Sequence[Piece], rate_hz: int) -> Concatenation:
    """Lay each piece's first mark on the last of the one before, and fade over that period.

    Gains apply, but neither stretches nor pitch factors.
    """
    cuts = [snap_to_marks(piece) for piece in pieces]
    edges = np.cumsum([0, *(marks[last] - marks[first] for marks, _, first, last in cuts)])
    joined, period = np.zeros(edges[-1]), 0
    for piece, (marks, _, first, last), edge in zip(pieces, cuts, edges, strict=False):
        if first == last:
            continue
        start, end = marks[first], marks[last]
        width = min(period, start, round(_MAX_FADE_S * rate_hz))
        rise = np.sin(np.pi / 2 * np.arange(width) / max(width, 1)) ** 2
        overlap = joined[edge - width : edge]
        overlap += rise * (piece.gain * piece.samples[start - width : start] - overlap)
        joined[edge : edge + end - start] = piece.gain * piece.samples[start:end]
        period = end - marks[last - 1]
    return Concatenation(joined, edges)
