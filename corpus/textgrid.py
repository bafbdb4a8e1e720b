"""Alignments as Praat TextGrids."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..core.errors import InputError
from ..core.textfile import read_text

_SILENCE_LABELS = {"", "sil", "sp", "pau", "<eps>", "<sil>"}
# Praat reads its text files as a run of strings, flags and free-standing numbers.
_VALUE = re.compile(
    r'"((?:[^"]|"")*)"|(<exists>)|![^\n]*|(?<!\S)([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?!\S)'
)


class Interval(NamedTuple):
    start_s: float
    end_s: float
    label: str


@dataclass(frozen=True)
class Alignment:
    """The words and phones of a take. What lies between the intervals is silence.

    Only a long recording has ``sentences``.
    """

    words: tuple[Interval, ...]
    phones: tuple[Interval, ...]
    seconds: float
    sentences: tuple[Interval, ...] = ()


def format_textgrid(alignment: Alignment, marks: Sequence[tuple[float, str]] = ()) -> str:
    """Any ``marks``, each at a second of its own, make a tier of points."""
    names = ["words", "phones", *(["sentences"] if alignment.sentences else [])]
    end = _format_seconds(alignment.seconds)
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", "xmin = 0"]
    lines += [f"xmax = {end}", "tiers? <exists>", f"size = {len(names) + bool(marks)}", "item []:"]

    def add_item(depth: int, heading: str, *fields: str) -> None:
        lines.extend(["    " * depth + heading, *("    " * (depth + 1) + f for f in fields)])

    def add_tier(number: int, kind: str, name: str, size: str) -> None:
        fields = f'class = "{kind}"', f'name = "{name}"', "xmin = 0", f"xmax = {end}", size
        add_item(1, f"item [{number}]:", *fields)

    for number, name in enumerate(names, 1):
        intervals = fill_gaps(getattr(alignment, name), alignment.seconds)
        add_tier(number, "IntervalTier", name, f"intervals: size = {len(intervals)}")
        for index, (start_s, end_s, label) in enumerate(intervals, 1):
            times = f"xmin = {_format_seconds(start_s)}", f"xmax = {_format_seconds(end_s)}"
            add_item(2, f"intervals [{index}]:", *times, f"text = {_quote(label)}")
    if marks:
        add_tier(len(names) + 1, "TextTier", "marks", f"points: size = {len(marks)}")
    for index, (time_s, name) in enumerate(marks, 1):
        time = f"number = {_format_seconds(time_s)}"
        add_item(2, f"points [{index}]:", time, f"mark = {_quote(name)}")
    return "\n".join(lines) + "\n"


def read_alignment(path: Path) -> Alignment:
    tiers, seconds = read_tiers(path)
    found = []
    for wanted in ("words", "phones"):
        # MFA names the tiers of a file with several speakers "speaker - words".
        names = [name for name in tiers if re.search(rf"(^| - ){wanted}?$", name.lower())]
        if len(names) != 1:
            raise InputError(
                f"{path}: expected one interval tier named `{wanted}`, but the tiers are "
                f"{', '.join(tiers) or 'missing'}. Rename it in Praat."
            )
        found.append(tuple(i for i in tiers[names[0]] if i.label not in _SILENCE_LABELS))
    return Alignment(found[0], found[1], seconds)


def read_tiers(path: Path, text: str | None = None) -> tuple[dict[str, list[Interval]], float]:
    """Return the interval tiers of a long or short TextGrid, and its end in seconds."""
    matches = _VALUE.finditer(read_text(path) if text is None else text)
    values = (match[match.lastindex].replace('""', '"') for match in matches if match.lastindex)
    tiers: dict[str, list[Interval]] = {}
    try:
        _, kind, _, end, _, n_tiers = [next(values) for _ in range(6)]
        if kind != "TextGrid":
            raise ValueError(kind)
        for _ in range(int(n_tiers)):
            tier_kind, name, _, _, size = [next(values) for _ in range(5)]
            width = 3 if tier_kind == "IntervalTier" else 2
            rows = [[next(values) for _ in range(width)] for _ in range(int(size))]
            if width == 3:
                name = f"{name} ({len(tiers) + 1})" if name in tiers else name.strip()
                tiers[name] = [Interval(float(a), float(b), label.strip()) for a, b, label in rows]
        return tiers, float(end)
    except (StopIteration, ValueError):
        raise InputError(
            f"{path}: not a whole TextGrid. In Praat, choose Save as text file."
        ) from None


def fill_gaps(intervals: tuple[Interval, ...], seconds: float) -> list[Interval]:
    filled, reached_s = [], 0.0
    for interval in (*intervals, Interval(seconds, seconds, "")):
        if _format_seconds(interval.start_s) != _format_seconds(reached_s):
            filled.append(Interval(reached_s, interval.start_s, ""))
        filled.append(interval)
        reached_s = interval.end_s
    return filled[:-1]


def _quote(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _format_seconds(seconds: float) -> str:
    return f"{seconds:.6f}".rstrip("0").rstrip(".")
