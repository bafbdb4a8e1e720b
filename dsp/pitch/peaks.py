"""Graphs whose vertices are a signal's peaks, and whose edges are possible pitch periods."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints, compiled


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
    return _best_path(np.searchsorted(at, at - longest), edges.starts, edges.ends, weights)


@compiled
def correlations(samples: Floats, first: Ints, second: Ints, widths: Ints) -> Floats:
    """Return the normalised correlation of each pair of frames, given their centres."""
    result = np.zeros(len(first))
    for n in range(len(first)):
        before = min(widths[n] // 2, first[n], second[n])
        after = min(widths[n] // 2, len(samples) - max(first[n], second[n]))
        one = samples[first[n] - before : first[n] + after]
        other = samples[second[n] - before : second[n] + after]
        product, power, other_power = 0.0, 1e-30, 1e-30
        for i in range(min(len(one), len(other))):
            product += one[i] * other[i]
            power += one[i] * one[i]
            other_power += other[i] * other[i]
        result[n] = product / np.sqrt(power * other_power)
    return result


@compiled
def _best_path(n_far: Ints, starts: Ints, ends: Ints, weights: Floats) -> tuple[Ints, Bools]:
    n_vertices = len(n_far)
    # The extra, last total is that of the empty path, and `leaders[n]` is the best vertex before n.
    totals, leaders = np.zeros(n_vertices + 1), np.full(n_vertices + 1, -1)
    origins, linked = np.full(n_vertices, -1), np.zeros(n_vertices, np.bool_)
    edge = 0
    for n in range(n_vertices):
        origins[n] = leaders[n_far[n]]
        totals[n] = totals[origins[n]]
        while edge < len(ends) and ends[edge] == n:
            if totals[starts[edge]] + weights[edge] > totals[n]:
                totals[n] = totals[starts[edge]] + weights[edge]
                origins[n], linked[n] = starts[edge], True
            edge += 1
        leaders[n + 1] = n if totals[n] > totals[leaders[n]] else leaders[n]
    on_path, n = np.zeros(n_vertices, np.bool_), leaders[n_vertices]
    while n >= 0:
        on_path[n], n = True, origins[n]
    return np.flatnonzero(on_path), linked[on_path]
