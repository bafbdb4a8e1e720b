"""Regression classes: a tree that parts Gaussians by their means, with a transform for each."""

from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from ....core.arrays import Floats, Ints
from ....voice.hsmm.model import Gaussians
from .mllr import (
    Sums,
    accumulated,
    applied,
    constrained_mllr,
    diagonal,
    inverted,
    mllr,
    moved,
    pulled,
)

_REFINEMENTS = 8
_TINY = 1e-12


class Points(NamedTuple):
    """A speaker's ``values``, shape (n, n_dims), each from the row ``owners`` of ``states``."""

    values: Floats
    owners: Ints
    states: Gaussians


class Split(NamedTuple):
    """The means of class ``parent`` that lie beyond a plane make the next new class."""

    parent: int
    normal: Floats
    offset: float


class Fitting(NamedTuple):
    """``prior_points`` is how many points a class's parent counts for."""

    is_constrained: bool
    width: int
    max_classes: int
    min_states: int
    prior_points: float


@dataclass(frozen=True)
class Regression:
    """``transforms``, one for each class, lead from the model to the speaker."""

    splits: tuple[Split, ...]
    transforms: tuple[Floats, ...]
    is_constrained: bool

    def adapted(self, gaussians: Gaussians) -> Gaussians:
        classes = classes_of(gaussians.means, self.splits)
        means, variances = gaussians.means.copy(), gaussians.variances.copy()
        for number, transform in enumerate(self.transforms):
            rows = np.flatnonzero(classes == number)
            if self.is_constrained:
                means[rows], variances[rows], _ = vars(moved(gaussians[rows], transform)).values()
            else:
                means[rows] = applied(transform, means[rows])
        return replace(gaussians, means=means, variances=variances)


def classes_of(means: Floats, splits: tuple[Split, ...]) -> Ints:
    classes = np.zeros(len(means), np.int64)
    for new, (parent, normal, offset) in enumerate(splits, 1):
        classes[(classes == parent) & (means @ normal > offset)] = new
    return classes


def matching(points: Points, width: int) -> Regression:
    """Return the one transform that gives the model the speaker's overall means and variances."""
    states = points.states[points.owners]
    variances = states.means.var(axis=0) + states.variances.mean(axis=0)
    # Few points tell little of a spread.
    trust = len(points.values) / (len(points.values) + 20)
    scales = np.sqrt(1 - trust + trust * points.values.var(axis=0) / variances).clip(0.25, 4)
    biases = points.values.mean(axis=0) - scales * states.means.mean(axis=0)
    return Regression((), (diagonal(scales, biases, width),), is_constrained=True)


def fitted(points: Points, fitting: Fitting) -> Regression:
    """Each class's transform is drawn towards its parent's, and the root's towards `matching`."""
    splits = _splits(points.states[np.unique(points.owners)], fitting)
    classes = classes_of(points.states.means, splits)[points.owners]
    leaves = [_sums(points, np.flatnonzero(classes == n), fitting) for n in range(len(splits) + 1)]
    whole = reduce(Sums.plus, leaves)

    def solved(sums: Sums, prior: Floats) -> Floats:
        if not fitting.is_constrained:
            return mllr(pulled(sums, prior, whole, fitting.prior_points))
        back = inverted(prior)
        return inverted(constrained_mllr(pulled(sums, back, whole, fitting.prior_points), back))

    transforms = [solved(whole, matching(points, fitting.width).transforms[0])]
    for new, split in enumerate(splits, 1):
        # Undo the later splits, to find what each half holds.
        owners = np.arange(len(leaves))
        for later in range(len(splits), new, -1):
            owners[owners == later] = splits[later - 1].parent
        halves = ([leaves[n] for n in np.flatnonzero(owners == o)] for o in (split.parent, new))
        prior = transforms[split.parent]
        transforms[split.parent], other = (solved(reduce(Sums.plus, h), prior) for h in halves)
        transforms.append(other)
    return Regression(splits, tuple(transforms), fitting.is_constrained)


def _sums(points: Points, rows: Ints, fitting: Fitting) -> Sums:
    values, states = points.values[rows], points.states[points.owners[rows]]
    inputs, outputs = (values, states.means) if fitting.is_constrained else (states.means, values)
    return accumulated(inputs, outputs, 1 / states.variances, fitting.width)


def _splits(states: Gaussians, fitting: Fitting) -> tuple[Split, ...]:
    """Halve the largest class by two-means, for as long as both halves keep enough states."""
    scales = 1 / np.sqrt(states.variances.mean(axis=0))
    splits: tuple[Split, ...] = ()
    closed: list[int] = []
    while len(splits) + 1 < fitting.max_classes and len(closed) <= len(splits):
        classes = classes_of(states.means, splits)
        sizes = np.bincount(classes)
        sizes[closed] = 0
        parent = int(sizes.argmax())
        means = states.means[classes == parent]
        normal, offset = _parting_plane(means * scales)
        split = Split(parent, normal * scales, offset)
        n_beyond = int((means @ split.normal > offset).sum())
        if min(n_beyond, len(means) - n_beyond) >= fitting.min_states:
            splits += (split,)
        else:
            closed.append(parent)
    return splits


def _parting_plane(rows: Floats) -> tuple[Floats, float]:
    centre = rows.mean(axis=0, dtype=np.float64)
    normal = np.linalg.eigh((rows - centre).T @ (rows - centre))[1][:, -1]
    for _ in range(_REFINEMENTS):
        is_beyond = (rows - centre) @ normal > _TINY
        if is_beyond.all() or not is_beyond.any():
            break
        far, near = (rows[side].mean(axis=0, dtype=np.float64) for side in (is_beyond, ~is_beyond))
        normal, centre = far - near, (far + near) / 2
    return normal, float(centre @ normal)
