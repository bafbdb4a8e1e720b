"""Ways of moving to one target. Each yields places, until it takes the target as visited."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from ...core.arrays import Floats
from .space import Space

_STEPS, _MAX_STEP = 20, 0.02
_TURNS = np.radians(np.arange(0, 360, 5))
_BRANCH, _TREE_TRIES, _AIMED_SHARE = 0.04, 1000, 0.3
# Under this, a place belongs to a competitor.
_BARRIER = -0.4
_NOISE_BUMPS, _BUMP_SPREAD = 12, 0.08
_MIN_HEIGHT, _LEVEL_SLOPE = 0.2, 0.3
_SLOWEST_STEP, _STEP_PER_SLOPE = 0.006, 0.002


@dataclass(frozen=True)
class Leg:
    """``clarity`` runs from -1 to 1, and ``noise`` from 0 to 1."""

    space: Space
    target: int
    clarity: float
    noise: float
    rng: np.random.Generator

    @property
    def goal(self) -> Floats:
        place: Floats = self.space.places[self.target]
        return place

    @property
    def radius(self) -> float:
        """Mumbling settles for a wider zone. Clarity and noise each narrow it."""
        return float(self.space.radii[self.target]) * (1 - self.clarity / 2) * (1 - self.noise / 2)


def _jump(leg: Leg, _start: Floats) -> Iterator[Floats]:
    return iter([leg.goal] * _STEPS)


def _linear(leg: Leg, start: Floats) -> Iterator[Floats]:
    return iter(np.linspace(start, leg.goal, _STEPS + 1)[1:])


def _shortest(leg: Leg, place: Floats) -> Iterator[Floats]:
    while (distance := float(np.linalg.norm(leg.goal - place))) >= leg.radius:
        place = place + min(0.5, 0.1 * np.exp(distance**2)) * (leg.goal - place)
        yield place


def _avoid(leg: Leg, place: Floats) -> Iterator[Floats]:
    """Turn by the least that clears every zone, and keep to that side until the way is free."""
    radii, side = leg.space.radii * (1 + max(leg.clarity, 0) / 4), 0
    radii[leg.target] = 0
    for number in count(1):
        way = leg.goal - place
        if (distance := float(np.linalg.norm(way))) < leg.radius:
            return
        size = min(number / _STEPS * distance, _MAX_STEP, max(distance - leg.radius, 0) + 1e-3)
        angles = np.arctan2(way[1], way[0]) + np.outer(_TURNS, [1, -1])
        steps = size * np.stack([np.cos(angles), np.sin(angles)], axis=-1)
        nearest = leg.space.distances(place + np.linspace(0.25, 1, 4)[:, None, None, None] * steps)
        # The zone of the last target can only be left.
        is_clear = (nearest >= np.minimum(radii, leg.space.distances(place))).all(axis=(0, -1))
        turns = is_clear.argmax(axis=0)
        side = int(turns.argmin()) if side < 0 or number == 1 else side
        place, side = place + steps[turns[side], side], side if turns[side] else -1
        yield place


def _tree(leg: Leg, place: Floats) -> Iterator[Floats]:
    """Climb Gaussian zones, faster where it is steeper, and stop where the ground levels out."""
    weights = np.where(np.arange(len(leg.space.names)) == leg.target, 3.0**leg.clarity, -1.0)
    bumps = leg.rng.random((_NOISE_BUMPS, 2))
    sizes = leg.noise * leg.rng.uniform(-0.3, 0.3, _NOISE_BUMPS)

    def height(at: Floats) -> float:
        noisy = np.exp(-np.square((at - bumps) / _BUMP_SPREAD).sum(axis=1) / 2) @ sizes
        return float(leg.space.heights(at) @ weights + noisy)

    slope, route = 0.0, _route(leg, place, height)
    while route:
        way, before = route[0] - place, height(place)
        distance = float(np.linalg.norm(way))
        size = min(_SLOWEST_STEP + _STEP_PER_SLOPE * slope, _MAX_STEP, distance)
        place = place + way * size / max(distance, 1e-9)
        yield place
        change = abs(height(place) - before)
        slope = change / max(size, 1e-9)
        is_near = leg.space.heights(place)[leg.target] > _MIN_HEIGHT
        if is_near and before > 0 and slope * leg.space.radii[leg.target] <= _LEVEL_SLOPE:
            return
        if size == distance:
            # A fresh tree may well be worse than what is left of the last.
            route = min(route[1:], _route(leg, place, height) or route[1:], key=len)


def _route(leg: Leg, start: Floats, height: Callable[[Floats], float]) -> list[Floats]:
    """Grow a rapidly exploring random tree, and return its branches to the goal, if it has any."""
    nodes, parents = start[None], [0]
    for _ in range(_TREE_TRIES):
        aim = leg.goal if leg.rng.random() < _AIMED_SHARE else leg.rng.uniform(-0.2, 1.2, 2)
        distances = np.linalg.norm(nodes - aim, axis=1)
        near = int(distances.argmin())
        node = nodes[near] + (aim - nodes[near]) * _BRANCH / max(distances[near], _BRANCH)
        if height(node) < min(_BARRIER, height(nodes[near])):
            continue
        if np.allclose(node, leg.goal):
            route = [node]
            while near:
                route, near = [nodes[near], *route], parents[near]
            return route
        nodes, parents = np.vstack([nodes, node]), [*parents, near]
    return []


RULES = {"shortest": _shortest, "avoid": _avoid, "tree": _tree, "linear": _linear, "jump": _jump}
