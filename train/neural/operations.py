"""The layers' operations in torch, over several segments laid end to end."""

from typing import Any

import numpy as np
import torch
from torch.nn import functional

from ...core.arrays import Ints
from ...voice.neural.layers import NORM_EPSILON, Array, Operations, Weights


def to_tensor(array: Any, weights: Weights) -> Array:
    """Return a NumPy array as a tensor, on the device of the weights."""
    return torch.as_tensor(array, device=next(iter(weights.values())).device)


class TorchOperations(Operations):
    """No segment sees its neighbours. ``random`` drives dropout, and is left out to validate."""

    def __init__(
        self, lengths: Ints | list[int], random: np.random.Generator | None, dropout: float = 0
    ) -> None:
        self._segments = np.repeat(np.arange(len(lengths)), lengths)
        self._random, self._dropout = random, dropout

    def linear(self, inputs: Array, matrix: Array, bias: Array) -> Array:
        return torch.addmm(bias, inputs, matrix)

    def normalised(self, inputs: Array) -> Array:
        return functional.layer_norm(inputs, inputs.shape[1:], eps=NORM_EPSILON)

    def dilated_taps(self, inputs: Array, dilation: int) -> Array:
        # One gather, from a table whose last row is zeros, is the cheapest to differentiate too.
        n_steps, own = len(inputs), self._segments
        places = np.arange(n_steps)[:, None] + (-dilation, 0, dilation)
        is_own = np.pad(own, dilation, constant_values=-1)[places + dilation] == own[:, None]
        rows = torch.as_tensor(np.where(is_own, places, n_steps).ravel(), device=inputs.device)
        return functional.pad(inputs, (0, 0, 0, 1)).index_select(0, rows).view(n_steps, -1)

    def relu(self, inputs: Array) -> Array:
        active = torch.relu(inputs)
        if self._random is None or not self._dropout:
            return active
        # Torch's own generator is shared by all threads, so its draws would depend on their race.
        draws = np.frombuffer(self._random.bytes(active.numel()), np.uint8).reshape(active.shape)
        n_dropped = round(256 * self._dropout)
        kept = (draws >= n_dropped) * np.float32(256 / (256 - n_dropped))
        return active * torch.as_tensor(kept, device=inputs.device)
