"""The controller: one effort that follows the error of intelligibility, and what it does."""

import math
from collections.abc import Callable
from typing import NamedTuple

from .goal import MODES, Goal

_GAIN_DB_PER_EFFORT, _MAX_GAIN_DB = 10.0, 20.0
# Beside gain, the actions that cost no power come first, and are spent by this effort.
_FREE_EFFORT = 1 / 3
_BISECTIONS = 8
# The cubic law alone leaves a slow swell of noise unanswered, so a linear term is added to it.
_DRIFT = 0.3
# Unless it is to answer at once, the timbre takes this share of the way at each step.
_TIMBRE_SHARE = 0.2


class Action(NamedTuple):
    """``contrast`` adds to the clarity, from -1 to 1. ``shaping`` runs from 0 to 1."""

    contrast: float
    shaping: float
    gain_db: float

    def added_to(self, clarity: float) -> float:
        return min(max(clarity + self.contrast, -1.0), 1.0)


def effort_step(error: float) -> float:
    """Nicolao's (2019) law for each 10 ms."""
    return 0.1 * math.tanh(4.5 * error**3)


class EffortController:
    """Its methods are given the index that each action is expected to reach."""

    def __init__(self, goal: Goal) -> None:
        self._goal, self._uses = goal, MODES[goal.mode]
        self._effort = self._steady = 0.0
        has_gain = "gain" in self._uses
        # The effort by which the timbre has changed as far as it can.
        self._span = _FREE_EFFORT if has_gain else 1.0
        self._free = goal.motivation * self._span * (self._uses != ("gain",))
        reach_db = goal.motivation * _MAX_GAIN_DB * has_gain
        self._highest = self._free + min(reach_db, goal.headroom_db) / _GAIN_DB_PER_EFFORT
        # The index cannot tell when words start to be lost, so only these modes go below plain.
        lowest = {"contrast": -goal.motivation, "gain": -reach_db / _GAIN_DB_PER_EFFORT}
        self._lowest = lowest.get(goal.mode, 0.0)

    def update(self, expected_index: Callable[[Action], float]) -> None:
        error = self._goal.target - expected_index(self.action())
        effort = self._effort + effort_step(error) + _DRIFT * error
        self._effort = min(max(effort, self._lowest), self._highest)
        share = 1.0 if self._goal.low_latency else _TIMBRE_SHARE
        self._steady += share * (self._effort - self._steady)

    def settle(self, expected_index: Callable[[Action], float]) -> None:
        """Jump to the effort that should meet the target."""
        low, high = self._lowest, self._highest
        for _ in range(_BISECTIONS):
            self._effort = self._steady = (low + high) / 2
            is_short = expected_index(self.action()) < self._goal.target
            low, high = (self._effort, high) if is_short else (low, self._effort)
        self._effort = self._steady = low if low == self._lowest else high

    def action(self) -> Action:
        timbre, uses = min(self._steady, self._free) / self._span, self._uses
        beyond = self._effort - min(max(self._effort, 0.0), self._free)
        return Action(
            timbre if "contrast" in uses else 0.0,
            timbre if "shaping" in uses else 0.0,
            min(_GAIN_DB_PER_EFFORT * beyond, self._goal.headroom_db) if "gain" in uses else 0.0,
        )
