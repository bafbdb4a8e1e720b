"""A residual stack of convolutions over time, written once for training and for export.

Speaking runs it in C, by packed.py, and tests hold that to this.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core.records import record

Array = Any
"""NumPy's, or in training one that keeps its gradient."""
Weights = Mapping[str, Array]
Shapes = dict[str, tuple[int, ...]]

NORM_EPSILON = 1e-5


class Operations:
    """What training and export do in their own ways. Arrays have shape (n_steps, n_channels)."""

    def linear(self, inputs: Array, matrix: Array, bias: Array) -> Array:
        outputs = inputs @ matrix
        outputs += bias
        return outputs

    def normalised(self, inputs: Array) -> Array:
        centred = inputs - inputs.mean(axis=1, keepdims=True)
        variances = np.einsum("ij,ij->i", centred, centred) / inputs.shape[1]
        centred /= np.sqrt(variances + NORM_EPSILON)[:, None]
        return centred

    def dilated_taps(self, inputs: Array, dilation: int) -> Array:
        """Put each step between those ``dilation`` before and after it, or zeros where none is."""
        taps = np.zeros((len(inputs), 3, inputs.shape[1]), inputs.dtype)
        taps[dilation:, 0], taps[:, 1], taps[:-dilation, 2] = (
            inputs[:-dilation],
            inputs,
            inputs[dilation:],
        )
        return taps.reshape(len(inputs), -1)

    def relu(self, inputs: Array) -> Array:
        return np.maximum(inputs, 0, out=inputs)


@record
class ResidualStack:
    """There is a block for each of the ``dilations``. Its weights' names begin with ``name``."""

    name: str
    n_inputs: int
    width: int
    dilations: tuple[int, ...]
    n_outputs: int

    @property
    def shapes(self) -> Shapes:
        matrices = {"in": (self.n_inputs, self.width), "out": (self.width, self.n_outputs)}
        for n in range(len(self.dilations)):
            matrices[f"{n}/taps"] = 3 * self.width, self.width
            matrices[f"{n}/mix"] = self.width, self.width
        shapes: Shapes = {f"{self.name}/{key}/matrix": shape for key, shape in matrices.items()}
        return shapes | {f"{self.name}/{key}/bias": shape[1:] for key, shape in matrices.items()}

    def __call__(
        self, weights: Weights, inputs: Array, operations: Operations, added: Array = 0
    ) -> Array:
        """Map (n_steps, n_inputs) to (n_steps, n_outputs). ``added`` is (n_steps, width)."""

        def linear(layer: str, values: Array) -> Array:
            parts = (weights[f"{self.name}/{layer}/{part}"] for part in ("matrix", "bias"))
            return operations.linear(values, *parts)

        state = linear("in", inputs) + added
        for n, dilation in enumerate(self.dilations):
            taps = operations.dilated_taps(operations.normalised(state), dilation)
            state = state + linear(f"{n}/mix", operations.relu(linear(f"{n}/taps", taps)))
        return linear("out", operations.normalised(state))
