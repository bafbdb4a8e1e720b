"""The shortest cover by Lagrangian relaxation, with a lower bound on its number of phones.

Each unit has a multiplier, or price. No cover costs less than the price of all that is needed, plus
the negative reduced costs of the sentences. The volume algorithm (Barahona and Anbil 2000) raises
this bound and estimates the primal solution. The sentences nearest to 1 in it are fixed, round by
round, until what remains is small enough for an integer program.
Nothing depends on the clock, so the same pool always gives the same script.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from ...core.arrays import Floats, Ints
from .greedy import Cover, drop_redundant, most_per_phone

_FIRST_ROUNDS, _LATER_ROUNDS = 30, 3
_STEPS_PER_ROUND = 100
_MIN_CORE = 10_000
_EXACT_EXAMPLES = 250
_EXACT_SENTENCES = 1500
_EXACT_OPTIONS = {"mip_rel_gap": 0.001, "node_limit": 50}
_SURE, _FIXED_SHARE = 0.9, 0.15


class _Relaxation(NamedTuple):
    """``primal`` is each sentence's fractional membership, from 0 to 1."""

    bound: float
    prices: Floats
    primal: Floats


def shortest_cover(cover: Cover) -> tuple[list[int], int]:
    """Return the sentences, and a number of phones under which no cover can lie."""
    chosen: list[int] = []
    prices: Floats = np.zeros(len(cover.needs))
    free, rest, bound = np.arange(len(cover.costs)), cover, None
    while rest.needs.any():
        prices, rest = prices[rest.needs > 0], rest.tighten()
        useful = np.flatnonzero(np.diff(rest.counts.indptr))
        free, rest = free[useful], rest.subset(useful)
        # A sentence is forced if the others cannot make up for it.
        slack = rest.counts.sum(axis=0) - rest.needs
        forced = np.flatnonzero(rest.counts.data > slack[rest.counts.indices])
        fixed: Ints = np.unique(np.searchsorted(rest.counts.indptr, forced, "right") - 1)
        if not len(fixed):
            n_rounds = _FIRST_ROUNDS if bound is None else _LATER_ROUNDS
            found = _solve_relaxation(rest, prices, n_rounds)
            if bound is None:
                bound = int(cover.costs[chosen].sum()) + math.ceil(found.bound - 1e-6)
            prices, is_small = found.prices, rest.needs.sum() <= _EXACT_EXAMPLES
            fixed = _solve_exactly(rest, found) if is_small else _select_surest(found)
        chosen += free[fixed].tolist()
        others = np.setdiff1d(np.arange(len(free)), fixed)
        free, rest = free[others], rest.residual(fixed).subset(others)
    chosen = drop_redundant(cover, chosen)
    return chosen, int(cover.costs[chosen].sum()) if bound is None else bound


def _solve_relaxation(cover: Cover, prices: Floats, n_rounds: int) -> _Relaxation:
    """Each round works on the most promising sentences, and is then judged against them all."""
    costs, needs = cover.costs.astype(float), cover.needs.astype(float)
    if not prices.any():
        # At these prices no reduced cost is negative.
        prices = np.full(len(needs), np.inf)
        rates = np.repeat(costs / cover.counts.sum(axis=1), np.diff(cover.counts.indptr))
        np.minimum.at(prices, cover.counts.indices, rates)
    best, step = _Relaxation(-np.inf, prices, np.zeros(len(costs))), 0.1
    primal, is_core = np.zeros(len(costs)), np.zeros(len(costs), bool)
    core_size = max(_MIN_CORE, int(cover.needs.sum()))
    for round_ in range(n_rounds + 1):
        reduced = costs - cover.counts @ prices
        bound = float(needs @ prices + reduced[reduced < 0].sum())
        best = best._replace(primal=primal)
        if bound > best.bound:
            best = _Relaxation(bound, prices, primal)
        if round_ == n_rounds:
            break
        # Sentences stay in the core while they are anywhere near, or the prices would swing.
        is_core &= reduced <= np.quantile(reduced, min(4 * core_size / len(costs), 1))
        is_core[_select_core(cover, reduced, core_size)] = True
        core = np.flatnonzero(is_core)
        start, weight = primal[core] if round_ else None, 0.1 * 0.9**round_
        prices, found, step = _volume_ascent(cover.subset(core), prices, start, step, weight)
        primal = np.zeros(len(costs))
        primal[core] = found
    return best


def _select_core(cover: Cover, reduced: Floats, size: int) -> Ints:
    """Return the sentences of least reduced cost, and enough others to meet every need."""
    order = np.argsort(reduced, kind="stable")
    short = np.flatnonzero(cover.unit_counts(order[:size]) < 2 * cover.needs)
    extras = []
    if len(short):
        by_unit = cover.counts[:, short][order].tocsc()
        holders = np.split(by_unit.indices, by_unit.indptr[1:-1])
        extras = [order[r[: 2 * n + 1]] for r, n in zip(holders, cover.needs[short], strict=True)]
    return np.unique(np.concatenate([order[:size], *extras]))


def _volume_ascent(
    core: Cover, prices: Floats, primal: Floats | None, step_size: float, averaging: float
) -> tuple[Floats, Floats, float]:
    """Move the prices along the averaged subgradient."""
    counts, costs, needs = core.counts.astype(float), core.costs.astype(float), core.needs

    def choose(prices: Floats) -> tuple[float, Floats, Floats]:
        reduced = costs - counts @ prices
        taken = np.flatnonzero(reduced < 0)
        shortfall = needs - counts[taken].sum(axis=0)
        return float(needs @ prices + reduced[taken].sum()), (reduced < 0).astype(float), shortfall

    bound, taken, _ = choose(prices)
    primal = taken if primal is None else primal
    direction, n_failures = needs - primal @ counts, 0
    for _ in range(_STEPS_PER_ROUND):
        step = np.where((prices > 0) | (direction > 0), direction, 0)
        scale = 0.05 * max(abs(bound), 1.0) / max(float(step @ step), 1e-9)
        trial = np.maximum(prices + step_size * scale * step, 0)
        trial_bound, taken, shortfall = choose(trial)
        direction += averaging * (shortfall - direction)
        primal = primal + averaging * (taken - primal)
        if trial_bound > bound:
            prices, bound, n_failures, step_size = trial, trial_bound, 0, min(1.1 * step_size, 2.0)
        elif (n_failures := n_failures + 1) % 10 == 0:
            step_size = max(0.66 * step_size, 1e-5)
    return prices, primal, step_size


def _select_surest(found: _Relaxation) -> Ints:
    order = np.argsort(-found.primal, kind="stable")
    count = max(round(_FIXED_SHARE * found.primal.sum()), int((found.primal > _SURE).sum()) // 2, 1)
    return order[:count]


def _solve_exactly(cover: Cover, found: _Relaxation) -> Ints:
    core = _select_core(cover, cover.costs - cover.counts @ found.prices, _EXACT_SENTENCES)
    small = cover.subset(core)
    result = milp(
        small.costs,
        constraints=LinearConstraint(small.counts.T.astype(float), lb=small.needs),
        integrality=np.ones(len(core)),
        bounds=Bounds(0, 1),
        options=dict(_EXACT_OPTIONS),
    )
    return core[most_per_phone(small) if result.x is None else result.x > 0.5]
