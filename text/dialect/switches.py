"""Input-switch rules: word pairs of two varieties that have no form in between."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ...core.errors import InputError
from ...core.textfile import numbered_lines, read_text
from ..frontend import FrontEnd
from ..utterance import WrittenWord

_SEPARATOR = re.compile(r"[\t,;|]")


class Switch(NamedTuple):
    """Adjacent words of the first variety, and what the second says for them."""

    first: tuple[str, ...]
    second: tuple[WrittenWord, ...]


def read_switches(path: Path, first: FrontEnd, second: FrontEnd) -> list[Switch]:
    """Return the pairs, those with most words first."""
    switches = []
    for number, line in numbered_lines(read_text(path)):
        line = line.replace('"', "").partition("#")[0]
        cells = [cell for cell in map(str.strip, _SEPARATOR.split(line)) if cell]
        if not cells or re.fullmatch(r"sep=.?", line):
            continue
        cells = cells[0].split() if len(cells) == 1 and not _SEPARATOR.search(line) else cells
        sides = [end.words(cell) for end, cell in zip((first, second), cells, strict=False)]
        if len(cells) != 2 or not all(sides):
            raise InputError(
                f"{path}:{number}: expected a word of each voice, such as `gut, guad`. Put one "
                "comma or tab between the two sides."
            )
        switches.append(Switch(tuple(word.text for word in sides[0]), tuple(sides[1])))
    if not switches:
        raise InputError(f"{path}: has no pairs. Write one on each line, such as `gut, guad`.")
    return sorted(switches, key=lambda switch: -len(switch.first))


def switches_at(texts: Sequence[str], start: int, switches: Sequence[Switch]) -> list[Switch]:
    return [s for s in switches if tuple(texts[start : start + len(s.first)]) == s.first]


def apply_switches(words: Sequence[WrittenWord], switches: Sequence[Switch]) -> list[WrittenWord]:
    """Put the second variety's words in the place of the first's."""
    texts, result, start = [word.text for word in words], [], 0
    while start < len(words):
        matching = (
            switch
            for switch in switches_at(texts, start, switches)
            if not any(word.end for word in words[start : start + len(switch.first) - 1])
        )
        old, new = next(matching, Switch((texts[start],), (words[start],)))
        start += len(old)
        result += [*new[:-1], replace(new[-1], end=words[start - 1].end)]
    return result
