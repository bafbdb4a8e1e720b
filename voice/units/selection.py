"""Choosing the units of a sentence."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints, compiled
from ...text.phones import Phone, mismatch, nearest_phone
from .inventory import Inventory
from .search import cheapest_path
from .targets import Targets
from .traits import LOG_F0, LOG_FRAMES, N_CEPSTRA, VOICING, join_scales

FALLBACK = 0
C = dict(
    keep=40,
    spectrum=1.0,
    energy=0.5,
    pitch=3.0,
    voicing=0.5,
    duration=0.7,
    near=0.6,
    nearfix=0.3,
    far=0.15,
    stress=0.3,
    altered=0.7,
    unnamed=0.5,
    join=0.25,
    edge=1.3,
    vowel=1.3,
    unvoiced=0.7,
    scale=0.0,
)


class Selection(NamedTuple):
    """For each half-phone: its unit, the level of its name or `FALLBACK`, and what it costs."""

    units: Ints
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
        self._traits = units.traits.astype(np.float32)
        self._ends = units.ends.astype(np.float32) * join_scales(units.ends)
        self._neighbour_costs = cache(self._costs_against)

    def select(self, targets: Targets, *, is_strict: bool) -> Selection:
        steps = list(self._steps(targets, is_strict))
        contexts, is_phone = targets.contexts, ~targets.contexts.is_pause()
        before, own, after = (
            [contexts.phones[n] for n in contexts.column(field)[is_phone]]
            for field in ("phone-1", "phone", "phone+1")
        )
        stresses = contexts.column("stress")[is_phone]
        pools, costs = [], []
        for half, step in enumerate(steps):
            n, is_second = divmod(half, 2)
            pool = self._pool(own[n]) + is_second if step.is_open else step.named
            sides = (after[n], before[n]) if is_second else (before[n], after[n])
            cost = self._target_costs(
                pool, targets.traits[half], sides, stresses[n] * own[n].is_vowel, own[n].is_vowel
            )
            if len(step.named):
                places = np.searchsorted(pool, step.named)
                cost += C["unnamed"]
                cost[places] = np.where(step.free, 0, cost[places] - C["unnamed"])
            pools.append(pool)
            costs.append(cost)
        kept = _shortlists(pools, costs, self.inventory.units.runs_on)
        candidates = [pool[own_kept] for pool, own_kept in zip(pools, kept, strict=True)]
        costs = [cost[own_kept] for cost, own_kept in zip(costs, kept, strict=True)]
        weights = np.array(
            [_join_weight(own[h // 2], h % 2 == 0, before[h // 2]) for h in range(len(steps))]
        )
        weights[targets.follows_pause] = 0
        units, joins = cheapest_path(
            candidates, costs, weights, self._ends, self.inventory.units.runs_on
        )
        levels = [s.level if u in s.named else FALLBACK for s, u in zip(steps, units, strict=True)]
        paid = [c[np.searchsorted(p, u)] for p, c, u in zip(candidates, costs, units, strict=True)]
        return Selection(units, np.array(levels), np.array(paid), joins)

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

    def _costs_against(self, wanted: Phone) -> Floats:
        costs = np.array([mismatch(wanted, phone) for phone in self.inventory.phones])
        return costs + (C["nearfix"] / C["near"]) * (costs > 0)

    def _target_costs(
        self, pool: Ints, target: Floats, sides: tuple[Phone, Phone], stress: int, is_vowel: bool
    ) -> Floats:
        units = self.inventory.units
        near, far = map(self._neighbour_costs, sides)
        w = np.array([C[k] for k in ("spectrum", "energy", "pitch", "voicing", "duration")])
        costs: Floats = (
            _distances(self._traits, pool, target, w)
            + C["near"] * near[units.phones[pool, 1]]
            + C["far"] * far[units.phones[pool, 2]]
            + C["altered"] * units.is_altered[pool]
        )
        return costs + C["stress"] * is_vowel * ((units.stresses[pool] > 0) != (stress > 0))


def _join_weight(phone: Phone, is_edge: bool, before: Phone) -> float:
    """A join is best hidden in the middle of a phone, and in a voiceless one."""
    if is_edge:
        return C["join"] * C["edge"]
    if phone.is_vowel:
        return C["join"] * C["vowel"]
    return C["join"] * (1 if "voiced" in phone.features else C["unvoiced"])


def _shortlists(pools: list[Ints], costs: list[Floats], runs_on: Bools) -> list[Ints]:
    """Keep each step's best units, and those that continue the best of the steps beside it."""
    best = [np.argsort(cost, kind="stable")[: int(C["keep"])] for cost in costs]
    chosen = [pool[places] for pool, places in zip(pools, best, strict=True)]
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


@compiled
def _distances(traits: Floats, pool: Ints, target: Floats, w: Floats) -> Floats:
    distances = np.empty(len(pool))
    for n, unit in enumerate(pool):
        own, spectrum = traits[unit], 0.0
        for d in range(2 * N_CEPSTRA):
            spectrum += (own[d] - target[d]) ** 2 * (w[1] ** 2 if d % N_CEPSTRA == 0 else 1.0)
        pitch = abs(own[LOG_F0] - target[LOG_F0]) * min(own[VOICING], target[VOICING])
        distances[n] = (
            w[0] * np.sqrt(spectrum / 2)
            + w[2] * pitch
            + w[3] * abs(own[VOICING] - target[VOICING])
            + w[4] * abs(own[LOG_FRAMES] - target[LOG_FRAMES])
        )
    return distances
