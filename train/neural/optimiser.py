"""AdamW with warm-up, weight averaging and early stopping. Threads and resuming change no bit."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from typing import Protocol

import numpy as np
import torch

from ...core.arrays import Floats
from ...voice.neural.layers import Array, Shapes, Weights

_BETAS, _EPSILON, _WEIGHT_DECAY = (0.9, 0.98), 1e-8, 0.1
_WARMUP_SHARE, _AVERAGED_SHARE = 0.03, 0.05
_MAX_GRADIENT_NORM = 1.0
# Training stops early once so many validations in a row have been no better than an earlier one.
_N_VALIDATIONS, _PATIENCE = 30, 5


class Objective(Protocol):
    def loss(self, weights: Weights, random: np.random.Generator) -> Array:
        """Return the loss on one shard of examples, which ``random`` alone chooses."""
        ...

    def validation_loss(self, weights: Weights) -> float: ...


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


@dataclass
class TrainingState:
    """All that training needs to go on. Each array is every weight, end to end.

    ``momentum`` and ``spread`` are Adam's first and second moments.
    ``best`` is the moving ``average`` at its least validation loss. ``history`` has (step, loss).
    """

    weights: Array
    momentum: Array
    spread: Array
    average: Array
    best: Array
    step: int = 0
    history: list[tuple[int, float]] = field(default_factory=list)


@dataclass(frozen=True)
class Schedule:
    """How one network is trained. Each step has ``n_shards`` of examples, whatever the threads."""

    objective: Objective
    shapes: Shapes
    n_steps: int
    learning_rate: float
    seed: int
    n_shards: int

    def start(self, weights: Mapping[str, Floats], device: str) -> TrainingState:
        flat = torch.as_tensor(np.concatenate([weights[n].ravel() for n in self.shapes]))
        flat = flat.to(device)
        moments = torch.zeros_like(flat), torch.zeros_like(flat)
        return TrainingState(flat, *moments, flat.clone(), flat.clone())

    def unflatten(self, flat: Array) -> dict[str, Array]:
        parts = flat.split([int(np.prod(shape)) for shape in self.shapes.values()])
        return {n: part.view(self.shapes[n]) for n, part in zip(self.shapes, parts, strict=True)}

    def is_finished(self, state: TrainingState) -> bool:
        losses = [loss for _, loss in state.history]
        has_plateaued = len(losses) > _PATIENCE and min(losses[-_PATIENCE:]) > min(losses)
        return has_plateaued or state.step >= self.n_steps

    def steps(self, state: TrainingState, threads: Executor) -> Iterator[None]:
        """Take the remaining steps, and yield after each."""
        every = -(-self.n_steps // _N_VALIDATIONS)
        while not self.is_finished(state):
            first, *rest = threads.map(partial(self._gradient, state), range(self.n_shards))
            self._update(state, sum(rest, first).div_(self.n_shards))
            if state.step % every == 0 or state.step == self.n_steps:
                with torch.no_grad():
                    loss = self.objective.validation_loss(self.unflatten(state.average))
                if loss <= min((earlier for _, earlier in state.history), default=np.inf):
                    state.best = state.average.clone()
                state.history.append((state.step, loss))
            yield

    def _gradient(self, state: TrainingState, shard: int) -> Array:
        # Numbers too small for full precision are a hundred times slower. The flag is a thread's.
        torch.set_flush_denormal(True)
        flat = state.weights.detach().requires_grad_()
        random = np.random.default_rng([self.seed, state.step, shard])
        return torch.autograd.grad(self.objective.loss(self.unflatten(flat), random), flat)[0]

    def _update(self, state: TrainingState, gradient: Array) -> None:
        """AdamW, with gradient clipping, and linear warm-up and decay of the learning rate."""
        state.step += 1
        norm = float(gradient.norm())
        if not np.isfinite(norm):
            return
        gradient *= min(1.0, _MAX_GRADIENT_NORM / max(norm, _EPSILON))
        share = (state.step - 0.5) / self.n_steps
        rate = self.learning_rate * min(share / _WARMUP_SHARE, (1 - share) / (1 - _WARMUP_SHARE))
        state.momentum.lerp_(gradient, 1 - _BETAS[0])
        state.spread.lerp_(gradient.square_(), 1 - _BETAS[1])
        first, second = (1 - beta**state.step for beta in _BETAS)
        divisors = torch.sqrt(state.spread, out=gradient).add_(_EPSILON)
        state.weights.mul_(1 - rate * _WEIGHT_DECAY)
        state.weights.addcdiv_(state.momentum, divisors, value=-rate * second**0.5 / first)
        state.average.lerp_(state.weights, 1 / max(_AVERAGED_SHARE * state.step, 1))
