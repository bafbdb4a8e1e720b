"""Which moment of one sound goes with which of another."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats


class TimeMap(NamedTuple):
    """Both rise from 0. After the last pair, time runs on unchanged."""

    own_s: Floats
    other_s: Floats

    def at(self, seconds: Floats) -> Floats:
        mapped: Floats = np.interp(seconds, *self) + np.maximum(seconds - self.own_s[-1], 0)
        return mapped


UNCHANGED = TimeMap(np.zeros(1), np.zeros(1))
