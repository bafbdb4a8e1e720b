"""Lists of columns with no header: LJSpeech and Piper."""

import re
from collections import Counter
from collections.abc import Sequence
from difflib import SequenceMatcher
from pathlib import Path
from statistics import fmean

from ...core.audiofile import AUDIO_SUFFIXES
from ...core.errors import InputError
from ..takes import plain_letters
from .fields import DELIMITERS, join_multiline_records, rejoin_sentence, split_fields
from .pairing import pair_rows
from .source import Listing, Row, Source

_FORMS = {"ljspeech": "id|text|spelled-out text", "piper": "file|speaker|text"}
# Piper pads its ids with 0 and ends them with 2, which tells them from a text of digits.
_PHONEME_IDS = re.compile(r"1(?=.* 0 .* 0 )( \d+)+ 2")
_SAMPLE_ROWS = 300
_MAX_SPEAKER_WORDS = 2


def find_delimiter(source: Source, lines: Sequence[tuple[str, str]]) -> tuple[str, int]:
    """Return the delimiter before which most lines name a recording, and how many do."""
    votes = Counter(
        delimiter
        for delimiter in DELIMITERS
        for _, line in lines
        if delimiter in line and source.has_name(split_fields(line, delimiter)[0])
    )
    return votes.most_common(1)[0] if votes else ("|", 0)


def columns_layout(source: Source, path: Path) -> str:
    """Tell LJSpeech from Piper. Their second of three columns is a text or a speaker."""
    lines = source.lines(path, remarks=False)[:_SAMPLE_ROWS]
    delimiter = find_delimiter(source, lines)[0]
    rows = [_cells(line, delimiter, quoted=True) for _, line in lines]
    triples = [row for row in rows if len(row) == 3]
    if len(triples) <= len(rows) // 2 and sum(len(row) == 2 for row in rows) > len(triples) / 2:
        names_files = any(row[0].lower().endswith(AUDIO_SUFFIXES) for row in rows)
        return "piper" if names_files else "ljspeech"
    if not triples:
        return "ljspeech"
    seconds = [row[1] for row in triples]
    likeness = fmean(_are_alike(*row[1:]) for row in triples)
    is_short = fmean(len(cell.split()) <= _MAX_SPEAKER_WORDS for cell in seconds) > 0.9
    is_varied = len(set(seconds)) > len(seconds) / 2
    if delimiter != "|" and likeness < 0.5 and is_varied and not is_short:
        raise InputError(
            f"{path}: its third column (`{triples[0][2]}`) could be a transcript or a note. Give "
            "--layout ljspeech for a transcript. For a note, add a first line that names the "
            "columns: id, text, note."
        )
    if likeness >= 0.5 or not is_short or not any(seconds):
        return "ljspeech"
    if not is_varied:
        return "piper"
    raise InputError(
        f"{path}: its second column (`{seconds[0]}`) could be a transcript or a speaker. Give "
        "--layout ljspeech for a transcript, or --layout piper for a speaker."
    )


def read_columns(source: Source, path: Path, layout: str) -> Listing:
    lines, listing = source.lines(path), Listing()
    rows: list[Row] = []
    delimiter = find_delimiter(source, lines)[0]
    # LJSpeech's quotes are literal, but only a spreadsheet would have changed its delimiter.
    quoted = layout == "piper" or delimiter != "|" or all(line[0] == '"' for _, line in lines)
    if quoted:
        lines = list(join_multiline_records(lines, delimiter, lambda line: delimiter in line))
    cells = [(place, _cells(record, delimiter, quoted=quoted)) for place, record in lines]
    width = Counter(len(row) for _, row in cells if len(row) > 1).most_common(1)
    for place, row in cells:
        if not rows and not any(row[1:]) and not source.has_name(row[0]):
            continue  # A title.
        # A stray delimiter in a two-column list must not turn half a sentence into a speaker.
        if len(row) == 2 or (
            len(row) == 3 and (width[0][0] == 3 or not row[2] or _are_alike(*row[1:]))
        ):
            speaker = row[1] if layout == "piper" and len(row) == 3 and row[2] else None
            rows.append(Row(place, row[0], row[-1] or row[1], speaker or None))
        else:
            advice = f"Write it as {_FORMS[layout]}, or with the last alone."
            listing.omit(place, f"it has {len(row)} fields. {advice}")
    return pair_rows(source, rows, listing)


def _are_alike(first: str, second: str) -> bool:
    a, b = plain_letters(first)[:200], plain_letters(second)[:200]
    return SequenceMatcher(None, a, b).ratio() > 0.6


def _cells(line: str, delimiter: str, *, quoted: bool) -> list[str]:
    fields = split_fields(line, delimiter, quoted=quoted)
    cells = [cell.strip() for cell in rejoin_sentence(fields, delimiter)]
    while len(cells) > 2 and (
        not cells[-1] or (_PHONEME_IDS.fullmatch(cells[-1]) and cells[-1] != cells[-2])
    ):
        cells.pop()
    return cells
