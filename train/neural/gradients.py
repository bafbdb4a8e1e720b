"""Backpropagation through the layers in NumPy, so that fine-tuning needs no torch."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...dsp._native import gate_units, normalise_rows, pull_normalised
from ...voice.neural.layers import NORM_EPSILON, Array, Shapes
from .batches import Batch, SegmentOperations
from .winograd import Tiling, points_to_taps, taps_to_points

_Pullback = Callable[[Floats], Floats]


class Node:
    """An array that depends on trained weights. Each parent's pullback gives its gradient."""

    # Otherwise NumPy would add a node to each element of an array.
    __array_ufunc__ = None

    def __init__(self, value: Floats, parents: list[tuple["Node", _Pullback]]) -> None:
        self.value, self.parents = value, parents
        self.depth: int = 1 + max((parent.depth for parent, _ in parents), default=0)

    def __add__(self, other: Array) -> Array:
        return _track(self.value + _value(other), (self, _unchanged), (other, _unchanged))

    __radd__ = __add__

    def __getitem__(self, rows: Ints) -> Array:
        """``rows`` must not descend."""

        def pull(gradient: Floats) -> Floats:
            summed, (taken, starts) = np.zeros_like(self.value), np.unique(rows, return_index=True)
            summed[taken] = np.add.reduceat(gradient, starts)
            return summed

        return _track(self.value[rows], (self, pull))

    def reshape(self, *shape: int) -> Array:
        return _track(self.value.reshape(shape), (self, lambda g: g.reshape(self.value.shape)))


def _value(array: Array) -> Any:
    return array.value if isinstance(array, Node) else array


def _unchanged(gradient: Floats) -> Floats:
    return gradient


def _track(value: Floats, *parents: tuple[Array, _Pullback]) -> Array:
    """What no trained weight affects stays a plain array, and so costs nothing backwards."""
    tracked = [parent for parent in parents if isinstance(parent[0], Node)]
    return Node(value, tracked) if tracked else value


def _single(rows: Floats) -> Floats:
    return np.ascontiguousarray(rows, np.float32)


class _Taps(NamedTuple):
    """Stands for the taps of ``inputs``, which a convolution never needs to lay out."""

    inputs: Array
    tiling: Tiling

    def convolve(self, matrix: Array, bias: Array) -> Array:
        tiling = self.tiling
        tiles, points = tiling.gather(_value(self.inputs)), taps_to_points(_value(matrix))
        products = _track(
            tiles @ points,
            (self.inputs, lambda gradient: tiling.scatter(gradient @ points.mT)),
            (matrix, lambda gradient: points_to_taps(tiles.mT @ gradient)),
        )
        return _track(
            tiling.scatter(_value(products), _value(bias), is_output=True),
            (products, lambda gradient: tiling.gather(gradient, is_output=True)),
            (bias, lambda gradient: gradient.sum(axis=0)),
        )


class NumpyOperations(SegmentOperations):
    def linear(self, inputs: Array, matrix: Array, bias: Array) -> Array:
        if isinstance(inputs, _Taps):
            return inputs.convolve(matrix, bias)
        rows, columns = _value(inputs), _value(matrix)
        return _track(
            super().linear(rows, columns, _value(bias)),
            (inputs, lambda gradient: gradient @ columns.T),
            (matrix, lambda gradient: rows.T @ gradient),
            (bias, lambda gradient: gradient.sum(axis=0)),
        )

    def normalised(self, inputs: Array) -> Array:
        rows = _single(_value(inputs))
        outputs, gains = np.empty_like(rows), np.empty(len(rows), np.float32)
        normalise_rows(rows, NORM_EPSILON, outputs, gains)

        def pull(gradient: Floats) -> Floats:
            pulled = np.empty_like(outputs)
            pull_normalised(_single(gradient), outputs, gains, pulled)
            return pulled

        return _track(outputs, (inputs, pull))

    def dilated_taps(self, inputs: Array, dilation: int) -> Array:
        return _Taps(inputs, Tiling.of(self.segments, dilation))

    def relu(self, inputs: Array) -> Array:
        rows = _single(_value(inputs))
        is_kept, gain = self.draw_dropout(rows.shape) or (np.ones(rows.shape, bool), 1)

        def gate(values: Floats) -> Floats:
            gated = np.empty_like(rows)
            gate_units(_single(values), rows, is_kept, gain, gated)
            return gated

        return _track(gate(rows), (inputs, gate))


def differentiate(batch: Batch, weights: Mapping[str, Floats], trained: Shapes) -> Floats:
    """A `Differentiator`."""
    leaves = {name: Node(weights[name], []) for name in trained}
    outputs = batch.forward({**weights, **leaves}, NumpyOperations)
    waiting, gradients = {outputs: batch.loss(outputs.value)[1]}, {}
    while waiting:
        # All that uses a node lies deeper, so the deepest one's gradient is complete.
        node = max(waiting, key=lambda own: own.depth)
        gradient = waiting.pop(node)
        if not node.parents:
            gradients[node] = gradient
        for parent, pull in node.parents:
            waiting[parent] = (
                waiting[parent] + pull(gradient) if parent in waiting else pull(gradient)
            )
    return np.concatenate([gradients[leaf].ravel() for leaf in leaves.values()])
