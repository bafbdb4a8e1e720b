"""Levenshtein alignment of short sequences, and what is derived from it."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from .arrays import Floats, Ints

T = TypeVar("T")

Pair = tuple[int | None, int | None]


def align_sequences(
    first: Sequence[T], second: Sequence[T], cost: Callable[[T, T], float] | None = None
) -> list[Pair]:
    """Return the indices that Levenshtein's alignment pairs; None stands opposite a gap.

    A gap costs 1. A pair costs ``cost``, by default 1 if the two differ.
    """
    cost = cost or (lambda a, b: float(a != b))
    ramp = np.arange(len(second) + 1.0)
    pair_costs = {a: np.array([cost(a, b) for b in second]) for a in set(first)}
    totals = [ramp]
    for item in first:
        row = totals[-1] + 1
        row[1:] = np.minimum(row[1:], totals[-1][:-1] + pair_costs[item])
        totals.append(np.minimum.accumulate(row - ramp) + ramp)
    pairs: list[Pair] = []
    i, j = len(first), len(second)
    while i or j:
        reached = totals[i][j] + 1e-9
        if i and j and totals[i - 1][j - 1] + pair_costs[first[i - 1]][j - 1] <= reached:
            i, j = i - 1, j - 1
            pairs.append((i, j))
        elif i and totals[i - 1][j] + 1 <= reached:
            i -= 1
            pairs.append((i, None))
        else:
            j -= 1
            pairs.append((None, j))
    return pairs[::-1]


def count_edits(reference: Sequence[T], test: Sequence[T]) -> tuple[int, int, int]:
    """Return how many items ``test`` substitutes, deletes and inserts."""
    pairs = align_sequences(reference, test)
    return (
        sum(i is not None and j is not None and reference[i] != test[j] for i, j in pairs),
        sum(j is None for _, j in pairs),
        sum(i is None for i, _ in pairs),
    )


def transfer_boundaries(
    first: Sequence[T],
    edges: Floats | Ints,
    second: Sequence[T],
    cost: Callable[[T, T], float] | None = None,
) -> Ints:
    """Give ``second`` the times of ``first``, whose items lie between ``edges``.

    Both keep their outer edges. An item with no partner shares the time of the one before it.
    Returns shape (len(second) + 1,).
    """
    starts = {j: edges[i] for i, j in align_sequences(first, second, cost) if i is not None and j}
    known = {0: edges[0], **starts, len(second): edges[-1]}
    spread = np.interp(np.arange(len(second) + 1), list(known), list(known.values()))
    return np.array(np.rint(spread), np.int64)
