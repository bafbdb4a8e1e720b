"""Decision-tree state clustering, stopped by the MDL criterion (Shinoda and Watanabe 2000)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Bools, Floats, Ints
from ...dsp._native import classify_phones, score_questions, sum_classes
from ...voice.hsmm.tree import Trees
from .statistics import FRAMES, VARIANCE_FLOOR, unpack_moments

_Indices = NDArray[np.int64]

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
    """

    mdl_factor: float
    min_leaf_phones: int
    fields: Ints
    first: Bools


class TreeGrower:
    """Grows trees over standardised rows, (n_phones, width), and answers, (n_phones, n).

    ``speakers``, shape (n_phones, n_speakers), marks with 1 whose each phone is. No split but a
    ``first`` one may then put all that a node has of a speaker on one side.
    """

    def __init__(
        self, rows: Floats, answers: Bools, options: TreeOptions, speakers: Floats | None = None
    ) -> None:
        self._rows, self._answers = np.ascontiguousarray(rows, np.float32), answers
        self._options, self._speakers = options, speakers
        self._classes = _classify(np.ascontiguousarray(answers), options.fields)
        n_frames, n_dims = rows[:, FRAMES].sum(dtype=np.float64), unpack_moments(rows)[1].shape[1]
        self._threshold = options.mdl_factor * n_dims * np.log(max(n_frames, 2))
        self._root = self.sum_classes(np.arange(len(rows)))

    def grow(self, seed: int | None = None) -> Trees:
        """With a seed, each node favours fields at random, so that trees err in different ways."""
        (_, min_phones, fields, is_first), rng = self._options, np.random.default_rng(seed or 0)
        first: _Indices
        others: _Indices
        first, others = (np.flatnonzero((fields >= 0) & own) for own in (is_first, ~is_first))
        # Row 0 stands above the root, so that the root is linked like any other node.
        nodes, n_leaves, n_fields = [[0, 0, 0]], 0, fields.max(initial=0) + 1
        pending = [(0, 1, np.arange(len(self._rows)), self._root.copy(), first, others)]
        while pending:
            parent, side, members, sums, first, others = pending.pop()
            asked, gains = first, _ = self.score(sums, first, 1)
            if not len(first) and len(members) >= 2 * min_phones:
                others, gains = self.score(sums, others, min_phones)
                is_open = gains > self._threshold
                if self._speakers is not None:
                    is_open[is_open] = self._are_shared(self._speakers, members, others[is_open])
                asked, gains = others[is_open], gains[is_open]
            if not len(asked):
                nodes[parent][side], n_leaves = ~n_leaves, n_leaves + 1
                continue
            if seed is not None:
                gains = gains * rng.random(n_fields)[fields[asked]] ** _RANDOM_EXPONENT
            # Of questions that divide the phones alike, the first is the most general.
            best = asked[(gains >= gains.max() - _ROUNDING * abs(gains.max())).argmax()]
            nodes[parent][side] = len(nodes) - 1
            nodes.append([best, 0, 0])
            said_yes = self._classes.answers_of(members, best)
            halves = members[~said_yes], members[said_yes]
            # Only the smaller half is summed; the other is what remains.
            small = int(len(halves[1]) < len(halves[0]))
            tables = {small: self.sum_classes(halves[small]), 1 - small: sums}
            sums -= tables[small]
            pending += [
                (len(nodes) - 1, 1 + n, halves[n], tables[n], first, others) for n in (1, 0)
            ]
        return Trees(np.array([nodes[0][1]]), np.array(nodes[1:], np.int64).reshape(-1, 3))

    def sum_classes(self, members: _Indices) -> Floats:
        """Return what `score` needs to know of a node, shape (n_classes, width)."""
        sums = np.empty((self._classes.firsts[-1], self._rows.shape[1]), np.float32)
        sum_classes(self._rows, self._classes.numbers, members, sums)
        return sums

    def score(self, sums: Floats, asked: _Indices, min_phones: int) -> tuple[_Indices, Floats]:
        """Return the questions that leave enough phones on both sides, and their gains."""
        gains = np.empty(len(asked))
        if not len(asked):
            return asked, gains
        _, firsts, fields, answers = self._classes
        score_questions(sums, firsts, fields, answers, asked, min_phones, VARIANCE_FLOOR, gains)
        divides = gains > -np.inf
        return asked[divides], gains[divides]

    def _are_shared(self, speakers: Floats, members: Ints, asked: Ints) -> Bools:
        shares = np.zeros((len(asked), speakers.shape[1]), np.float32)
        for start in range(0, len(members), _BLOCK_ROWS):
            block = members[start : start + _BLOCK_ROWS]
            shares += (
                self._answers[block].take(asked, axis=1).astype(np.float32).T @ speakers[block]
            )
        n_own = speakers[members].sum(axis=0)
        return np.asarray(((np.minimum(shares, n_own - shares) > 0) | (n_own == 0)).all(axis=1))


class _Classes(NamedTuple):
    """The phones of a class give the same answers to all the questions about one field.

    Attributes
    ----------
    numbers : ndarray, shape (n_phones, n_fields)
    firsts : ndarray, shape (n_fields + 1,)
        The number of each field's first class.
    fields : ndarray, shape (n_questions,)
    answers : ndarray, shape (n_questions, n)
        Those of its field's classes.
    """

    numbers: NDArray[np.int32]
    firsts: _Indices
    fields: _Indices
    answers: Bools

    def answers_of(self, members: Ints, question: int) -> Bools:
        field = self.fields[question]
        return np.asarray(self.answers[question][self.numbers[members, field] - self.firsts[field]])


def _classify(answers: Bools, fields: Ints) -> _Classes:
    """Each run of questions about one field counts as a field."""
    edges = np.flatnonzero(np.diff(fields, prepend=-1, append=-1))
    starts, ends = (own[fields[edges[:-1]] >= 0] for own in (edges[:-1], edges[1:]))
    numbers = np.empty((len(answers), len(starts)), np.int32)
    classify_phones(answers, starts, ends, numbers)
    counts = numbers.max(axis=0, initial=-1) + 1
    firsts = np.append(0, np.cumsum(counts))
    numbers += firsts[:-1]
    # Any phone of a class can answer for it.
    examples = np.empty(firsts[-1], np.int64)
    examples[numbers] = np.arange(len(answers))[:, None]
    table = np.zeros((len(fields), counts.max(initial=0)), bool)
    for start, end, first, count in zip(starts, ends, firsts, counts, strict=False):
        table[start:end, :count] = answers[examples[first : first + count], start:end].T
    runs = np.searchsorted(starts, np.arange(len(fields)), "right") - 1
    return _Classes(numbers, firsts, runs, table)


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
