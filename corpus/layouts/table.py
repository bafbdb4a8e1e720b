"""Tables whose header names a file column and a text column. Common Voice is one."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from ...core.errors import InputError
from .fields import DELIMITERS, join_multiline_records, split_fields
from .pairing import pair_rows
from .source import Listing, Row, Source, Span, parse_seconds

# Each role's column names, best first.
_ROLES = {
    "file": "file filename file_name filepath file_path path audio audio_file audio_filename "
    "audio_path audio_filepath wav wav_file wav_filename wav_path recording clip id name",
    "text": "normalized_text normalised_text text transcript transcription sentence prompt",
    "speaker": "speaker speaker_id speaker_name client_id",
    "id": "id utterance_id utt_id",
    "start": "start start_s start_time",
    "end": "end end_s end_time",
}
_MAX_TITLE_LINES = 10


class Header(NamedTuple):
    """``line`` counts the lines that are not blank. ``columns`` gives each role's index."""

    line: int
    delimiter: str
    names: list[str]
    columns: dict[str, int]


def find_header(lines: Sequence[tuple[str, str]]) -> Header | None:
    for number, (_, line) in enumerate(lines[:_MAX_TITLE_LINES]):
        for delimiter in DELIMITERS:
            names = [
                re.sub(r"\W+", "_", f.lower()).strip("_") for f in split_fields(line, delimiter)
            ]
            columns: dict[str, int] = {}
            for role, known in _ROLES.items():
                found = (names.index(name) for name in known.split() if name in names)
                if free := [n for n in found if n not in columns.values()]:
                    columns[role] = free[0]
            if {"file", "text"} <= columns.keys():
                return Header(number, delimiter, names, columns)
    return None


def read_table(source: Source, paths: Iterable[Path], *, is_complete: bool = True) -> Listing:
    listing, rows = Listing(), []
    for path in paths:
        lines = source.lines(path)
        if (header := find_header(lines)) is None:
            raise InputError(
                f"{path}:1: no header names both columns. Call them `file` and `text`."
            )
        for role, column in header.columns.items():
            if header.names.count(header.names[column]) > 1:
                raise InputError(
                    f"{lines[header.line][0]}: two columns give the {role}. Rename one."
                )
        # Common Voice quotes nothing, so there a quote is part of the text.
        quoted = header.delimiter != "\t" or not lines[header.line][1].startswith("client_id")

        def starts_record(line: str, delimiter: str = header.delimiter) -> bool:
            return any(map(source.has_name, split_fields(line, delimiter)))

        body = lines[header.line + 1 :]
        for place, record in join_multiline_records(body, header.delimiter, starts_record):
            try:
                if record != lines[header.line][1]:
                    fields = split_fields(record, header.delimiter, quoted=quoted)
                    rows.append(_row(place, fields, header))
            except ValueError as error:
                listing.omit(place, error)
    return pair_rows(source, rows, listing, is_complete=is_complete)


def _row(place: str, fields: list[str], header: Header) -> Row:
    width, text_at = len(header.names), header.columns["text"]
    while len(fields) > width and not fields[-1].strip():
        fields.pop()
    if len(fields) > width and text_at == width - 1:
        fields[text_at:] = [header.delimiter.join(fields[text_at:])]
    if not max(header.columns["file"], text_at) < len(fields) <= width:
        raise ValueError(
            f"it has {len(fields)} fields, and the header {width}. Put text that holds "
            f"{header.delimiter!r} in quotes."
        )
    cells = [field.strip() for field in fields] + [""] * (width - len(fields))
    given = {role: cells[column] for role, column in header.columns.items()}
    others = (n for n in range(width) if n not in header.columns.values())
    tags = {header.names[n]: cells[n] for n in others if header.names[n] and cells[n]}
    start_s = parse_seconds(given.get("start") or 0)
    span = Span(start_s, parse_seconds(given["end"]) if given.get("end") else None)
    name = given.get("id") or None
    if name is None and span != Span():
        name = f"{Path(given['file'].replace(chr(92), '/')).stem}-{round(1000 * span.start_s):08}"
    return Row(place, given["file"], given["text"], given.get("speaker") or None, name, tags, span)
