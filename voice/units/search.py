"""The cheapest way through a lattice of units."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Bools, Floats, Ints, compiled
from .features import PERIOD

PITCH_WEIGHT, ENERGY_WEIGHT, VOICING_COST = 2.0, 2.0, 1.0


def viterbi_search(
    candidates: Sequence[Ints],
    target_costs: Sequence[Floats],
    join_weights: Floats,
    ends: Floats,
    runs_on: Bools,
) -> tuple[Ints, Floats]:
    """Return a unit for each step, and the cost of the join before it, both of shape (n_steps,).

    Parameters
    ----------
    join_weights : ndarray, shape (n_steps,)
        Of the join before each step; 0 after a pause, so that phrases do not bind each other.
    ends : ndarray, shape (n_units, 2, n_measures)
        The measures of each unit's start and end, scaled to unit variance.
    """
    firsts = np.cumsum([0, *map(len, candidates)])
    units, costs = np.concatenate(candidates), np.concatenate(target_costs, dtype=np.float64)
    heads, tails = (np.ascontiguousarray(ends[units, side]) for side in (0, 1))
    followers = np.where(runs_on[units], units + 1, -1)
    path, joins = _viterbi(firsts, units, followers, costs, join_weights, heads, tails)
    return units[path], joins


@compiled
def _viterbi(
    firsts: Ints,
    units: Ints,
    followers: Ints,
    totals: Floats,
    weights: Floats,
    heads: Floats,
    tails: Floats,
) -> tuple[Ints, Floats]:
    origins, joins = np.full(len(units), -1), np.zeros(len(units))
    for step in range(1, len(firsts) - 1):
        order = firsts[step - 1] + np.argsort(
            totals[firsts[step - 1] : firsts[step]], kind="mergesort"
        )
        for b in range(firsts[step], firsts[step + 1]):
            best = np.inf
            for a in order:
                # No join costs less than nothing, so the rest cannot win.
                if totals[a] >= best:
                    break
                cost = 0.0
                if followers[a] != units[b]:
                    for d in range(1, heads.shape[1] - 1):
                        cost += (tails[a, d] - heads[b, d]) ** 2
                    cost = np.sqrt(cost) + ENERGY_WEIGHT * abs(tails[a, 0] - heads[b, 0])
                    if tails[a, PERIOD] > 0 and heads[b, PERIOD] > 0:
                        cost += PITCH_WEIGHT * abs(tails[a, PERIOD] - heads[b, PERIOD])
                    elif tails[a, PERIOD] > 0 or heads[b, PERIOD] > 0:
                        cost += VOICING_COST
                    cost *= weights[step]
                if totals[a] + cost < best:
                    best, origins[b], joins[b] = totals[a] + cost, a, cost
            totals[b] += best
    path = np.empty(len(firsts) - 1, np.int64)
    path[-1] = firsts[-2] + np.argmin(totals[firsts[-2] :])
    for step in range(len(path) - 1, 0, -1):
        path[step - 1] = origins[path[step]]
    return path, joins[path]
