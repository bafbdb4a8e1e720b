"""What a loss hands to the optimiser, whichever library takes the gradients."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ...core.arrays import Floats
from ...voice.neural.layers import Array, Operations, Shapes, Weights


class SegmentOperations(Operations):
    """The layers' operations over segments of these ``lengths``, laid end to end.

    No segment sees its neighbours. ``random`` drives dropout, and is left out to validate.
    """

    def __init__(
        self, lengths: Sequence[int], random: np.random.Generator | None = None, dropout: float = 0
    ) -> None:
        self.segments = np.repeat(np.arange(len(lengths)), lengths)
        self._random, self._n_dropped = random, round(256 * dropout) if random else 0

    def draw_dropout(self, shape: tuple[int, int]) -> tuple[Array, float] | None:
        """Return which units are kept and their gain, or None if all are."""
        if not (self._random and self._n_dropped):
            return None
        n_units = shape[0] * shape[1]
        draws = self._random.bit_generator.random_raw(-(-n_units // 8)).view(np.uint8)
        return draws[:n_units].reshape(shape) >= self._n_dropped, 256 / (256 - self._n_dropped)


class Batch(NamedTuple):
    """``forward`` runs the networks. ``loss`` scores their outputs, and gives its gradient."""

    forward: Callable[[Weights, type[SegmentOperations]], Array]
    loss: Callable[[Floats], tuple[float, Floats]]


class Objective(Protocol):
    def draw_batch(self, random: np.random.Generator) -> Batch:
        """Return one shard of examples, which ``random`` alone chooses."""

    def validation_batch(self) -> Batch: ...


Differentiator = Callable[[Batch, Mapping[str, Floats], Shapes], Floats]
"""Given all the weights, it returns the gradients of those with these shapes, end to end."""
