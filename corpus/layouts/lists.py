"""Festvox's list of transcripts, and lists of ``name: text``."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from .pairing import pair_rows
from .source import Listing, Row, Source

FESTVOX_LINE = re.compile(r'\(\s*+([^"“]*[^"“\s])\s*+["“](.*)["”]\s*+\)\s*')
PROMPT_LINE = re.compile(r"([^:\t|]+):(.*)")
_NOTE = re.compile(r"\[[^\][]*\]|<[^<>]*>|\([^()]*\)")


def read_festvox(source: Source, path: Path) -> Listing:
    unescape = partial(re.sub, r"\\(.)", r"\1")
    return _read(source, path, FESTVOX_LINE, unescape, '( id "Text." )')


def read_prompts(source: Source, path: Path) -> Listing:
    # Brackets hold notes on tones and silences, which nobody speaks.
    return _read(source, path, PROMPT_LINE, partial(_NOTE.sub, " "), "name: text")


def _read(
    source: Source, path: Path, pattern: re.Pattern[str], clean: Callable[[str], str], form: str
) -> Listing:
    listing, rows = Listing(), []
    for place, line in source.lines(path):
        line = line.strip()
        if line[0] != ";" and (match := pattern.fullmatch(line)):
            rows.append(Row(place, match[1].strip(), clean(match[2])))
        # What comes before the first entry, and does not look like one, is a title.
        elif line[0] not in ";#" and (rows or line[0] == "("):
            listing.omit(place, f"cannot read the line. Write it as {form}")
    return pair_rows(source, rows, listing)
