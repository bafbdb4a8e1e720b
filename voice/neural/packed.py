"""A voice's weights, and its stacks run in C on 16-bit integers."""

from collections.abc import Iterator, Mapping

import numpy as np

from ...core.arrays import Floats, Ints
from ...dsp import _native
from .layers import ResidualStack
from .winograd import OF_INPUTS, OF_OUTPUTS, OF_TAPS, TILE_STEPS

_LANES = 16
# Each point's product takes its share of the bias, so that each step gets the whole.
_OF_BIAS = OF_OUTPUTS @ np.linalg.solve(OF_OUTPUTS.T @ OF_OUTPUTS, np.ones(TILE_STEPS))
_TRANSFORMS = np.vstack([OF_INPUTS, OF_OUTPUTS.T])
_WHOLE = np.ones(1, np.float32)


class PackedWeights(Mapping[str, Floats]):
    """They are held in half precision, as a file has them, and given out in single."""

    def __init__(self, weights: Mapping[str, Floats]) -> None:
        self.halves = {
            name: np.require(own, np.float16, ["C", "A"]) for name, own in weights.items()
        }
        self._packed: dict[ResidualStack, tuple[Ints, Floats, Ints]] = {}

    def __getitem__(self, name: str) -> Floats:
        return self.halves[name].astype(np.float32)

    def __iter__(self) -> Iterator[str]:
        return iter(self.halves)

    def __len__(self) -> int:
        return len(self.halves)

    def run(
        self,
        stack: ResidualStack,
        inputs: Floats,
        added: Floats | float = 0,
        *,
        max_bits: int = 256,
    ) -> Floats:
        """Do as calling the stack does. Tests narrow the vectors by ``max_bits``."""
        if stack not in self._packed:
            self._packed[stack] = self._pack(stack)
        state = np.zeros((len(inputs), _pad(stack.width)), np.float32)
        state[:, : stack.width] = added
        outputs = np.zeros((len(inputs), stack.n_outputs), np.float32)
        _native.run_stack(
            *self._packed[stack], _TRANSFORMS, inputs, state, outputs, stack.width, max_bits
        )
        return outputs

    def _pack(self, stack: ResidualStack) -> tuple[Ints, Floats, Ints]:
        """Return the matrices' panels, their columns' scales and biases, and the dilations."""
        plan = [("in", _WHOLE, 1.0)]
        for n in range(len(stack.dilations)):
            plan += [(f"{n}/taps", *shares) for shares in zip(OF_TAPS, _OF_BIAS, strict=True)]
            plan.append((f"{n}/mix", _WHOLE, 1.0))
        plan.append(("out", _WHOLE, 1.0))
        width, columns, start = _pad(stack.width), [], 0
        n_rows = _pad(stack.n_inputs) + (len(plan) - 2) * width + _pad(stack.n_outputs)
        # Vectors that straddle cache lines are slow.
        memory = np.empty(n_rows * width + 32, np.int16)
        panels = memory[-memory.ctypes.data % 64 // 2 :][: n_rows * width]
        for layer, shares, bias_share in plan:
            matrix, bias = (self.halves[f"{stack.name}/{layer}/{n}"] for n in ("matrix", "bias"))
            parts = matrix.view(np.int16).reshape(len(shares), -1, len(bias))
            own = np.zeros((2, _pad(len(bias))), np.float32)
            own[1, : len(bias)] = bias_share * bias.astype(np.float32)
            end = start + _pad(parts.shape[1]) * own.shape[1]
            _native.pack_matrix(parts, shares, panels[start:end], own[0])
            columns.append(own.ravel())
            start = end
        return panels, np.concatenate(columns), np.array(stack.dilations, np.int64)


def _pad(size: int) -> int:
    return -(-size // _LANES) * _LANES
