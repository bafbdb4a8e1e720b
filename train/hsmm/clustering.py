"""Decision-tree state clustering, stopped by the MDL criterion (Shinoda and Watanabe 2000)."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...dsp._native import classify_phones, score_questions
from ...voice.hsmm.tree import Trees
from .statistics import FRAMES, VARIANCE_FLOOR, unpack_moments

_BLOCK_ROWS = 4096
_RANDOM_EXPONENT = 2.0
_ROUNDING = 1e-4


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
    n_frames, n_dims = rows[:, FRAMES].sum(dtype=np.float64), unpack_moments(rows)[1].shape[1]
    threshold = options.mdl_factor * n_dims * np.log(max(n_frames, 2))
    score, rng = _scorer(rows, answers, options.fields), np.random.default_rng(options.seed or 0)
    allowed, n_fields = options.fields >= 0, options.fields.max(initial=0) + 1
    first, others = (np.flatnonzero(allowed & own) for own in (options.first, ~options.first))
    # Row 0 stands above the root, so that the root is linked like any other node.
    nodes, n_leaves = [[0, 0, 0]], 0
    pending = [(0, 1, np.arange(len(rows)), first, others)]
    while pending:
        parent, side, members, first, others = pending.pop()
        asked, gains = first, _ = score(members, first, 1)
        if not len(first):
            others, gains = score(members, others, options.min_leaf_phones)
            is_open = gains > threshold
            asked, gains = others[is_open], gains[is_open]
            if speakers is not None and len(asked):
                shares, n_own = _yes_sums(speakers, answers, members, asked), speakers[members].sum(0)
                is_shared = ((np.minimum(shares, n_own - shares) > 0) | (n_own == 0)).all(axis=1)
                asked, gains = asked[is_shared], gains[is_shared]
        if not len(asked):
            nodes[parent][side], n_leaves = ~n_leaves, n_leaves + 1
            continue
        if options.seed is not None:
            gains = gains * rng.random(n_fields)[options.fields[asked]] ** _RANDOM_EXPONENT
        # Of questions that divide the phones alike, the first is the most general.
        best = asked[(gains >= gains.max() - _ROUNDING * abs(gains.max())).argmax()]
        nodes[parent][side] = len(nodes) - 1
        nodes.append([best, 0, 0])
        said_yes = answers[:, best][members]
        halves = (2, members[said_yes]), (1, members[~said_yes])
        pending += [(len(nodes) - 1, *half, first, others) for half in halves]
    return Trees(np.array([nodes[0][1]]), np.array(nodes[1:], np.int64).reshape(-1, 3))


def _scorer(
    rows: Floats, answers: Bools, fields: Ints
) -> Callable[[Ints, Ints, int], tuple[Ints, Floats]]:
    """Return what finds the questions that leave enough phones on both sides, and their gains."""
    rows, answers = np.ascontiguousarray(rows, np.float32), np.ascontiguousarray(answers)
    edges = np.flatnonzero(np.diff(fields, prepend=-1, append=-1))
    starts, ends = (own[fields[edges[:-1]] >= 0] for own in (edges[:-1], edges[1:]))
    classes = np.empty((len(starts), len(rows)), np.int32)
    classify_phones(answers, starts, ends, classes)
    runs = np.searchsorted(starts, np.arange(len(fields)), "right") - 1
    phones = rows, answers, classes, classes.max(initial=-1) + 1, runs

    def score(members: Ints, asked: Ints, min_phones: int) -> tuple[Ints, Floats]:
        if not len(asked) or len(members) < 2 * min_phones:
            return asked[:0], np.empty(0)
        gains = np.empty(len(asked))
        score_questions(*phones, members, asked, min_phones, VARIANCE_FLOOR, gains)
        divides = gains > -np.inf
        return asked[divides], gains[divides]

    return score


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
