"""Regression class trees: Gaussians are grouped by their means, with a transform for each class."""

from dataclasses import dataclass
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
    """``prior_frames`` is how many frames a class's parent counts for."""

    is_constrained: bool
    width: int
    max_classes: int
    min_states: int
    prior_frames: float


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
                result = transform_gaussians(gaussians[rows], transform)
                means[rows], variances[rows] = result.means, result.variances
            else:
                means[rows] = apply_transform(transform, means[rows])
        return Gaussians(means, variances, gaussians.weights)


def assign_classes(means: Floats, splits: tuple[ClassSplit, ...]) -> Ints:
    classes = np.zeros(len(means), np.int64)
    for new, (parent, normal, offset) in enumerate(splits, 1):
        classes[(classes == parent) & (means @ normal > offset)] = new
    return classes


def match_moments(frames: AlignedFrames, width: int) -> RegressionTree:
    """Return the one transform that gives the model the speaker's overall means and variances."""
    states = frames.states[frames.owners]
    variances = states.means.var(axis=0) + states.variances.mean(axis=0)
    # Few frames give a poor variance, so the scale is shrunk towards 1.
    weight = len(frames.values) / (len(frames.values) + 20)
    scales = np.sqrt(1 - weight + weight * frames.values.var(axis=0) / variances).clip(0.25, 4)
    biases = frames.values.mean(axis=0) - scales * states.means.mean(axis=0)
    return RegressionTree((), (diagonal_transform(scales, biases, width),), is_constrained=True)


def estimate_regression_tree(frames: AlignedFrames, options: RegressionOptions) -> RegressionTree:
    """Structural MAP: each class's prior is its parent, and the root's is `match_moments`."""
    splits = _grow_classes(frames.states[np.unique(frames.owners)], options)
    classes = assign_classes(frames.states.means, splits)[frames.owners]
    leaves = []
    for rows in (np.flatnonzero(classes == n) for n in range(len(splits) + 1)):
        values, states = frames.values[rows], frames.states[frames.owners[rows]]
        pair = (values, states.means) if options.is_constrained else (states.means, values)
        leaves.append(accumulate_mllr(*pair, 1 / states.variances, options.width))
    whole = reduce(MllrStatistics.add, leaves)

    def solve(parts: list[MllrStatistics], prior: Floats) -> Floats:
        start = invert_transform(prior) if options.is_constrained else prior
        sums = add_prior(reduce(MllrStatistics.add, parts), start, whole, options.prior_frames)
        if options.is_constrained:
            return invert_transform(estimate_cmllr(sums, start))
        return estimate_mllr(sums)

    transforms = [solve(leaves, match_moments(frames, options.width).transforms[0])]
    for new, split in enumerate(splits, 1):
        # Undo the later splits, to find what each half holds.
        owners = np.arange(len(leaves))
        for later in range(len(splits), new, -1):
            owners[owners == later] = splits[later - 1].parent
        halves = ([leaves[n] for n in np.flatnonzero(owners == o)] for o in (split.parent, new))
        prior = transforms[split.parent]
        transforms[split.parent], other = (solve(half, prior) for half in halves)
        transforms.append(other)
    return RegressionTree(splits, tuple(transforms), options.is_constrained)


def _grow_classes(states: Gaussians, options: RegressionOptions) -> tuple[ClassSplit, ...]:
    """Halve the largest class by two-means, for as long as both halves keep enough states."""
    scales = 1 / np.sqrt(states.variances.mean(axis=0))
    splits: tuple[ClassSplit, ...] = ()
    closed: list[int] = []
    while len(splits) + 1 < options.max_classes and len(closed) <= len(splits):
        classes = assign_classes(states.means, splits)
        sizes = np.bincount(classes)
        sizes[closed] = 0
        parent = int(sizes.argmax())
        means = states.means[classes == parent]
        normal, offset = _two_means_plane(means * scales)
        split = ClassSplit(parent, normal * scales, offset)
        n_beyond = int((means @ split.normal > offset).sum())
        if min(n_beyond, len(means) - n_beyond) >= options.min_states:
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
