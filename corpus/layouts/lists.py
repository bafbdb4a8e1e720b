"""Layouts with one list of transcripts: Festvox, LJSpeech and prompt lists."""

import re
from collections.abc import Callable
from pathlib import Path

from ...core.errors import InputError
from ..takes import Omission
from .source import Listing, Row, Source, name_key

FESTVOX_LINE = re.compile(r'\(\s*(\S+)\s+["“](.*)["”]\s*\)')
PROMPT_LINE = re.compile(r"([^:\t|]+?)\s*(?::|\t)\s*(.*)")
_NOTE = re.compile(r"\[[^\]]*\]|<[^>]*>|\([^)]*\)")
_MAX_LIST_BYTES = 64 << 20


def read_festvox(source: Source, path: Path) -> Listing:
    def parse(line: str) -> tuple[str, str] | None:
        match = FESTVOX_LINE.fullmatch(line)
        return (match[1], re.sub(r"\\(.)", r"\1", match[2])) if match else None

    return _read(source, path, parse, '( id "Text." )', prefer="wav")


def read_ljspeech(source: Source, path: Path) -> Listing:
    def parse(line: str) -> tuple[str, str] | None:
        # Not CSV: quotes are literal. The third column is the text with its numbers spelled out.
        fields = [field.strip() for field in line.split("|")]
        return (fields[0], fields[-1] or fields[1]) if len(fields) in (2, 3) else None

    return _read(source, path, parse, "id|text, or id|text|spelled-out text", prefer="wavs")


def read_prompts(source: Source, path: Path) -> Listing:
    def parse(line: str) -> tuple[str, str] | None:
        match = PROMPT_LINE.fullmatch(line)
        # Brackets hold notes on tones and silences, which nobody speaks.
        return (match[1], _NOTE.sub(" ", match[2])) if match else None

    return _read(source, path, parse, "name: text", prefer="")


def find_prompt_lists(source: Source) -> list[Path]:
    """Return the text files in which most lines are ``name: text`` for some recording."""
    stems = {name_key(path.name) for path in source.recordings}
    found = []
    for path in source.files:
        is_text = path.name.lower().endswith((".txt", ".txt.gz"))
        if is_text and name_key(path.stem) not in stems and path.stat().st_size < _MAX_LIST_BYTES:
            try:
                lines = [line for _, line in Source(source.root).lines(path) if line[0] not in ";#"]
            except InputError:
                continue
            names = (match[1] for match in map(PROMPT_LINE.fullmatch, lines) if match)
            n_found = sum(name_key(name).rpartition("/")[2] in stems for name in names)
            if n_found > min(len(lines), len(stems)) / 2:
                found.append(path)
    return found


def _read(
    source: Source,
    path: Path,
    parse: Callable[[str], tuple[str, str] | None],
    form: str,
    prefer: str,
) -> Listing:
    listing, rows = Listing(), []
    for place, line in source.lines(path):
        if parsed := (None if line[0] == ";" else parse(line)):
            rows.append(Row(place, *parsed))
        elif line[0] not in ";#":
            listing.omissions.append(Omission(place, f"cannot read the line. Write it as {form}"))
    return source.pair(rows, listing, prefer)
