"""Decision trees as an .htsvoice holds them: text, and a table of Gaussians."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ...core.arrays import Floats
from ...text.labels.questions import Question
from ...voice.hsmm.tree import Trees

_FIRST_STATE = 2


class Split(NamedTuple):
    question: Question
    no: "Node"
    yes: "Node"


Node: TypeAlias = "Split | Floats"
"""A leaf is a row of means, then variances, then for pitch the weight of voicing."""


def nest_tree(
    trees: Trees,
    number: int,
    questions: Sequence[Question],
    rows: Floats,
    settled: Mapping[Question, bool],
) -> Node:
    """Return one of ``trees`` with ``rows`` at its leaves, less what is ``settled`` already."""

    def below(reference: int) -> Node:
        if reference < 0:
            return np.asarray(rows[~reference])
        asked, no, yes = trees.nodes[reference].tolist()
        if (question := questions[asked]) in settled:
            return below(yes if settled[question] else no)
        return Split(question, below(no), below(yes))

    return below(int(trees.roots[number]))


def format_trees(
    roots: Sequence[Node], patterns: Callable[[Question], Sequence[str]]
) -> tuple[bytes, bytes]:
    """Return the Gaussians and the text of a stream, given a tree for each state."""
    names: dict[Question, str] = {}
    leaves: list[list[Floats]] = [[] for _ in roots]
    lines = [
        line
        for n, root in enumerate(roots)
        for line in _tree_lines(root, _FIRST_STATE + n, names, leaves[n])
    ]
    # The engine cannot read an empty list, and no label is a lone mark.
    listed = {name: '","'.join(patterns(question) or ["!"]) for question, name in names.items()}
    text = "\n".join([*(f'QS {name} {{ "{own}" }}' for name, own in listed.items()), *lines, ""])
    counts = np.array(list(map(len, leaves)), "<u4")
    return counts.tobytes() + np.concatenate(leaves).astype("<f4").tobytes(), text.encode()


def _tree_lines(
    root: Node, state: int, names: dict[Question, str], leaves: list[Floats]
) -> Iterator[str]:
    """Add to ``names`` and ``leaves`` those that the lines refer to."""
    splits: list[Split] = []

    def reference(node: Node) -> str:
        if isinstance(node, Split):
            splits.append(node)
            return str(1 - len(splits))
        leaves.append(node)
        return f'"s{state}_{len(leaves)}"'

    yield f"\n{{*}}[{state}]"
    first = reference(root)
    if not splits:
        yield first
        return
    yield "{"
    # The list grows as it is read.
    for number, (question, no, yes) in enumerate(splits):
        name = names.setdefault(question, "_".join(map(str, question)))
        yield f"{-number} {name} {reference(no)} {reference(yes)}"
    yield "}"
