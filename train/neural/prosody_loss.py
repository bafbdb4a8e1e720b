"""The losses of the two networks that work on phones alone: prosody and melody."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ...core.arrays import Floats
from ...voice.neural.layers import ResidualStack
from ...voice.neural.melody import flow_inputs
from ...voice.neural.networks import LENGTH, PITCH
from .batches import Batch
from .dataset import AcousticExample, AcousticSet, drop_inputs

_SHARD_PHONES = 300
_PROSODY_DROPOUT, _MELODY_DROPOUT = 0.3, 0.1
_VALIDATED_TIMES = (0.1, 0.3, 0.5, 0.7)


@dataclass(frozen=True)
class ProsodyObjective:
    network: ResidualStack
    examples: AcousticSet

    def draw_batch(self, random: Generator) -> Batch:
        return self._batch(_draw_shard(self.examples, random), random)

    def validation_batch(self) -> Batch:
        return self._batch(self.examples.validation, None)

    def _batch(self, examples: Sequence[AcousticExample], random: Generator | None) -> Batch:
        inputs, targets, is_timed, is_pause = (
            np.concatenate([getattr(example, name) for example in examples])
            for name in ("inputs", "prosody", "is_timed", "is_pause")
        )
        inputs, lengths = drop_inputs(inputs, random), [len(own.inputs) for own in examples]
        shares = np.ones_like(targets)
        shares[:, LENGTH], shares[:, PITCH] = is_timed, ~is_pause[:, None] / 3
        shares /= len(targets)

        def loss(outputs: Floats) -> tuple[float, Floats]:
            errors = outputs - targets
            slopes = errors.clip(-1, 1)
            losses = slopes * (errors - slopes / 2)  # Huber's
            # The deviance of a gamma distribution is least at the mean length, so the rate is kept.
            logs = np.minimum(-errors[:, LENGTH], 6) / 2
            losses[:, LENGTH], slopes[:, LENGTH] = 4 * (np.expm1(logs) - logs), -2 * np.expm1(logs)
            return float(np.sum(losses * shares)), slopes * shares

        return Batch(
            lambda weights, operations: self.network(
                weights, inputs, operations(lengths, random, _PROSODY_DROPOUT)
            ),
            loss,
        )


@dataclass(frozen=True)
class MelodyObjective:
    """The network is to give the step from the noise to the speaker's tune."""

    network: ResidualStack
    examples: AcousticSet

    def draw_batch(self, random: Generator) -> Batch:
        examples = _draw_shard(self.examples, random)
        return self._batch([(own, random.random()) for own in examples], random, random)

    def validation_batch(self) -> Batch:
        timed = [(own, time) for own in self.examples.validation for time in _VALIDATED_TIMES]
        return self._batch(timed, np.random.default_rng(0), None)

    def _batch(
        self,
        timed: Sequence[tuple[AcousticExample, float]],
        noises: Generator,
        random: Generator | None,
    ) -> Batch:
        rows, steps = [], []
        for example, time in timed:
            noise = noises.standard_normal(example.prosody[:, PITCH].shape, np.float32)
            steps.append(example.prosody[:, PITCH] - noise)
            inputs = drop_inputs(example.inputs, random)
            rows.append(flow_inputs(inputs, noise + time * steps[-1], time))
        targets, lengths = np.concatenate(steps), list(map(len, rows))

        def loss(outputs: Floats) -> tuple[float, Floats]:
            errors = outputs - targets
            return float(np.square(errors).mean()), 2 * errors / errors.size

        return Batch(
            lambda weights, operations: self.network(
                weights, np.concatenate(rows), operations(lengths, random, _MELODY_DROPOUT)
            ),
            loss,
        )


def _draw_shard(examples: AcousticSet, random: Generator) -> list[AcousticExample]:
    shard: list[AcousticExample] = []
    while sum(len(example.inputs) for example in shard) < _SHARD_PHONES:
        shard.append(examples.draw(random))
    return shard
