"""AdamW with warm-up, weight averaging and early stopping. Threads and resuming change no bit."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import cached_property, partial
from math import prod
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...dsp._native import step_adam
from ...voice.neural.layers import Shapes
from .batches import Differentiator, Objective
from .gradients import NumpyOperations

_BETAS, _EPSILON, _WEIGHT_DECAY = (0.9, 0.98), 1e-8, 0.1
_WARMUP_SHARE, _AVERAGED_SHARE = 0.03, 0.05
_MAX_GRADIENT_NORM = 1.0
# Training stops early once so many validations in a row have been no better than an earlier one.
_N_VALIDATIONS, _PATIENCE = 30, 5


def initialise_weights(shapes: Shapes, seed: int) -> dict[str, Floats]:
    """Each block starts as the identity, and the outputs as the speaker's mean."""
    random, weights = np.random.default_rng(seed), {}
    for name, shape in shapes.items():
        is_zero = name.endswith(("bias", "mix/matrix", "out/matrix"))
        # Of a phone's many inputs, only some twenty are not zero.
        n_inputs = min(shape[0], 20) if name.endswith("in/matrix") else shape[0]
        deviation = 0 if is_zero else n_inputs**-0.5
        weights[name] = (deviation * random.standard_normal(shape)).astype(np.float32)
    return weights


class Hyperparameters(NamedTuple):
    """Only the weights whose names end in ``moving`` are trained."""

    n_steps: int
    learning_rate: float
    moving: str | tuple[str, ...] = ""
    stops_early: bool = True


@dataclass
class TrainingState:
    """All that training needs to go on. Each array is every trained weight, end to end.

    ``momentum`` and ``spread`` are Adam's first and second moments.
    ``best`` is the moving ``average`` at its least validation loss. ``history`` has (step, loss).
    """

    weights: Floats
    momentum: Floats
    spread: Floats
    average: Floats
    best: Floats
    step: int = 0
    history: list[tuple[int, float]] = field(default_factory=list)


@dataclass(frozen=True)
class Schedule:
    """How one network is trained. Each step has ``n_shards`` of examples, whatever the threads.

    ``initial`` has all of its weights.
    """

    objective: Objective
    initial: Mapping[str, Floats]
    settings: Hyperparameters
    seed: int
    n_shards: int
    differentiate: Differentiator

    @cached_property
    def shapes(self) -> Shapes:
        """Those of the weights that move."""
        moving = self.settings.moving
        return {name: own.shape for name, own in self.initial.items() if name.endswith(moving)}

    def start(self) -> TrainingState:
        flat = np.concatenate([self.initial[name].ravel() for name in self.shapes])
        moments = np.zeros_like(flat), np.zeros_like(flat)
        return TrainingState(flat, *moments, flat.copy(), flat.copy())

    def unflatten(self, flat: Floats) -> dict[str, Floats]:
        """Return all the network's weights."""
        ends = np.cumsum([prod(shape) for shape in self.shapes.values()])
        parts = zip(self.shapes.items(), np.split(flat, ends[:-1]), strict=True)
        return {**self.initial, **{name: part.reshape(shape) for (name, shape), part in parts}}

    def is_finished(self, state: TrainingState) -> bool:
        losses = [loss for _, loss in state.history]
        has_plateaued = len(losses) > _PATIENCE and min(losses[-_PATIENCE:]) > min(losses)
        return (has_plateaued and self.settings.stops_early) or state.step >= self.settings.n_steps

    def steps(self, state: TrainingState, threads: Executor) -> Iterator[None]:
        """Take the remaining steps, and yield after each."""
        n_steps = self.settings.n_steps
        every = -(-n_steps // (_N_VALIDATIONS if self.settings.stops_early else _PATIENCE))
        validation = self.objective.validation_batch()
        while not self.is_finished(state):
            first, *rest = threads.map(partial(self._gradient, state), range(self.n_shards))
            for gradient in rest:
                first += gradient
            self._update(state, first)
            if state.step % every == 0 or state.step == n_steps:
                outputs = validation.forward(self.unflatten(state.average), NumpyOperations)
                loss = validation.loss(outputs)[0]
                least = min((earlier for _, earlier in state.history), default=np.inf)
                if loss <= least or not self.settings.stops_early:
                    state.best = state.average.copy()
                state.history.append((state.step, loss))
            yield

    def _gradient(self, state: TrainingState, shard: int) -> Floats:
        batch = self.objective.draw_batch(np.random.default_rng([self.seed, state.step, shard]))
        return self.differentiate(batch, self.unflatten(state.weights), self.shapes)

    def _update(self, state: TrainingState, summed: Floats) -> None:
        """AdamW, with gradient clipping, and linear warm-up and decay of the learning rate."""
        state.step += 1
        norm = float(np.sqrt(summed @ summed)) / self.n_shards
        if not np.isfinite(norm):
            return
        share = (state.step - 0.5) / self.settings.n_steps
        ramp = min(share / _WARMUP_SHARE, (1 - share) / (1 - _WARMUP_SHARE))
        rate = self.settings.learning_rate * ramp
        first, second = (1 - beta**state.step for beta in _BETAS)
        factors = (
            min(1.0, _MAX_GRADIENT_NORM / max(norm, _EPSILON)) / self.n_shards,
            rate * second**0.5 / first,
            1 - rate * _WEIGHT_DECAY,
            1 / max(_AVERAGED_SHARE * state.step, 1),
        )
        arrays = state.weights, state.momentum, state.spread, state.average
        step_adam(summed, *arrays, np.array([*factors, *_BETAS, _EPSILON], np.float32))
