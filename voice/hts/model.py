"""The trees and Gaussians of an .htsvoice file, which look at a phone's label as text."""

import re
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from ...core.arrays import Floats
from ...core.records import record

Node = tuple[tuple[str, ...], int, int]
"""A question's patterns, and the child for no and for yes. Only leaves have numbers above 0."""


@record
class Tree:
    """``leaves`` has a row of means, then variances, and then any weight of voicing."""

    root: int
    nodes: Mapping[int, Node]
    leaves: Floats

    def find(self, label: str) -> Floats:
        at = self.root
        while at <= 0:
            patterns, no, yes = self.nodes[at]
            at = yes if matches(patterns, label) else no
        return np.asarray(self.leaves[at - 1])


@record
class Stream:
    """It has a tree for each state. ``gv`` gives an utterance's global variance, if it has one."""

    n_dims: int
    n_windows: int
    trees: Sequence[Tree]
    gv: Tree | None = None

    def states(self, labels: Sequence[str]) -> Floats:
        """Return a leaf for each state of each phone, shape (n_phones * n_states, n_columns)."""
        return np.array([tree.find(label) for label in labels for tree in self.trees], float)


def matches(patterns: tuple[str, ...], label: str) -> bool:
    return any(_compile(pattern).match(label) for pattern in patterns)


@cache
def _compile(pattern: str) -> re.Pattern[str]:
    """Only * and ? are special. Each piece takes its first place, so none is tried twice."""
    first, *rest = (re.escape(own).replace(r"\?", ".") for own in pattern.split("*"))
    inner = "".join(f"(?>.*?{own})" for own in rest[:-1])
    return re.compile(first + inner + (f".*{rest[-1]}" if rest else "") + r"\Z")
