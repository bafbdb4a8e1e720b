"""The cover with fewest phones, and a proof of how few there could be.

Put a price on each unit. Then no cover costs less than the price of all that is needed, less the
profit on every sentence whose units are worth more than its length (Lagrangian relaxation). The
volume algorithm (Barahona and Anbil 2000) finds good prices, and how surely each sentence belongs.
The surest are fixed, round by round, until what remains is small enough for an integer program.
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
    """``shares`` is how surely each sentence belongs, from 0 to 1."""

    bound: float
    prices: Floats
    shares: Floats


def shortest_cover(cover: Cover) -> tuple[list[int], int]:
    """Return the sentences, and a number of phones under which no cover can lie."""
    chosen: list[int] = []
    prices: Floats = np.zeros(len(cover.needs))
    free, rest, bound = np.arange(len(cover.costs)), cover, None
    while rest.needs.any():
        prices, rest = prices[rest.needs > 0], rest.tightened()
        useful = np.flatnonzero(np.diff(rest.counts.indptr))
        free, rest = free[useful], rest.among(useful)
        # A sentence is forced if the others cannot make up for it.
        slack = rest.counts.sum(axis=0) - rest.needs
        forced = np.flatnonzero(rest.counts.data > slack[rest.counts.indices])
        fixed: Ints = np.unique(np.searchsorted(rest.counts.indptr, forced, "right") - 1)
        if not len(fixed):
            found = _solve_relaxation(
                rest, prices, _FIRST_ROUNDS if bound is None else _LATER_ROUNDS
            )
            if bound is None:
                bound = int(cover.costs[chosen].sum()) + math.ceil(found.bound - 1e-6)
            prices = found.prices
            fixed = (
                _solve_exactly(rest, found)
                if rest.needs.sum() <= _EXACT_EXAMPLES
                else _select_surest(found)
            )
        chosen += free[fixed].tolist()
        others = np.setdiff1d(np.arange(len(free)), fixed)
        free, rest = free[others], rest.after(fixed).among(others)
    chosen = drop_redundant(cover, chosen)
    return chosen, int(cover.costs[chosen].sum()) if bound is None else bound


def _solve_relaxation(cover: Cover, prices: Floats, n_rounds: int) -> _Relaxation:
    """Each round works on the most promising sentences, and is then judged against them all."""
    costs, needs = cover.costs.astype(float), cover.needs.astype(float)
    if not prices.any():
        # At these prices no sentence makes a profit.
        prices = np.full(len(needs), np.inf)
        rates = np.repeat(costs / cover.counts.sum(axis=1), np.diff(cover.counts.indptr))
        np.minimum.at(prices, cover.counts.indices, rates)
    best, pace = _Relaxation(-np.inf, prices, np.zeros(len(costs))), 0.1
    shares, is_core = np.zeros(len(costs)), np.zeros(len(costs), bool)
    for round_ in range(n_rounds + 1):
        losses = costs - cover.counts @ prices
        bound = float(needs @ prices + losses[losses < 0].sum())
        best = (
            _Relaxation(bound, prices, shares)
            if bound > best.bound
            else best._replace(shares=shares)
        )
        if round_ == n_rounds:
            break
        # Sentences stay in the core while they are anywhere near, or the prices would swing.
        is_core &= losses <= np.quantile(losses, min(4 * _core_size(cover) / len(costs), 1))
        is_core[_select_core(cover, losses, _core_size(cover))] = True
        core = np.flatnonzero(is_core)
        prices, found, pace = _volume_ascent(
            cover.among(core), prices, shares[core] if round_ else None, pace, 0.1 * 0.9**round_
        )
        shares = np.zeros(len(costs))
        shares[core] = found
    return best


def _core_size(cover: Cover) -> int:
    return max(_MIN_CORE, int(cover.needs.sum()))


def _select_core(cover: Cover, losses: Floats, size: int) -> Ints:
    """Return the sentences of least loss, and after them enough others to meet every need."""
    order = np.argsort(losses, kind="stable")
    short = np.flatnonzero(cover.held(order[:size]) < 2 * cover.needs)
    holders = cover.counts[:, short][order].tocsc() if len(short) else None
    extras = [
        order[
            holders.indices[holders.indptr[n] : holders.indptr[n + 1]][: 2 * cover.needs[unit] + 1]
        ]
        for n, unit in enumerate(short)
        if holders is not None
    ]
    return np.unique(np.concatenate([order[:size], *extras]))


def _volume_ascent(
    core: Cover, prices: Floats, shares: Floats | None, pace: float, memory: float
) -> tuple[Floats, Floats, float]:
    """Move the prices along the shortfall of the averaged choices."""
    counts, costs, needs = core.counts.astype(float), core.costs.astype(float), core.needs

    def choose(prices: Floats) -> tuple[float, Floats, Floats]:
        losses = costs - counts @ prices
        taken = np.flatnonzero(losses < 0)
        shortfall = needs - counts[taken].sum(axis=0)
        return float(needs @ prices + losses[taken].sum()), (losses < 0).astype(float), shortfall

    bound, taken, _ = choose(prices)
    shares = taken if shares is None else shares
    direction, n_failures = needs - shares @ counts, 0
    for _ in range(_STEPS_PER_ROUND):
        step = np.where((prices > 0) | (direction > 0), direction, 0)
        reach = 0.05 * max(abs(bound), 1.0) / max(float(step @ step), 1e-9)
        trial = np.maximum(prices + pace * reach * step, 0)
        trial_bound, taken, shortfall = choose(trial)
        direction += memory * (shortfall - direction)
        shares = shares + memory * (taken - shares)
        if trial_bound > bound:
            prices, bound, n_failures, pace = trial, trial_bound, 0, min(1.1 * pace, 2.0)
        elif (n_failures := n_failures + 1) % 10 == 0:
            pace = max(0.66 * pace, 1e-5)
    return prices, shares, pace


def _select_surest(found: _Relaxation) -> Ints:
    order = np.argsort(-found.shares, kind="stable")
    count = max(round(_FIXED_SHARE * found.shares.sum()), int((found.shares > _SURE).sum()) // 2, 1)
    return order[:count]


def _solve_exactly(cover: Cover, found: _Relaxation) -> Ints:
    core = _select_core(cover, cover.costs - cover.counts @ found.prices, _EXACT_SENTENCES)
    small = cover.among(core)
    result = milp(
        small.costs,
        constraints=LinearConstraint(small.counts.T.astype(float), lb=small.needs),
        integrality=np.ones(len(core)),
        bounds=Bounds(0, 1),
        options=dict(_EXACT_OPTIONS),
    )
    return core[most_per_phone(small) if result.x is None else result.x > 0.5]
