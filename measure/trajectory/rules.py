"""Ways of moving to one target. Each yields places, until it takes the target as visited."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from ...core.arrays import Floats
from .space import Space

_STEPS, _MAX_STEP = 20, 0.02
_TURNS = np.radians(np.arange(0, 360, 5))
_BRANCH, _AIMED_SHARE = 0.04, 0.3
_FIRST_TRIES, _REPLANNING_TRIES = 3000, 60
# Where a competitor's Gaussian is higher than this, the place belongs to it.
_BARRIER = 0.35
_NOISE_BUMPS, _BUMP_SPREAD = 12, 0.08
_MIN_HEIGHT, _LEVEL_SLOPE, _NUDGE = 0.2, 0.22, 1e-4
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
        return np.asarray(self.space.places[self.target])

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
    """Turn by the least that clears every zone, and follow its edge until the goal is nearer."""
    radii, side = leg.space.radii, 0
    radii[leg.target] = 0
    # Clear speech gives competitors a wider berth, but closes no passage between them.
    gaps = np.sort(leg.space.distances(leg.space.places) - radii - radii[:, None])[:, 1]
    radii = radii + max(leg.clarity, 0) * np.minimum(radii / 4, gaps / 4)
    heading, blocked_at = 0.0, np.inf
    for number in count(1):
        way = leg.goal - place
        if (distance := float(np.linalg.norm(way))) < leg.radius:
            return
        size = min(number / _STEPS * distance, _MAX_STEP, max(distance - leg.radius, 0) + 1e-3)
        straight = float(np.arctan2(way[1], way[0]))
        left, right = (_least_turn(leg, place, radii, size, straight, s) for s in (1, -1))
        if not left and distance < blocked_at:
            side, heading, blocked_at = 0, straight, np.inf
        elif not side:
            side, heading = (1, straight + left) if left <= right else (-1, straight - right)
            blocked_at = distance
        else:
            inward = heading - side * np.pi / 2
            heading = inward + side * _least_turn(leg, place, radii, size, inward, side)
        place = place + size * np.array([np.cos(heading), np.sin(heading)])
        yield place


def _least_turn(
    leg: Leg, place: Floats, radii: Floats, size: float, heading: float, side: int
) -> float:
    angles = heading + side * _TURNS
    steps = size * np.column_stack([np.cos(angles), np.sin(angles)])
    nearest = leg.space.distances(place + np.linspace(0.25, 1, 4)[:, None, None] * steps)
    # The zone of the last target can only be left.
    is_clear = (nearest >= np.minimum(radii, leg.space.distances(place))).all(axis=(0, -1))
    return float(_TURNS[is_clear.argmax()])


def _tree(leg: Leg, place: Floats) -> Iterator[Floats]:
    """Climb Gaussian zones, faster where it is steeper, and stop where the ground levels out."""
    weights = np.where(np.arange(len(leg.space.names)) == leg.target, 3.0**leg.clarity, -1.0)
    bumps = leg.rng.random((_NOISE_BUMPS, 2))
    sizes = leg.noise * leg.rng.uniform(-0.3, 0.3, _NOISE_BUMPS)

    def height(at: Floats) -> float:
        noisy = np.exp(-np.square((at - bumps) / _BUMP_SPREAD).sum(axis=1) / 2) @ sizes
        return float(leg.space.heights(at) @ weights + noisy)

    slope, route = 0.0, _route(leg, place, _FIRST_TRIES) or [leg.goal]
    while route:
        way = route[0] - place
        distance = float(np.linalg.norm(way))
        size = min(_SLOWEST_STEP + _STEP_PER_SLOPE * slope, _MAX_STEP, distance)
        place = place + way * size / max(distance, 1e-9)
        yield place
        rises = np.array([height(place + _NUDGE * axis) - height(place) for axis in np.eye(2)])
        slope = float(np.linalg.norm(rises)) / _NUDGE
        is_near = leg.space.heights(place)[leg.target] > _MIN_HEIGHT
        if is_near and slope * leg.space.spreads[leg.target].mean() <= _LEVEL_SLOPE:
            return
        if size == distance:
            # A fresh tree is kept only if it is shorter than what is left of the last.
            fresh = _route(leg, place, _REPLANNING_TRIES)
            route = min(route[1:], fresh or route[1:], key=len)


def _route(leg: Leg, start: Floats, tries: int) -> list[Floats]:
    """Grow a rapidly exploring random tree, and return its branches to the goal, if it has any."""
    nodes, parents, goal = start[None], [0], leg.goal
    for _ in range(tries):
        aim = goal if leg.rng.random() < _AIMED_SHARE else leg.rng.uniform(-0.2, 1.2, 2)
        distances = np.linalg.norm(nodes - aim, axis=1)
        near = int(distances.argmin())
        node = nodes[near] + (aim - nodes[near]) * _BRANCH / max(distances[near], _BRANCH)
        there, here = np.delete(leg.space.heights(np.array([node, nodes[near]])), leg.target, 1)
        if (there > np.maximum(here, _BARRIER)).any():
            continue
        if aim is goal and distances[near] <= _BRANCH:
            route = [node]
            while near:
                route, near = [nodes[near], *route], parents[near]
            return route
        nodes, parents = np.vstack([nodes, node]), [*parents, near]
    return []


RULES = {"shortest": _shortest, "avoid": _avoid, "tree": _tree, "linear": _linear, "jump": _jump}
