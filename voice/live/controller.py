"""The controller: one effort that follows the error of intelligibility, and what it does."""

import math
from collections.abc import Callable
from typing import NamedTuple

from .goal import MODES, Goal

_GAIN_DB_PER_EFFORT, _MAX_GAIN_DB = 10.0, 20.0
# Beside gain, the actions that cost no power come first.
_FREE_ACTION_SLOPE = 3.0
_BISECTIONS = 8
# The cubic law alone leaves a slow swell of noise unanswered, so linear terms are added to it.
_DRIFT, _GAIN_DB_PER_ERROR, _ERROR_SHARE = 0.2, 20.0, 0.5
# Timbre that followed each phone would flutter, so it takes this share of the way at each step.
_TIMBRE_SHARE = 0.1


class Action(NamedTuple):
    """``contrast`` adds to the clarity, from -1 to 1. ``shaping`` runs from 0 to 1."""

    contrast: float
    shaping: float
    gain_db: float

    def added_to(self, clarity: float) -> float:
        return min(max(clarity + self.contrast, -1.0), 1.0)


def effort_step(error: float) -> float:
    """Nicolao's (2019) law for each 10 ms. It all but ignores the small errors between phones."""
    return 0.1 * math.tanh(4.5 * error**3)


class EffortController:
    def __init__(self, goal: Goal) -> None:
        self._goal, self._uses = goal, MODES[goal.mode]
        self.effort = self._steady = self._error = 0.0
        reach_db = goal.motivation * _MAX_GAIN_DB if "gain" in self._uses else 0.0
        self._gains_db = -reach_db, min(reach_db, goal.headroom_db)
        self._highest = max(self._gains_db[1] / _GAIN_DB_PER_EFFORT, goal.motivation)
        # The index cannot tell that words are lost to mumbling, so only one mode relaxes that way.
        self._mumbles = self._uses == ("contrast",)
        self._lowest = -goal.motivation if self._mumbles else -reach_db / _GAIN_DB_PER_EFFORT

    def update(self, index: float) -> None:
        error = self._goal.target - index
        self._error += _ERROR_SHARE * (error - self._error)
        effort = self.effort + effort_step(error) + _DRIFT * error
        self.effort = min(max(effort, self._lowest), self._highest)
        share = 1.0 if self._goal.low_latency else _TIMBRE_SHARE
        self._steady += share * (self.effort - self._steady)

    def settle(self, expected_index: Callable[[Action], float]) -> None:
        """Jump to the effort that should meet the target."""
        low, high, self._error = self._lowest, self._highest, 0.0
        for _ in range(_BISECTIONS):
            self.effort = self._steady = (low + high) / 2
            is_short = expected_index(self.action()) < self._goal.target
            low, high = (self.effort, high) if is_short else (low, self.effort)
        self.effort = self._steady = low if low == self._lowest else high

    def action(self) -> Action:
        limit, uses = self._goal.motivation, self._uses
        free = min(self._steady * (_FREE_ACTION_SLOPE if "gain" in uses else 1), limit)
        gain_db = _GAIN_DB_PER_EFFORT * self.effort + _GAIN_DB_PER_ERROR * self._error
        return Action(
            (free if self._mumbles else max(free, 0.0)) if "contrast" in uses else 0.0,
            max(free, 0.0) if "shaping" in uses else 0.0,
            min(max(gain_db, self._gains_db[0]), self._gains_db[1]) + 0.0,
        )
