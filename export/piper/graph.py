"""Building an ONNX graph by writing arithmetic, as on NumPy's arrays.

Nearly every tensor is float32. A comparison gives 0 or 1, and a number may serve as an index.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from onnx import ModelProto, NodeProto, TensorProto, helper, numpy_helper

from ...voice.neural.layers import NORM_EPSILON, Operations

FLOAT, DOUBLE, INT64 = TensorProto.FLOAT, TensorProto.DOUBLE, TensorProto.INT64
# The oldest that has all we need, so that old runtimes on phones can load it.
_OPSET, _IR_VERSION = 15, 8
_END = 2**31


class Graph:
    def __init__(self) -> None:
        self._nodes: list[NodeProto] = []
        self._constants: dict[tuple[Any, ...], TensorProto] = {}

    def constant(self, values: Any, dtype: Any = np.float32) -> "Tensor":
        array = np.asarray(values, dtype)
        key = array.dtype, array.shape, array.tobytes()
        if key not in self._constants:
            self._constants[key] = numpy_helper.from_array(array, f"c{len(self._constants)}")
        return Tensor(self, self._constants[key].name)

    def whole(self, *values: int) -> "Tensor":
        return self.constant(values, np.int64)

    def __call__(self, operator: str, *inputs: Any, **attributes: Any) -> "Tensor":
        names = [(own if isinstance(own, Tensor) else self.constant(own)).name for own in inputs]
        name = f"t{len(self._nodes)}"
        self._nodes.append(helper.make_node(operator, names, [name], **attributes))
        return Tensor(self, name)

    def join(self, parts: Sequence[Any], axis: int = 0) -> "Tensor":
        return self("Concat", *parts, axis=axis)

    def arange(self, count: "Tensor | int") -> "Tensor":
        return self("Range", 0, count, 1)

    def model(
        self, inputs: Mapping[str, tuple[int, list[Any]]], output: "Tensor", shape: list[Any]
    ) -> ModelProto:
        """``inputs`` has each one's type and shape, and ``shape`` is that of the ``output``."""
        graph = helper.make_graph(
            [*self._nodes, helper.make_node("Identity", [output.name], ["output"])],
            "voicewright",
            [helper.make_tensor_value_info(name, *own) for name, own in inputs.items()],
            [helper.make_tensor_value_info("output", FLOAT, shape)],
            list(self._constants.values()),
        )
        opsets = [helper.make_opsetid("", _OPSET)]
        return helper.make_model(graph, opset_imports=opsets, ir_version=_IR_VERSION)


def _binary(operator: str, *, is_reflected: bool = False, is_test: bool = False) -> Any:
    def apply(self: "Tensor", other: Any) -> "Tensor":
        result = self.graph(operator, *((other, self) if is_reflected else (self, other)))
        return result.cast(FLOAT) if is_test else result

    return apply


@dataclass(frozen=True, eq=False)
class Tensor:
    graph: Graph
    name: str

    # NumPy then leaves `array * tensor` to us.
    __array_ufunc__ = None
    __add__ = __radd__ = _binary("Add")
    __mul__ = __rmul__ = _binary("Mul")
    __sub__, __rsub__ = _binary("Sub"), _binary("Sub", is_reflected=True)
    __truediv__, __rtruediv__ = _binary("Div"), _binary("Div", is_reflected=True)
    __lt__, __gt__ = _binary("Less", is_test=True), _binary("Greater", is_test=True)
    __matmul__, equals = _binary("MatMul"), _binary("Equal", is_test=True)
    at_least, at_most = _binary("Max"), _binary("Min")

    def __getitem__(self, rows: "Tensor") -> "Tensor":
        return self.graph("Gather", self, rows.cast(INT64))

    def map(self, function: str) -> "Tensor":
        return self.graph(function, self)

    def cast(self, type: int) -> "Tensor":
        return self.graph("Cast", self, to=type)

    def clip(self, low: Any, high: Any) -> "Tensor":
        clipped: Tensor = self.at_least(low).at_most(high)
        return clipped

    def reshape(self, *shape: int) -> "Tensor":
        return self.graph("Reshape", self, self.graph.whole(*shape))

    @property
    def column(self) -> "Tensor":
        return self.reshape(-1, 1)

    @property
    def length(self) -> "Tensor":
        shape = self.graph("Shape", self)
        return self.graph("Gather", shape, self.graph.constant(0, np.int64)).cast(FLOAT)

    def sum(self, axis: int = 0) -> "Tensor":
        return self.graph("ReduceSum", self, self.graph.whole(axis), keepdims=0)

    def cumsum(self) -> "Tensor":
        return self.graph("CumSum", self, self.graph.constant(0, np.int64))

    def cut(self, start: int, end: int = _END, axis: int = 0, step: int = 1) -> "Tensor":
        return self.graph("Slice", self, *map(self.graph.whole, (start, end, axis, step)))

    def where(self, is_kept: "Tensor") -> "Tensor":
        return self.graph("Compress", self, is_kept.cast(TensorProto.BOOL), axis=0)

    def pad(self, before: int, after: int, n_axes: int = 1) -> "Tensor":
        """Add rows of zeros."""
        rest = [0] * (n_axes - 1)
        return self.graph("Pad", self, self.graph.whole(before, *rest, after, *rest))

    def ahead(self, n_rows: int, n_axes: int = 1) -> "Tensor":
        """Give each row the value so many rows later, or earlier if negative, or else 0."""
        if n_rows > 0:
            return self.pad(0, n_rows, n_axes).cut(n_rows)
        return self.pad(-n_rows, 0, n_axes).cut(0, n_rows)

    def choose(self, yes: Any, no: Any) -> "Tensor":
        return self.graph("Where", self.cast(TensorProto.BOOL), yes, no)


class GraphOperations(Operations):
    """The networks' layers, on tensors."""

    def linear(self, inputs: Tensor, matrix: Tensor, bias: Tensor) -> Tensor:
        return inputs.graph("Gemm", inputs, matrix, bias)

    def normalised(self, inputs: Tensor) -> Tensor:
        graph = inputs.graph
        centred = inputs - graph("ReduceMean", inputs, axes=[1])
        variances = graph("ReduceMean", graph("Pow", centred, 2), axes=[1])
        return graph("Div", centred, (variances + NORM_EPSILON).map("Sqrt"))

    def dilated_taps(self, inputs: Tensor, dilation: int) -> Tensor:
        padded = inputs.pad(dilation, dilation, 2)
        return inputs.graph.join(
            [padded.cut(0, -2 * dilation), inputs, padded.cut(2 * dilation)], 1
        )

    def relu(self, inputs: Tensor) -> Tensor:
        return inputs.map("Relu")
