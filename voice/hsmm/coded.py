"""The spectrum's Gaussians, which are nearly all of a voice, in 16 bits a number."""

from functools import cached_property
from typing import Any

import numpy as np

from ...core.arrays import Floats, Ints, are_finite_halves
from ...dsp import _native
from .model import Gaussians

_STEPS_PER_OCTAVE, _MAX_STEPS = 8, 255


def encode_gaussians(gaussians: Gaussians) -> dict[str, Any]:
    steps = np.rint(_STEPS_PER_OCTAVE * np.log2(gaussians.variances)).clip(-_MAX_STEPS, _MAX_STEPS)
    return {
        "means": gaussians.means.astype("<f2"),
        "variance_steps": steps.astype("<i2"),
        "weights": gaussians.weights.astype("<f4"),
    }


class CodedGaussians(Gaussians):
    """A sentence decodes only the leaves that it reaches. Other uses decode them all, once."""

    def __init__(self, means: Floats, variance_steps: Ints, weights: Floats) -> None:
        self._halves = np.require(means, np.float16, ["C", "A"])
        self._steps = np.require(variance_steps, np.int16, ["C", "A"])
        vars(self)["weights"] = weights

    @cached_property
    def means(self) -> Floats:
        return self._halves.astype(np.float32)

    @cached_property
    def variances(self) -> Floats:
        return np.asarray(np.exp2(self._steps / np.float32(_STEPS_PER_OCTAVE)))

    @property
    def shape(self) -> tuple[int, ...]:
        return self._halves.shape

    def is_sound(self) -> bool:
        return bool(
            self.shape == self._steps.shape
            and self.shape[:1] == self.weights.shape
            and are_finite_halves(self._halves)
            and -_MAX_STEPS <= self._steps.min() <= self._steps.max() <= _MAX_STEPS
            and np.isfinite(self.weights).all()
        )

    def average(self, sets: Ints) -> Gaussians:
        means, variances = np.zeros((2, sets.shape[1], self.shape[1]), np.float32)
        halves, log_per_step = self._halves.view(np.int16), np.log(2) / _STEPS_PER_OCTAVE
        _native.average_leaves(halves, self._steps, sets, means, variances, log_per_step)
        return Gaussians(means, variances, self.weights[sets].mean(axis=0))
