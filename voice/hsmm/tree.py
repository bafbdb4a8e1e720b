"""Binary decision trees over contexts."""

import numpy as np

from ...core.arrays import Bools, Ints
from ...core.records import record
from ...dsp import _native


@record
class Trees:
    """A stream's trees over one table of nodes.

    A reference is a node's index, or ``~leaf`` (so negative) for a leaf. Children follow their
    parent in the table, and each tree's nodes and leaves follow those of the tree before.

    Attributes
    ----------
    roots : ndarray, shape (n_trees,)
    nodes : ndarray, shape (n_nodes, 3)
        The question's index, then the references for no and for yes.
    """

    roots: Ints
    nodes: Ints

    @property
    def n_leaves(self) -> int:
        return len(self.nodes) + len(self.roots)

    def first(self, n_trees: int) -> "Trees":
        later = self.roots[n_trees:]
        return Trees(self.roots[:n_trees], self.nodes[: min(later[later >= 0], default=None)])

    def owners(self) -> Ints:
        """Return the tree of each leaf, shape (n_leaves,)."""
        has_nodes = self.roots >= 0
        sizes = np.ones(len(self.roots), np.int64)
        sizes[has_nodes] += np.diff(self.roots[has_nodes], append=len(self.nodes))
        return np.repeat(np.arange(len(self.roots)), sizes)

    def leaves(self, answers: Bools) -> Ints:
        """Follow ``answers``, shape (n_phones, n_questions), to leaves, (n_phones, n_trees)."""
        leaves = np.empty((len(answers), len(self.roots)), np.int64)
        # Answers come a question to a row or a phone to a row, and are too many to copy.
        is_turned = not answers.flags.c_contiguous
        table = answers.T if is_turned else answers
        _native.find_leaves(self.roots, self.nodes, table, leaves, is_turned)
        return leaves

    def is_sound(self, n_questions: int, n_leaves: int) -> bool:
        """Whether every path ends, at a leaf that exists."""
        children = self.nodes[:, 1:]
        references = np.append(children, self.roots)
        descends = (children < 0) | (children > np.arange(len(children))[:, None])
        return bool(
            descends.all()
            and ((references >= -n_leaves) & (references < len(children))).all()
            and ((self.nodes[:, 0] >= 0) & (self.nodes[:, 0] < n_questions)).all()
        )
