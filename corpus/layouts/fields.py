"""Splitting delimited lines as people and spreadsheets write them.

The csv module lets one unclosed quote swallow the rows after it. Here a quote is only syntax if
it closes just before a delimiter or the end of a line.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache

DELIMITERS = "|\t;,"
_MAX_LINES_IN_A_CELL = 20


def split_fields(line: str, delimiter: str, *, quoted: bool = True) -> list[str]:
    """Where the form is not ``quoted``, only doubled quotes show that a spreadsheet saved it."""
    fields = []
    for match in _field_pattern(delimiter).finditer(line + delimiter):
        inside = match["inside"]
        if inside is not None and (quoted or '""' in inside):
            fields.append(inside.replace('""', '"'))
        else:
            fields += match[0][:-1].split(delimiter)
    return fields


def rejoin_sentence(fields: Sequence[str], delimiter: str) -> list[str]:
    """Undo the splits inside an unquoted sentence, where a space follows a comma or semicolon."""
    cells: list[str] = []
    for field in fields:
        if delimiter in ",;" and len(cells) > 1 and field[:1] == " ":
            cells[-1] += delimiter + field
        else:
            cells.append(field)
    return cells


def join_multiline_records(
    lines: Sequence[tuple[str, str]], delimiter: str, starts_record: Callable[[str], bool]
) -> Iterator[tuple[str, str]]:
    """Join the lines of a quoted cell that holds line breaks, but never two whole records."""
    at = 0
    while at < len(lines):
        place, record = lines[at]
        at += 1
        if record.count('"') % 2 and f'{delimiter}"' in delimiter + record:
            for n, (_, line) in enumerate(lines[at : at + _MAX_LINES_IN_A_CELL], 1):
                if starts_record(line) and starts_record(record):
                    break
                if line.count('"') % 2:
                    record = " ".join([record, *(text for _, text in lines[at : at + n])])
                    at += n
                    break
        yield place, record


@cache
def _field_pattern(delimiter: str) -> re.Pattern[str]:
    mark = re.escape(delimiter)
    return re.compile(rf' *"(?P<inside>(?:[^"]|"")*+)" *{mark}|[^{mark}]*{mark}')
