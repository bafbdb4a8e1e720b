"""Regression classes: a tree that parts Gaussians by their means, with a transform for each."""

from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from ....core.arrays import Floats, Ints
from ....voice.hsmm.model import Gaussians
from .mllr import (
    MllrStatistics,
    accumulate_mllr,
    add_prior,
    apply_transform,
    diagonal_transform,
    estimate_cmllr,
    estimate_mllr,
    invert_transform,
    transform_gaussians,
)

_REFINEMENTS = 8
_TINY = 1e-12


class AlignedFrames(NamedTuple):
    """A speaker's ``values``, shape (n, n_dims), each from the row ``owners`` of ``states``."""

    values: Floats
    owners: Ints
    states: Gaussians


class ClassSplit(NamedTuple):
    """The means of class ``parent`` that lie beyond a plane make the next new class."""

    parent: int
    normal: Floats
    offset: float


class RegressionOptions(NamedTuple):
    """``prior_points`` is how many points a class's parent counts for."""

    is_constrained: bool
    width: int
    max_classes: int
    min_states: int
    prior_points: float


@dataclass(frozen=True)
class RegressionTree:
    """``transforms``, one for each class, lead from the model to the speaker."""

    splits: tuple[ClassSplit, ...]
    transforms: tuple[Floats, ...]
    is_constrained: bool

    def adapted(self, gaussians: Gaussians) -> Gaussians:
        classes = assign_classes(gaussians.means, self.splits)
        means, variances = gaussians.means.copy(), gaussians.variances.copy()
        for number, transform in enumerate(self.transforms):
            rows = np.flatnonzero(classes == number)
            if self.is_constrained:
                means[rows], variances[rows], _ = vars(
                    transform_gaussians(gaussians[rows], transform)
                ).values()
            else:
                means[rows] = apply_transform(transform, means[rows])
        return replace(gaussians, means=means, variances=variances)


def assign_classes(means: Floats, splits: tuple[ClassSplit, ...]) -> Ints:
    classes = np.zeros(len(means), np.int64)
    for new, (parent, normal, offset) in enumerate(splits, 1):
        classes[(classes == parent) & (means @ normal > offset)] = new
    return classes


def match_moments(points: AlignedFrames, width: int) -> RegressionTree:
    """Return the one transform that gives the model the speaker's overall means and variances."""
    states = points.states[points.owners]
    variances = states.means.var(axis=0) + states.variances.mean(axis=0)
    # Few points tell little of a spread.
    trust = len(points.values) / (len(points.values) + 20)
    scales = np.sqrt(1 - trust + trust * points.values.var(axis=0) / variances).clip(0.25, 4)
    biases = points.values.mean(axis=0) - scales * states.means.mean(axis=0)
    return RegressionTree((), (diagonal_transform(scales, biases, width),), is_constrained=True)


def estimate_regression_tree(points: AlignedFrames, fitting: RegressionOptions) -> RegressionTree:
    """Each class's transform is drawn towards its parent's, and the root's towards `match_moments`."""
    splits = _grow_classes(points.states[np.unique(points.owners)], fitting)
    classes = assign_classes(points.states.means, splits)[points.owners]
    leaves = [
        _accumulate_class(points, np.flatnonzero(classes == n), fitting)
        for n in range(len(splits) + 1)
    ]
    whole = reduce(MllrStatistics.plus, leaves)

    def solved(sums: MllrStatistics, prior: Floats) -> Floats:
        if not fitting.is_constrained:
            return estimate_mllr(add_prior(sums, prior, whole, fitting.prior_points))
        back = invert_transform(prior)
        return invert_transform(
            estimate_cmllr(add_prior(sums, back, whole, fitting.prior_points), back)
        )

    transforms = [solved(whole, match_moments(points, fitting.width).transforms[0])]
    for new, split in enumerate(splits, 1):
        # Undo the later splits, to find what each half holds.
        owners = np.arange(len(leaves))
        for later in range(len(splits), new, -1):
            owners[owners == later] = splits[later - 1].parent
        halves = ([leaves[n] for n in np.flatnonzero(owners == o)] for o in (split.parent, new))
        prior = transforms[split.parent]
        transforms[split.parent], other = (
            solved(reduce(MllrStatistics.plus, h), prior) for h in halves
        )
        transforms.append(other)
    return RegressionTree(splits, tuple(transforms), fitting.is_constrained)


def _accumulate_class(
    points: AlignedFrames, rows: Ints, fitting: RegressionOptions
) -> MllrStatistics:
    values, states = points.values[rows], points.states[points.owners[rows]]
    inputs, outputs = (values, states.means) if fitting.is_constrained else (states.means, values)
    return accumulate_mllr(inputs, outputs, 1 / states.variances, fitting.width)


def _grow_classes(states: Gaussians, fitting: RegressionOptions) -> tuple[ClassSplit, ...]:
    """Halve the largest class by two-means, for as long as both halves keep enough states."""
    scales = 1 / np.sqrt(states.variances.mean(axis=0))
    splits: tuple[ClassSplit, ...] = ()
    closed: list[int] = []
    while len(splits) + 1 < fitting.max_classes and len(closed) <= len(splits):
        classes = assign_classes(states.means, splits)
        sizes = np.bincount(classes)
        sizes[closed] = 0
        parent = int(sizes.argmax())
        means = states.means[classes == parent]
        normal, offset = _two_means_plane(means * scales)
        split = ClassSplit(parent, normal * scales, offset)
        n_beyond = int((means @ split.normal > offset).sum())
        if min(n_beyond, len(means) - n_beyond) >= fitting.min_states:
            splits += (split,)
        else:
            closed.append(parent)
    return splits


def _two_means_plane(rows: Floats) -> tuple[Floats, float]:
    centre = rows.mean(axis=0, dtype=np.float64)
    normal = np.linalg.eigh((rows - centre).T @ (rows - centre))[1][:, -1]
    for _ in range(_REFINEMENTS):
        is_beyond = (rows - centre) @ normal > _TINY
        if is_beyond.all() or not is_beyond.any():
            break
        far, near = (rows[side].mean(axis=0, dtype=np.float64) for side in (is_beyond, ~is_beyond))
        normal, centre = far - near, (far + near) / 2
    return normal, float(centre @ normal)
