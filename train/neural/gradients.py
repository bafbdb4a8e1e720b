"""Backpropagation through the layers in NumPy, so that fine-tuning needs no torch."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...core.arrays import Floats, Ints
from ...voice.neural.layers import NORM_EPSILON, Array, Shapes
from .batches import Batch, SegmentOperations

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


class NumpyOperations(SegmentOperations):
    def linear(self, inputs: Array, matrix: Array, bias: Array) -> Array:
        rows, columns = _value(inputs), _value(matrix)
        return _track(
            super().linear(rows, columns, _value(bias)),
            (inputs, lambda gradient: gradient @ columns.T),
            (matrix, lambda gradient: rows.T @ gradient),
            (bias, lambda gradient: gradient.sum(axis=0)),
        )

    def normalised(self, inputs: Array) -> Array:
        outputs = _value(inputs) - _value(inputs).mean(axis=1, keepdims=True)

        def mean_product(rows: Floats) -> Any:
            return np.einsum("ij,ij->i", rows, outputs)[:, None] / outputs.shape[1]

        gains = 1 / np.sqrt(mean_product(outputs) + NORM_EPSILON)
        outputs *= gains

        def pull(gradient: Floats) -> Floats:
            pulled: Floats = gradient - gradient.mean(axis=1, keepdims=True)
            pulled -= outputs * mean_product(gradient)
            pulled *= gains
            return pulled

        return _track(outputs, (inputs, pull))

    def dilated_taps(self, inputs: Array, dilation: int) -> Array:
        crossing = np.flatnonzero(self.segments[dilation:] != self.segments[:-dilation])

        def separate(rows: Floats) -> Floats:
            taps = rows.reshape(len(rows), 3, -1)
            taps[crossing + dilation, 0] = taps[crossing, 2] = 0
            return taps

        def pull(gradient: Floats) -> Floats:
            taps = separate(gradient)
            pulled = taps[:, 1].copy()
            pulled[:-dilation] += taps[dilation:, 0]
            pulled[dilation:] += taps[:-dilation, 2]
            return pulled

        separate(outputs := super().dilated_taps(_value(inputs), dilation))
        return _track(outputs, (inputs, pull))

    def relu(self, inputs: Array) -> Array:
        rows = _value(inputs)
        is_kept, gain = self.draw_dropout(rows.shape) or (True, 1)
        gains = ((rows > 0) & is_kept) * rows.dtype.type(gain)
        return _track(rows * gains, (inputs, lambda gradient: gradient * gains))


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
