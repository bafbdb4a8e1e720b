"""State mapping between the models of two varieties, by KL divergence (Toman 2016)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....core.arrays import Bools, Floats, Ints
from ....voice.hsmm.divergence import kl_divergences, voiced_kl_divergences
from ....voice.hsmm.model import PITCH, STATE_COUNTS, Gaussians, Hsmm
from ....voice.hsmm.occupancy import StateOccupancy

_CANDIDATES = 50

StateMap = Mapping[str, Ints]
"""By stream, a target leaf for each source leaf."""


class MappedModel(NamedTuple):
    """A model with one set of trees."""

    model: Hsmm
    occupancy: StateOccupancy


class _Leaves(NamedTuple):
    """The leaves of one tree, with their phones' counts, shape (n_leaves, n_phones)."""

    leaves: Ints
    gaussians: Gaussians
    counts: Ints


def apply_state_map(source: Hsmm, target: Hsmm, mapping: StateMap) -> Hsmm:
    """Return a model that reads the source's labels, and gives the target's Gaussians."""
    gaussians = {name: target.gaussians[name][to] for name, to in mapping.items()}
    return replace(source, gaussians=gaussians)


def map_nearest_states(source: MappedModel, target: MappedModel, *, keeps_phone: bool) -> StateMap:
    """Map each leaf to the nearest of the same stream and state.

    With ``keeps_phone``, a leaf whose usual phone the target has must go to a leaf with that phone.
    """
    mapping = _empty_map(source)
    for name, a, b in _pair_trees(source, target):
        costs = _kl_divergences(name, a.gaussians, b.gaussians)
        if keeps_phone:
            allowed = _has_common_phone(a, b, source.occupancy, target.occupancy)
            costs[~allowed & allowed.any(axis=1, keepdims=True)] = np.inf
        mapping[name][a.leaves] = b.leaves[costs.argmin(axis=1)]
    return mapping


def map_states_structurally(
    source: MappedModel, target: MappedModel, weights: Sequence[float]
) -> list[StateMap]:
    """For each weight, mix the leaves' own divergence with that of their phones' monophones."""
    maps = [_empty_map(source) for _ in weights]
    for name, a, b in _pair_trees(source, target):
        costs = _kl_divergences(name, a.gaussians, b.gaussians)
        shares_a, shares_b = (_normalise_rows(table.counts > 0) for table in (a, b))
        structure = shares_a @ _kl_divergences(name, _monophones(a), _monophones(b)) @ shares_b.T
        near = np.argsort(costs, axis=1, kind="stable")[:, :_CANDIDATES]
        own, shared = (np.take_along_axis(x, near, axis=1) for x in (costs, structure))
        for mapping, weight in zip(maps, weights, strict=True):
            best = (weight * own + (1 - weight) * shared).argmin(axis=1)
            mapping[name][a.leaves] = b.leaves[near[np.arange(len(near)), best]]
    return list(maps)


def summarise_state_map(
    source: MappedModel, target: MappedModel, mapping: StateMap
) -> dict[str, float]:
    """Return in percent the mappings that the common-phone rule binds, and others of note."""
    plain, is_bound, violations = map_nearest_states(source, target, keeps_phone=False), [], []
    for name, a, b in _pair_trees(source, target):
        allowed = _has_common_phone(a, b, source.occupancy, target.occupancy)
        obeys = allowed[np.arange(len(allowed)), np.searchsorted(b.leaves, mapping[name][a.leaves])]
        is_bound.append(allowed.any(axis=1))
        violations.append(is_bound[-1] & ~obeys)
    marks: dict[str, list[Any]] = {
        "constrained": is_bound,
        "violating": violations,
        "not_nearest": [mapping[name] != plain[name] for name in mapping],
    }
    trees = target.model.trees
    if all(np.array_equal(t.nodes, trees[n].nodes) for n, t in source.model.trees.items()):
        marks["to_itself"] = [to == np.arange(len(to)) for to in mapping.values()]
    return {
        f"{k}_percent": round(100 * float(np.concatenate(m).mean()), 1) for k, m in marks.items()
    }


def _empty_map(source: MappedModel) -> dict[str, Ints]:
    return {name: np.zeros(t.n_leaves, np.int64) for name, t in source.model.trees.items()}


def _pair_trees(source: MappedModel, target: MappedModel) -> Iterator[tuple[str, _Leaves, _Leaves]]:
    """The source is first moved to the target's mean, so that the speakers' difference cancels."""
    for name, n_states in STATE_COUNTS.items():
        tables = [side.model.gaussians[name] for side in (source, target)]
        counts = [side.occupancy.counts[name] for side in (source, target)]
        own, wanted = (
            np.average(table.means, axis=0, weights=n.sum(axis=1) * table.weights + 1e-9)
            for table, n in zip(tables, counts, strict=True)
        )
        tables[0] = replace(tables[0], means=tables[0].means + wanted - own)
        owners = [side.model.trees[name].owners() for side in (source, target)]
        for state in range(n_states):
            rows = (np.flatnonzero(trees == state) for trees in owners)
            a, b = (_Leaves(r, tables[n][r], counts[n][r]) for n, r in enumerate(rows))
            yield name, a, b


def _kl_divergences(stream: str, first: Gaussians, second: Gaussians) -> Floats:
    return (voiced_kl_divergences if stream == PITCH else kl_divergences)(first, second)


def _has_common_phone(
    a: _Leaves, b: _Leaves, source: StateOccupancy, target: StateOccupancy
) -> Bools:
    """Return whether each leaf of ``b`` has the usual phone of each of ``a``, shape (n_a, n_b)."""
    is_same = np.array([[phone == other for other in target.phones] for phone in source.phones])
    holds: Bools = (is_same @ (b.counts > 0).T)[a.counts.argmax(axis=1)]
    holds[a.counts.sum(axis=1) == 0] = False
    return holds


def _normalise_rows(counts: Ints | Bools) -> Floats:
    """A row with no counts is shared evenly."""
    padded = counts + 1e-12
    return np.asarray(padded / padded.sum(axis=1, keepdims=True))


def _monophones(table: _Leaves) -> Gaussians:
    """Merge the leaves that each phone reaches."""
    shares, leaves = _normalise_rows(table.counts.T), table.gaussians
    means = shares @ leaves.means
    between = np.maximum(shares @ np.square(leaves.means, dtype=np.float64) - means**2, 0)
    return Gaussians(means, shares @ leaves.variances + between, shares @ leaves.weights)
