"""Festvox's list of transcripts, and lists of ``name: text``."""

import re
from collections.abc import Callable
from pathlib import Path

from .pairing import pair_rows
from .source import Listing, Row, Source

FESTVOX_LINE = re.compile(r'\(\s*(\S[^"“]*?)\s*["“](.*)["”]\s*\)\s*')
PROMPT_LINE = re.compile(r"([^:\t|]+):(.*)")
_NOTE = re.compile(r"\[[^\][]*\]|<[^<>]*>|\([^()]*\)")


def read_festvox(source: Source, path: Path) -> Listing:
    def parse(line: str) -> tuple[str, str] | None:
        match = FESTVOX_LINE.fullmatch(line)
        return (match[1], re.sub(r"\\(.)", r"\1", match[2])) if match else None

    return _read(source, path, parse, '( id "Text." )')


def read_prompts(source: Source, path: Path) -> Listing:
    def parse(line: str) -> tuple[str, str] | None:
        match = PROMPT_LINE.fullmatch(line)
        # Brackets hold notes on tones and silences, which nobody speaks.
        return (match[1].strip(), _NOTE.sub(" ", match[2])) if match else None

    return _read(source, path, parse, "name: text")


def _read(
    source: Source, path: Path, parse: Callable[[str], tuple[str, str] | None], form: str
) -> Listing:
    listing, rows = Listing(), []
    for place, line in source.lines(path):
        line = line.strip()
        if parsed := (None if line[0] == ";" else parse(line)):
            rows.append(Row(place, *parsed))
        # What comes before the first entry, and does not look like one, is a title.
        elif line[0] not in ";#" and (rows or line[0] == "("):
            listing.omit(place, f"cannot read the line. Write it as {form}")
    return pair_rows(source, rows, listing)
