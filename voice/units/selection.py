"""Choosing the units of a sentence."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...text.phones import Phone, nearest_phone
from .costs import TargetCosts, join_weight
from .features import PERIOD, effort_features, join_scales
from .inventory import Inventory, Unit
from .names import word_edges
from .search import viterbi_search
from .targets import Targets

FALLBACK = 0
_UNNAMED_COST = 0.3
_SHORTLIST = 40
# A recorded unit that costs more, with its joins, loses to the model's own speech.
_SYNTHETIC_COST = 1.0
# Of the distance between effort envelopes: from a unit to its target, and across a join.
_EFFORT, _JOIN_EFFORT = 1.0, 2.0


class Selection(NamedTuple):
    """For each half-phone: its unit, the level of its name or `FALLBACK`, and what it costs."""

    units: list[Unit]
    levels: Ints
    target_costs: Floats
    join_costs: Floats


class _Step(NamedTuple):
    """``named`` are the units that have the right name at ``level``, and ``free`` those of them
    that also have the right word beside them. A step that ``is_open`` may take any other too.
    """

    level: int
    named: Ints
    free: Bools
    is_open: bool


class Selector:
    def __init__(self, inventory: Inventory) -> None:
        self.inventory = inventory
        units = inventory.units
        self._scales = join_scales(units.ends)
        self._ends = units.ends.astype(np.float32) * self._scales
        self._costs = TargetCosts(inventory)

    def select(
        self,
        targets: Targets,
        *,
        is_strict: bool,
        synthesise: Callable[[], Inventory] | None = None,
        efforts: Floats | None = None,
    ) -> Selection:
        """``synthesise`` gives the model's own units, one for each target, at a fixed cost.

        ``efforts``, shape (n_halves, N_EFFORT), are those that are predicted, if any was asked for.
        """
        steps, at_edge = list(self._steps(targets, is_strict)), word_edges(targets.tokens).tolist()
        contexts, is_phone = targets.contexts, ~targets.contexts.is_pause()
        before, own, after = (
            [contexts.phones[n] for n in contexts.column(field)[is_phone]]
            for field in ("phone-1", "phone", "phone+1")
        )
        is_stressed = (contexts.column("stress")[is_phone] > 0).tolist()
        pools, costs, weights = [], [], np.empty(len(steps))
        # In a new sentence, a model that can speak is also the better judge of recorded words.
        is_new = bool(synthesise) and any(step.is_open for step in steps)
        for half, step in enumerate(steps):
            n, is_second = divmod(half, 2)
            pool = self._pool(own[n]) + is_second if step.is_open else step.named
            sides = (after[n], before[n]) if is_second else (before[n], after[n])
            stress = is_stressed[n] if own[n].is_vowel else None
            cost = self._costs.of(pool, targets.traits[half], sides, stress, at_edge[half])
            if len(step.named):
                places = np.searchsorted(pool, step.named)
                named_costs = np.where(step.free & (not is_new), 0, cost[places])
                cost += _UNNAMED_COST
                cost[places] = named_costs
            if efforts is not None and "voiced" in own[n].features:
                cost += _EFFORT * np.linalg.norm(self._efforts[pool] - efforts[half], axis=1)
            pools.append(pool)
            costs.append(cost)
            weights[half] = join_weight(
                own[n], starts_phone=not is_second, starts_word=at_edge[half]
            )
        kept = _shortlists(pools, costs)
        candidates = [pool[own_kept] for pool, own_kept in zip(pools, kept, strict=True)]
        costs = [cost[own_kept] for cost, own_kept in zip(costs, kept, strict=True)]
        weights[targets.follows_pause] = 0
        ends, runs_on, made = self._ends, self.inventory.units.runs_on, None
        n_recorded = len(ends)
        if synthesise and is_new:
            made = synthesise()
            ends = np.concatenate([ends, made.units.ends * self._scales])
            runs_on = np.append(runs_on, made.units.runs_on)
            for half in (n for n, step in enumerate(steps) if step.is_open):
                candidates[half] = np.append(candidates[half], n_recorded + half)
                costs[half] = np.append(costs[half], _SYNTHETIC_COST)
        if efforts is not None:
            found = _JOIN_EFFORT * np.vstack([self._efforts, efforts])[: len(ends), None]
            ends = np.dstack([ends[..., :PERIOD], found.repeat(2, axis=1), ends[..., PERIOD:]])
        units, joins = viterbi_search(candidates, costs, weights, ends, runs_on)
        levels = [s.level if u in s.named else FALLBACK for s, u in zip(steps, units, strict=True)]
        paid = [c[np.searchsorted(p, u)] for p, c, u in zip(candidates, costs, units, strict=True)]
        chosen = [
            Unit(made, n - n_recorded) if made and n >= n_recorded else Unit(self.inventory, n)
            for n in units.tolist()
        ]
        return Selection(chosen, np.array(levels), np.array(paid), joins)

    @cached_property
    def _efforts(self) -> Floats:
        """Each unit's own, as against the other units of its phone, shape (n_units, N_EFFORT)."""
        units = self.inventory.units
        efforts, phones = effort_features(units.traits), units.phones[:, 0]
        for phone in np.unique(phones):
            efforts[phones == phone] -= efforts[phones == phone].mean(axis=0)
        return efforts

    def _steps(self, targets: Targets, is_strict: bool) -> Iterator[_Step]:
        inventory = self.inventory
        for token in targets.tokens:
            level, numbers = inventory.find(token) or (FALLBACK, [])
            others = [inventory.tokens[number] for number in numbers]
            fits = [
                np.array([getattr(other, side) == getattr(token, side) for other in others], bool)
                for side in ("before", "after")
            ]
            is_open = not is_strict and not (fits[0].any() and fits[1].any())
            for half in range(2 * token.n_phones):
                named = inventory.token_starts[numbers] + half
                yield _Step(level, named, fits[half >= token.n_phones], is_open)

    def _pool(self, phone: Phone) -> Ints:
        recorded = self.inventory.by_phone
        return recorded[phone if phone in recorded else nearest_phone(phone, recorded)]


def _shortlists(pools: list[Ints], costs: list[Floats]) -> list[Ints]:
    """Keep each step's best units, and those that continue the best of the steps beside it."""
    # Ties are all kept, so that a recorded prompt's own units are never crowded out.
    chosen = [
        pool[cost <= np.partition(cost, last := min(_SHORTLIST, len(cost)) - 1)[last]]
        for pool, cost in zip(pools, costs, strict=True)
    ]
    kept = []
    for n, pool in enumerate(pools):
        wanted = np.concatenate(
            [
                chosen[n],
                *(c + 1 for c in chosen[n - 1 : n]),
                *(c - 1 for c in chosen[n + 1 : n + 2]),
            ]
        )
        places = np.searchsorted(pool, wanted).clip(max=len(pool) - 1)
        kept.append(np.unique(places[pool[places] == wanted]))
    return kept
