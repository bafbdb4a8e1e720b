"""The layout of plain text: which line ends are pauses, and which only wrap a paragraph."""

import re
from collections.abc import Iterator
from itertools import pairwise

_ITEM = re.compile(r"\s*(?:(?P<number>\d{1,3}|[a-z](?=\)))[.)]|[-*+•◦▪–])\s")
_SENTENCE_END = re.compile(r"[.?!…][\"'”’»)]*$")
# Prose is not wrapped narrower than the first. Before a capital, a line must reach the second.
_MIN_WRAP_COLUMNS, _MIN_SURE_COLUMNS = 40, 55
_FULL_SHARE = 0.75
_MIN_RUN_ON_WORDS = 3


def split_lines(paragraph: str) -> Iterator[str]:
    """Yield the parts of a paragraph that its line ends set apart."""
    lines = paragraph.strip("\n").split("\n")
    if len(lines) == 1:
        yield paragraph
        return
    items = [_ITEM.match(line) for line in lines]
    # One line of prose may begin with a figure and a full stop.
    n_items = sum(map(bool, items))
    is_item = [bool(m and (n_items > 1 or m["number"] == "1")) for m in items]
    width, is_prose = max(map(len, lines)), bool(_SENTENCE_END.search(paragraph.rstrip()))
    starts = [
        n
        for n, (line, following) in enumerate(pairwise(lines), 1)
        if is_item[n] or not _runs_on(line.rstrip(), following.strip(), width, is_prose)
    ]
    for start, end in pairwise([0, *starts, len(lines)]):
        part = "\n".join(lines[start:end])
        if is_item[start] and (item := items[start]):
            part = f"{item['number']}: " * bool(item["number"]) + part[item.end() :]
        yield part


def _runs_on(line: str, following: str, width: int, is_prose: bool) -> bool:
    word = following.partition(" ")[0]
    goes_on = word[:1].islower()
    is_full = len(line) + 1 + len(word) > _FULL_SHARE * width
    if is_full and width >= (_MIN_WRAP_COLUMNS if goes_on else _MIN_SURE_COLUMNS):
        return True
    # Punctuation makes its own pause, and may be an abbreviation's.
    return line[-1:] in ",;-." or (goes_on and is_prose and len(line.split()) >= _MIN_RUN_ON_WORDS)
