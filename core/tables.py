"""Tables for people to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence


def format_tsv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "".join("\t".join(map(format_cell, row)) + "\n" for row in (header, *rows))


def format_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(map(format_cell, row) for row in (header, *rows))
    return buffer.getvalue()


def format_cell(value: object) -> str:
    text = " ".join(str(value).split())
    # A spreadsheet would run these as a formula, or read on to the next quote.
    return f"'{text}" if isinstance(value, str) and text.startswith(tuple('=+-@"')) else text
