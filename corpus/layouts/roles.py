"""Telling which of a list's columns is the file, the text and the speaker, by what they hold."""

import re
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from ...configs.yamlfile import suggestion
from ...core.errors import InputError
from ..takes import plain_letters
from .source import Source, parse_seconds

# Each role's column names, best first.
_NAMES = {
    "file": "file filename file_name filepath file_path path audio audio_file audio_filename "
    "audio_path audio_filepath wav wav_file wav_filename wav_path recording clip id name",
    "text": "normalized_text normalised_text text_normalized text transcript transcription "
    "sentence prompt",
    "speaker": "speaker speaker_id speaker_name client_id spk spk_id",
    "id": "id utterance_id utt_id",
    "start": "start start_s start_time offset",
    "end": "end end_s end_time",
}
_NONE = "none"
_SAMPLE_ROWS = 300
_MAX_NAME_WORDS = 2
_MAX_LONE_SPEAKERS = 4
_SENTENCE = re.compile(r".*[.?!…।۔؟。？！]['\"’”»)]*|.*[\u0e00-\u0eff\u3040-\u9fff]{5}.*", re.S)
_PATH = re.compile(r"\S*[/\\]\S*\.\w{2,4}|\S+\.(npy|npz|pt|txt|lab|json)")
_LANGUAGE = re.compile(r"[A-Z]{2}|[a-z]{2,3}[-_][A-Za-z]{2}|en|de|fr|es|it|nl|pt|ru|zh|ja|ko")
# What lists say of a take, and nobody is called.
_REMARK = re.compile(
    r"(un)?(check|verifi|validat|approv|review)ed|ok(ay)?|good|bad|done|redo|todo|yes|no|true|false"
    r"|train|test|dev|val(id)?|(fe)?male|[mf]|neutral|happy|sad|angry|read|spontaneous",
    re.I,
)


class Roles(NamedTuple):
    """``columns`` gives each role's index. ``raw_text`` stands in where the text is empty.

    ``is_guess`` if there was a choice to make, and so something to tell.
    """

    columns: dict[str, int]
    raw_text: int | None = None
    is_guess: bool = False


def parse_columns(written: str | Mapping[str, str | int] | None) -> dict[str, str]:
    """Read a choice such as `text=2,speaker=reader`."""
    if isinstance(written, str):
        written = {a: b for a, _, b in (part.partition("=") for part in written.split(","))}
    chosen = {role.strip().lower(): str(own).strip() for role, own in (written or {}).items()}
    for role, column in chosen.items():
        if role not in _NAMES or not column:
            raise InputError(
                f"--columns: `{role}` is not a role with its column. Write it as text=2,speaker=3. "
                f"The roles are {', '.join(_NAMES)}."
            )
    return chosen


def plain_name(heading: str) -> str:
    return re.sub(r"\W+", "_", heading.lower()).strip("_")


def named_roles(names: Sequence[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for role, known in _NAMES.items():
        found = (names.index(name) for name in known.split() if name in names)
        if free := [n for n in found if n not in columns.values()]:
            columns[role] = free[0]
    return columns


def find_roles(
    source: Source,
    path: Path,
    names: Sequence[str],
    rows: Sequence[Sequence[str]],
    layout: str | None,
) -> Roles:
    """The user's choice comes first, then the ``names`` of a header, and then what the rows hold.

    All rows are of one width. A ``layout`` that the user named settles a tie.
    """
    sample = rows[:: len(rows) // _SAMPLE_ROWS + 1]
    cells = [[row[n] for row in sample] for n in range(len(names or rows[0]))]
    hits = [sum(map(source.has_name, column)) for column in cells]
    roles = _chosen_roles(source, path, names, len(cells))
    for role, n in named_roles(names).items():
        if role not in source.columns and n not in roles.values():
            if names.count(names[n]) > 1:
                raise InputError(f"{path}: two columns give the {role}. Rename one.")
            # A column called `id` or `name` need not be that of the files.
            if role != "file" or hits[n] or not any(hits):
                roles[role] = n
    is_headed = {"file", "text"} <= roles.keys() and bool(names)

    def free() -> list[int]:
        return [n for n, column in enumerate(cells) if n not in roles.values() and any(column)]

    if "file" not in roles and free():
        roles["file"] = max(free(), key=lambda n: (hits[n], source.has_suffix(cells[n][0]), -n))
    raw_text = None
    if "text" not in roles:
        if not free():
            raise InputError(f"{path}: no column holds text. Write its lines as file|text.")
        texts = {n: cells[n] for n in free()}
        roles["text"], raw_text = _find_text(path, names, texts, cells[roles["file"]], layout)
    rest = {n: cells[n] for n in free() if n != raw_text}
    if not is_headed and not {"start", "end"} & {*roles, *source.columns}:
        roles |= _find_times(rest, cells[roles["file"]])
        rest = {n: cells[n] for n in rest if n not in roles.values()}
    if not is_headed and "speaker" not in {*roles, *source.columns}:
        if layout == "piper" and 1 in rest:
            roles["speaker"] = 1
        elif layout != "ljspeech":
            roles |= _find_speaker(path, names, rest, cells[roles["file"]])
    return Roles(roles, raw_text, bool(rest) and not (is_headed or source.columns or layout))


def are_alike(first: str, second: str) -> bool:
    """Whether the second could be the first with its numbers and signs spelled out."""
    a, b = plain_letters(first)[:200], plain_letters(second)[:200]
    words = re.findall(r"[^\W\d]+", first.casefold())
    is_spelled = any(map(str.isdigit, first)) and words and all(word in b for word in words)
    return bool(is_spelled) or SequenceMatcher(None, a, b).ratio() > 0.6


def _chosen_roles(source: Source, path: Path, names: Sequence[str], width: int) -> dict[str, int]:
    known = {str(n + 1): n for n in range(width)} | {name: n for n, name in enumerate(names)}
    roles: dict[str, int] = {}
    for role, column in source.columns.items():
        if (key := plain_name(column)) in known and known[key] not in roles.values():
            roles[role] = known[key]
        elif key != _NONE or role in ("file", "text"):
            hint = suggestion(key, names) if names else f"They count from 1 to {width}."
            raise InputError(f"{path}: has no column `{column}` to be the {role}. {hint}")
    return roles


def _is_varied(column: Sequence[str]) -> bool:
    filled = list(filter(None, column))
    return len(set(filled)) > len(filled) / 2


def _share(pattern: re.Pattern[str], column: Sequence[str]) -> float:
    return fmean(bool(pattern.fullmatch(cell)) for cell in column if cell)


def _is_prose(column: Sequence[str]) -> bool:
    words = fmean(len(re.findall(r"\S*[^\W\d]\S*", cell)) for cell in column if cell)
    return words > _MAX_NAME_WORDS or (words > 0 and _share(_SENTENCE, column) > 0.5)


def _text_rank(column: Sequence[str], files: Sequence[str]) -> int:
    """Sentences beat words, which beat numbers. What repeats is seldom what is said."""
    is_sparse = sum(map(bool, column)) < len(column) / 2
    if is_sparse or _share(_PATH, column) > 0.5:
        return 0
    if _is_prose(column):
        return 4 if _is_varied(column) else 3
    if not _is_varied(column) or _share(_REMARK, column) == 1:
        return 1
    is_id = all(cell in file for cell, file in zip(column, files, strict=True))
    has_digits = _share(re.compile(r".*\d.*"), column) > 0.9
    return 2 if has_digits and (is_id or not re.search(r"[^\W\d]", column[0])) else 3


def _find_text(
    path: Path,
    names: Sequence[str],
    columns: Mapping[int, Sequence[str]],
    files: Sequence[str],
    layout: str | None,
) -> tuple[int, int | None]:
    ranks = {n: _text_rank(column, files) for n, column in columns.items()}
    best = [n for n in columns if ranks[n] == max(ranks.values())]
    if layout and max(columns) == 2 and ranks[2] >= min(max(ranks.values()), 3):
        return 2, 1 if layout == "ljspeech" and 1 in columns else None

    def is_same_text(a: int, b: int) -> bool:
        pairs = [pair for pair in zip(columns[a], columns[b], strict=True) if all(pair)]
        return bool(pairs) and fmean(are_alike(*p) or are_alike(*p[::-1]) for p in pairs) >= 0.5

    same = [n for n in columns if n == best[0] or is_same_text(best[0], n)]
    if rivals := [n for n in best if n not in same]:
        raise _two_readings(path, names, columns, "text", best[0], rivals[0])
    # Of a text and its spelled-out form, the second is what was said.
    same.sort(key=lambda n: -fmean(sum(map(str.isdigit, cell)) for cell in columns[n] if cell))
    return same[-1], same[0] if len(same) > 1 else None


def _find_times(columns: Mapping[int, Sequence[str]], files: Sequence[str]) -> dict[str, int]:
    """Only a recording that is listed several times is surely to be cut."""
    for n in (n for n in columns if n + 1 in columns and len(set(files)) < len(files)):
        try:
            pairs = zip(columns[n], columns[n + 1], strict=True)
            if all(parse_seconds(start) < parse_seconds(end) for start, end in pairs):
                return {"start": n, "end": n + 1}
        except ValueError:
            continue
    return {}


def _find_speaker(
    path: Path, names: Sequence[str], columns: Mapping[int, Sequence[str]], files: Sequence[str]
) -> dict[str, int]:
    def could_be_names(column: Sequence[str]) -> bool:
        is_number = _share(re.compile(r"[-\d .,:]+"), column) > 0.5
        if is_number and not all(cell.isdigit() for cell in column if cell):
            return False
        is_few = len(column) <= (2 if is_number else _MAX_LONE_SPEAKERS)
        is_other = any(_share(kind, column) == 1 for kind in (_LANGUAGE, _REMARK, _PATH))
        is_full = sum(map(bool, column)) > len(column) / 2
        return (
            (is_few or not _is_varied(column)) and is_full and not (is_other or _is_prose(column))
        )

    def is_in_files(n: int) -> bool:
        parts = (re.split(r"[\W_]", file)[:-1] for file in files)
        return all(cell in own for cell, own in zip(columns[n], parts, strict=True))

    found = [n for n, column in columns.items() if could_be_names(column)]
    found = list(filter(is_in_files, found))[:1] or found
    # Columns that divide the rows alike give the same speakers, whichever is taken.
    n_groups = len(set(zip(*(columns[n] for n in found), strict=True)))
    if any(len(set(columns[n])) < n_groups for n in found):
        raise _two_readings(path, names, columns, "speaker", *found[:2])
    return {"speaker": min(found, key=lambda n: columns[n][0].isdigit())} if found else {}


def _two_readings(
    path: Path, names: Sequence[str], columns: Mapping[int, Sequence[str]], role: str, *pair: int
) -> InputError:
    a, b = ((names[n] if names else n + 1, next(filter(None, columns[n]))[:60]) for n in pair)
    return InputError(
        f"{path}: the {role} could be column {a[0]} (`{a[1]}`) or column {b[0]} (`{b[1]}`). Give "
        f"`ingest` --columns {role}={a[0]} or --columns {role}={b[0]}."
    )
