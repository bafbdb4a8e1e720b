"""Lists with a row for each utterance: delimited lines, with or without a header, and JSON."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from .fields import DELIMITERS, join_multiline_records, rejoin_sentence, split_fields
from .pairing import pair_rows
from .roles import Roles, are_alike, find_roles, named_roles, plain_name
from .source import Listing, Row, Source, Span, parse_seconds

_MAX_TITLE_LINES = 10
_SAMPLE_LINES = 300
_SPLIT = re.compile(r"(train(ing)?|test|dev|val(id(ation)?)?|eval)([-_].*)?", re.I)
_HEADING = re.compile(r"[^\W\d]\w*([ -]\w+){0,2}|")

Lines = Sequence[tuple[str, str]]


class Table(NamedTuple):
    """``names`` are the columns', if it has any. A JSON file has no ``delimiter``."""

    names: list[str]
    rows: list[tuple[str, list[str]]]
    delimiter: str = ""


def is_json(lines: Lines) -> bool:
    """A comment may come first."""
    return any(re.match(r'\s*(\[\s*)?(\{\s*("|$)|\[$)', line) for _, line in lines[:2])


def find_header(lines: Lines) -> tuple[int, str] | None:
    """Return the line, among those not blank, that names a file and a text, and its delimiter."""
    for number, (_, line) in enumerate(lines[:_MAX_TITLE_LINES]):
        for delimiter in DELIMITERS:
            names = list(map(plain_name, split_fields(line, delimiter)))
            if {"file", "text"} <= named_roles(names).keys():
                return number, delimiter
    return None


def find_delimiter(source: Source, lines: Lines) -> tuple[str, int]:
    """Return the delimiter that sets a recording's name apart in most lines, and in how many."""
    votes = {
        mark: sum(mark in line and _names_recording(source, line, mark) for _, line in lines)
        for mark in DELIMITERS
    }
    if not any(votes.values()):
        # As in LibriSpeech. A sentence that starts with a recording's name proves nothing.
        firsts = {
            line.split()[0] for _, line in lines if re.match(r"\S*[\d_]\S*[^\s.):] +\S", line)
        }
        votes[" "] = sum(map(source.has_name, firsts))
    return max(votes.items(), key=lambda vote: vote[1])


def read_json(path: Path, lines: Lines, listing: Listing) -> Table:
    """Read JSON lines, or one array. A nested key is named as `audio_path` is."""

    def flatten(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
        for key, value in record.items():
            if isinstance(value, dict) and not prefix:
                yield from flatten(value, f"{key}_")
            elif isinstance(value, str | int | float):
                yield plain_name(prefix + key), str(value).strip()

    is_array, records = lines[0][1].lstrip()[0] == "[", []
    for place, line in [(f"{path}:1", "".join(own for _, own in lines))] if is_array else lines:
        try:
            found = json.loads(line, parse_float=str)
            for n, record in enumerate(found if is_array else [found], 1):
                records.append((f"{path}:item {n}" if is_array else place, dict(flatten(record))))
        except (AttributeError, ValueError, RecursionError) as error:
            listing.omit(place, f"not a JSON object ({error}). Mend the line.")
    names = list(dict.fromkeys(name for _, record in records for name in record))
    return Table(names, [(at, [own.get(name, "") for name in names]) for at, own in records])


def list_layout(source: Source, path: Path) -> str:
    """Name the form of a delimited list after the program that writes it."""
    lines = source.lines(path, remarks=False)[:_SAMPLE_LINES]
    table = _read_delimited(source, lines, None)
    rows = _regular_rows(table)
    if table.names or not rows:
        return "table" if table.names else "ljspeech"
    roles = find_roles(source, path, (), rows, None).columns
    if roles["file"] or len(rows[0]) > 3 or "start" in roles:
        return "table"
    return "piper" if "speaker" in roles or source.has_suffix(rows[0][0]) else "ljspeech"


def read_lists(
    source: Source, paths: Sequence[Path], layout: str | None = None, *, is_complete: bool = True
) -> Listing:
    """``layout`` is the user's choice. Several lists are splits or speakers of one set."""
    listing, rows = Listing(), []
    for path in paths:
        own = list(_read_rows(source, path, layout, listing))
        if len({each.parent for each in paths}) == 1:
            split = {"split": path.stem} if len(paths) > 1 else {}
            rows += [replace(row, tags={**split, **row.tags}) for row in own]
        else:
            _add_folder(source, path.parent, own, listing)
    return pair_rows(source, rows, listing, is_complete=is_complete)


def _add_folder(source: Source, folder: Path, rows: Sequence[Row], listing: Listing) -> None:
    """The names in a folder's own list count from that folder, where they lead anywhere."""
    parts = folder.relative_to(source.root).parts
    splits, others = ([p for p in parts if bool(_SPLIT.fullmatch(p)) == is_] for is_ in (1, 0))
    inside = replace(source, root=folder)
    is_inside = any(inside.has_name(row.name) for row in rows)
    found = pair_rows(inside if is_inside else source, rows, Listing(), is_complete=False)
    listing.omissions += found.omissions
    for entry in found.entries:
        own = [part for part in others if re.match(rf"{re.escape(part)}[-_]", entry.id)]
        # Without splits, a folder is a speaker; with them, it is more often called `data`.
        speaker = entry.speaker or next(iter(own or ([] if splits else others)), None)
        tags = {"split": splits[0], **entry.tags} if splits else entry.tags
        name = "/".join([*splits[:1], entry.id])
        listing.entries.append(replace(entry, id=name, speaker=speaker, tags=tags))


def _read_rows(source: Source, path: Path, layout: str | None, listing: Listing) -> Iterator[Row]:
    lines = source.lines(path)
    if is_json(lines):
        table = read_json(path, lines, listing)
    else:
        table = _read_delimited(source, lines, layout)
    if not (regular := _regular_rows(table)):
        for place, _ in table.rows:
            listing.omit(place, "it has 1 field. Write it as file|text.")
        return
    roles = find_roles(source, path, table.names, regular, layout)
    names = table.names or [f"column_{n + 1}" for n in range(len(regular[0]))]
    if roles.is_guess:
        told = [f"`{regular[0][n][:40]}` as the {role}" for role, n in roles.columns.items()]
        source.progress.remark(
            f"{path}: read {', '.join(told)}. If that is wrong, give `ingest` --columns, as in "
            "--columns text=2,speaker=none."
        )
    for place, cells in table.rows:
        try:
            yield _row(place, _fit(cells, len(names), roles, table), names, roles)
        except ValueError as error:
            listing.omit(place, error)


def _names_recording(source: Source, line: str, delimiter: str) -> bool:
    cells = split_fields(line, delimiter)
    # After a comma and a space, a word of a sentence may happen to name one.
    later = (c for c in cells[1:] if c[:1] != " " or delimiter not in ",;" or source.has_suffix(c))
    return any(map(source.has_name, (cells[0], *later)))


def _read_delimited(source: Source, lines: Lines, layout: str | None) -> Table:
    header = find_header(lines)
    first, delimiter = header or (0, find_delimiter(source, lines[:_SAMPLE_LINES])[0])
    if delimiter == " ":
        return Table([], [(place, line.split(maxsplit=1)) for place, line in lines], delimiter)

    def starts_record(line: str) -> bool:
        return delimiter in line and _names_recording(source, line, delimiter)

    # Where a space follows every delimiter, it tells nothing about sentences.
    counts = {len(split_fields(line, delimiter)) for _, line in lines[:_SAMPLE_LINES]}
    is_spaced = (
        len(counts) == 1
        and len(lines) > 2
        and all(line.partition(delimiter)[2][:1] == " " for _, line in lines[:_SAMPLE_LINES])
    )

    def split(record: str, *, quoted: bool) -> list[str]:
        fields = split_fields(record, delimiter, quoted=quoted)
        if not header and source.has_name(fields[0]) and not is_spaced:
            fields = rejoin_sentence(fields, delimiter)
        while len(fields) > 2 and not fields[-1].strip():
            fields.pop()
        return fields

    records = list(join_multiline_records(lines[first:], delimiter, starts_record))
    # LJSpeech's and Common Voice's quotes are part of the text, until a spreadsheet saves them.
    if header:
        quoted = not (delimiter == "\t" and lines[first][1].startswith("client_id"))
    else:
        cells = (cell for _, line in records[:_SAMPLE_LINES] for cell in split(line, quoted=True))
        quoted = delimiter != "|" or all(line[0] == '"' for _, line in records)
        quoted |= layout == "piper" or (layout is None and any(map(source.has_suffix, cells)))
    single = set(lines)
    rows = [(at, split(own, quoted=quoted or (at, own) not in single)) for at, own in records]
    while not header and rows and not any(rows[0][1][1:]) and not source.has_name(rows[0][1][0]):
        del rows[0]  # A title.
    if header or _is_heading(source, [cells for _, cells in rows]):
        body = [row for row in rows[1:] if row[1] != rows[0][1]]
        return Table(list(map(plain_name, rows[0][1])), body, delimiter)
    return Table([], rows, delimiter)


def _is_heading(source: Source, rows: Sequence[list[str]]) -> bool:
    """Whether the first row is a header in words that we do not know."""
    if len(rows) < 2 or any(map(source.has_name, rows[0])) or len(rows[0]) < len(rows[1]):
        return False
    is_words = all(_HEADING.fullmatch(cell.strip()) for cell in rows[0])
    # Otherwise it is a row whose recording is missing, which must be told.
    return (
        is_words
        and not any(map(str.isdigit, "".join(rows[0])))
        and any(source.has_name(cell) and not cell.isalpha() for cell in rows[1])
    )


def _regular_rows(table: Table) -> list[list[str]]:
    """Return the rows that have the usual number of cells, or fewer, with empty ones added."""
    widths = Counter(len(cells) for _, cells in table.rows if len(cells) > 1)
    # A wider row is a sentence with a stray delimiter, unless such rows are common.
    common = (width for width, count in widths.items() if count > widths.total() / 3)
    width = len(table.names) or max(common, default=max(widths, default=0))
    rows = [cells for _, cells in table.rows if 1 < len(cells) <= width]
    rows = rows or [cells[:width] for _, cells in table.rows if table.names]
    return [[cell.strip() for cell in cells] + [""] * (width - len(cells)) for cells in rows]


def _fit(fields: list[str], width: int, roles: Roles, table: Table) -> list[str]:
    """Return a row's cells, ``width`` of them."""
    text_at, is_extra = roles.columns["text"], len(fields) > width
    if is_extra and text_at == width - 1 and table.names:
        fields = [*fields[:text_at], table.delimiter.join(fields[text_at:])]
    elif len(fields) == 3 == width + 1 and are_alike(*fields[1:]):
        fields = fields[::2]
    elif len(fields) == 2 == width - 1 and text_at == 2 and not table.names:
        fields = [fields[0], "", fields[1]]
    needed = max(roles.columns["file"], text_at if roles.raw_text is None else roles.raw_text)
    if not needed < len(fields) <= width:
        raise ValueError(
            f"it has {len(fields)} fields, and the list {width}. Put text that holds "
            f"{table.delimiter!r} in quotes."
        )
    return [field.strip() for field in fields] + [""] * (width - len(fields))


def _row(place: str, cells: list[str], names: Sequence[str], roles: Roles) -> Row:
    given = {role: cells[column] for role, column in roles.columns.items()}
    text = given["text"] or ("" if roles.raw_text is None else cells[roles.raw_text])
    others = (n for n in range(len(cells)) if n not in (*roles.columns.values(), roles.raw_text))
    tags = {names[n]: cells[n] for n in others if names[n] and cells[n]}
    start_s = parse_seconds(given.get("start") or 0)
    span = Span(start_s, parse_seconds(given["end"]) if given.get("end") else None)
    if given.get("start") and span.end_s is None and "duration" in tags:
        span = Span(start_s, start_s + parse_seconds(tags["duration"]))
    name = given.get("id") or None
    if name is None and span != Span():
        name = f"{Path(given['file'].replace(chr(92), '/')).stem}-{round(1000 * span.start_s):08}"
    return Row(place, given["file"], text, given.get("speaker") or None, name, tags, span)
