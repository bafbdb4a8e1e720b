"""Graphs whose vertices are a signal's peaks, and whose edges are possible pitch periods."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from .._native import correlate_frames, find_heaviest_path


class Edges(NamedTuple):
    """Vertex numbers, shape (n_edges,), in the order of ``ends``."""

    starts: Ints
    ends: Ints


def positive_peaks(signal: Floats) -> Ints:
    inner = signal[1:-1]
    return np.flatnonzero((inner > 0) & (inner > signal[:-2]) & (inner >= signal[2:])) + 1


def parabolic_offsets(before: Floats, peak: Floats, after: Floats) -> Floats:
    """Return how far the top of a parabola through three values lies from the middle one."""
    curvature = np.minimum(before - 2 * peak + after, -1e-30)
    return (0.5 * (before - after) / curvature).clip(-0.5, 0.5)


def edges_between(at: Ints, shortest: Floats | float, longest: Floats | float) -> Edges:
    """Link each vertex to all that lie from ``shortest`` to ``longest`` samples before it."""
    first = np.searchsorted(at, at - longest)
    counts = np.searchsorted(at, at - shortest, "right") - first
    ends = np.repeat(np.arange(len(at)), counts)
    return Edges(np.arange(len(ends)) + (first + counts - np.cumsum(counts))[ends], ends)


def best_path(
    at: Ints, edges: Edges, weights: Floats, longest: Floats | float
) -> tuple[Ints, Bools]:
    """Return the vertices of the heaviest path, and which of them it reaches by an edge.

    The path may also leap more than ``longest`` samples, which earns nothing.
    """
    is_on_path, is_linked = np.empty((2, len(at)), bool)
    n_far, weights = np.searchsorted(at, at - longest), weights.astype(np.float64)
    starts, ends = (own.astype(np.int64) for own in edges)
    find_heaviest_path(n_far, starts, ends, weights, is_on_path, is_linked)
    return np.flatnonzero(is_on_path), is_linked[is_on_path]


def correlations(samples: Floats, first: Ints, second: Ints, widths: Ints) -> Floats:
    """Return the normalised correlation of each pair of frames, given their centres."""
    result = np.empty(len(first))
    correlate_frames(samples, first, second, widths, result)
    return result
