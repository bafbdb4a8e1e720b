"""A document as it is read aloud: chapters of blocks, with pauses between them."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

LINE_S, ITEM_S, PARAGRAPH_S, HEADING_S, RULE_S = 0.3, 0.45, 0.7, 1.0, 1.4


class Block(NamedTuple):
    """A paragraph, heading, item or row, with the pause before it.

    ``level`` is a heading's, from 1. ``anchors`` are the ids by which links may name its place.
    """

    text: str
    pause_s: float = PARAGRAPH_S
    level: int = 0
    anchors: tuple[str, ...] = ()


class Chapter(NamedTuple):
    """``blocks`` reads them anew, so that a book is never held whole."""

    title: str
    blocks: Callable[[], Iterable[Block]]


@dataclass(frozen=True)
class Document:
    """``remarks`` say what was skipped. ``source`` is the text that timings count in, if any."""

    chapters: Sequence[Chapter]
    title: str = ""
    author: str = ""
    cover: bytes = b""
    remarks: tuple[str, ...] = ()
    source: str = ""

    def blocks(self) -> Iterator[Block]:
        return (block for chapter in self.chapters for block in chapter.blocks())


def split_chapters(blocks: Sequence[Block], title: str = "") -> list[Chapter]:
    """Split at the headings of the highest level that has several."""
    counts = Counter(block.level for block in blocks if block.level)
    level = min((level for level, count in counts.items() if count > 1), default=0)
    starts = [n for n, block in enumerate(blocks) if 0 < block.level <= level]
    # A heading with nothing under it, as the book's own, goes with the next.
    edges = [0, *(n for n in starts if n and not 0 < blocks[n - 1].level < blocks[n].level)]
    chapters = []
    for start, end in pairwise([*edges, len(blocks)]):
        own = blocks[start:end]
        headings = [block for block in own[:2] if block.level and block.level <= (level or 6)]
        chapters.append(Chapter(headings[-1].text if headings else title, own.__iter__))
    return chapters


def describe_skipped(skipped: Counter[str]) -> tuple[str, ...]:
    listed = ", ".join(f"{n:,} {kind}{'s' * (n > 1)}" for kind, n in sorted(skipped.items()))
    return (f"Not read aloud: {listed}.",) if listed else ()
