"""Decision-tree state clustering, stopped by the MDL criterion (Shinoda and Watanabe 2000)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...voice.hsmm.tree import Trees
from .statistics import FRAMES, PHONES, PRESENT, VARIANCE_FLOOR, unpack_moments

_BLOCK_ROWS = 4096
_RANDOM_EXPONENT = 2.0
_TINY = np.float32(1e-4)


class TreeOptions(NamedTuple):
    """How a tree grows.

    Attributes
    ----------
    fields : ndarray, shape (n_questions,)
        A number for the field that each question is about; negative bars the question.
    first : ndarray, shape (n_questions,)
        The questions that come before all others, for as long as they divide anything.
    seed : int or None
        With a seed, each node favours fields at random, so that trees err in different ways.
    """

    mdl_factor: float
    min_leaf_phones: int
    fields: Ints
    first: Bools
    seed: int | None = None


def grow_tree(
    rows: Floats, answers: Bools, options: TreeOptions, speakers: Floats | None = None
) -> Trees:
    """Return one tree over standardised rows, (n_phones, width), and answers, (n_phones, n).

    ``speakers``, shape (n_phones, n_speakers), marks with 1 whose each phone is. No split but a
    ``first`` one may then put all that a node has of a speaker on one side.
    """
    total = rows.sum(axis=0, dtype=np.float64).astype(np.float32)
    threshold = options.mdl_factor * len(unpack_moments(total)[1]) * np.log(max(total[FRAMES], 2))
    members, asked = np.arange(len(rows)), np.flatnonzero(options.fields >= 0)
    rng = np.random.default_rng(options.seed or 0)
    # Row 0 stands above the root, so that the root is linked like any other node.
    nodes, n_leaves = [[0, 0, 0]], 0
    pending = [(0, 1, members, asked, total, _yes_sums(rows, answers, members, asked))]
    while pending:
        parent, side, members, asked, total, yes = pending.pop()
        fewest = np.minimum(yes[:, PHONES], len(members) - yes[:, PHONES])
        divides = fewest >= np.where(options.first[asked], 1, options.min_leaf_phones)
        asked, yes = asked[divides], yes[divides]
        gains = log_likelihood(yes) + log_likelihood(total - yes) - log_likelihood(total)
        is_open = options.first[asked] if options.first[asked].any() else gains > threshold
        if speakers is not None and is_open.any() and not options.first[asked].any():
            shares = _yes_sums(speakers, answers, members, asked[is_open])
            n_own = speakers[members].sum(axis=0)
            is_open[is_open] = ((np.minimum(shares, n_own - shares) > 0) | (n_own == 0)).all(axis=1)
        if not is_open.any():
            nodes[parent][side], n_leaves = ~n_leaves, n_leaves + 1
            continue
        if options.seed is not None:
            draws = rng.random(options.fields.max() + 1)
            gains = gains * draws[options.fields[asked]] ** _RANDOM_EXPONENT
        best = int(np.where(is_open, gains, -np.inf).argmax())
        nodes[parent][side] = len(nodes) - 1
        nodes.append([asked[best], 0, 0])
        said_yes = answers[members, asked[best]]
        halves = [members[~said_yes], members[said_yes]]
        totals = [total - yes[best], yes[best].copy()]
        # Only the smaller half is summed; the other is what remains.
        small = int(len(halves[1]) < len(halves[0]))
        tables = {small: _yes_sums(rows, answers, halves[small], asked)}
        tables[1 - small] = yes - tables[small]
        pending += [(len(nodes) - 1, 1 + n, halves[n], asked, totals[n], tables[n]) for n in (1, 0)]
    return Trees(np.array([nodes[0][1]]), np.array(nodes[1:], np.int64).reshape(-1, 3))


def log_likelihood(rows: Floats) -> Floats:
    """Score each standardised row under its own Gaussian and voicing weight, but for a constant."""
    present, sums, squares = unpack_moments(rows)
    present = np.maximum(present, _TINY)
    variances = np.maximum(squares / present - np.square(sums / present), VARIANCE_FLOOR)
    result: Floats = -0.5 * present[..., 0] * np.log(variances).sum(axis=-1)
    frames = np.maximum(rows[..., FRAMES], _TINY)
    for count in (rows[..., PRESENT], frames - rows[..., PRESENT]):
        result += count * np.log(np.maximum(count, _TINY) / frames)
    return result


def chain_tree(questions: Sequence[int]) -> Trees:
    """Return the tree that asks each question in turn, with a leaf for each yes and a last one."""
    nodes = np.array([[q, n + 1, ~n] for n, q in enumerate(questions)], np.int64).reshape(-1, 3)
    nodes[-1:, 1] = ~len(questions)
    return Trees(np.array([0 if questions else ~0]), nodes)


def merge_trees(trees: Sequence[Trees]) -> Trees:
    """Put single trees into one table."""
    roots, tables = [], []
    n_nodes = n_leaves = 0
    for tree in trees:
        references = np.append(tree.roots, tree.nodes[:, 1:])
        references += np.where(references < 0, -n_leaves, n_nodes)
        roots.append(references[0])
        tables.append(np.column_stack([tree.nodes[:, 0], references[1:].reshape(-1, 2)]))
        n_nodes, n_leaves = n_nodes + len(tree.nodes), n_leaves + tree.n_leaves
    return Trees(np.array(roots), np.concatenate(tables))


def _yes_sums(rows: Floats, answers: Bools, members: Ints, asked: Ints) -> Floats:
    """Sum the members' rows that say yes to each question, shape (len(asked), width)."""
    sums = np.zeros((len(asked), rows.shape[1]), np.float32)
    for start in range(0, len(members), _BLOCK_ROWS):
        block = members[start : start + _BLOCK_ROWS]
        sums += answers[block].take(asked, axis=1).astype(np.float32).T @ rows[block]
    return sums
