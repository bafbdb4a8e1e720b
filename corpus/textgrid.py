"""Alignments as Praat TextGrids."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

from ..core.errors import InputError
from ..core.textfile import read_text
from ..core.work import group_pairs

_SILENCE_LABELS = {"", "sil", "sp", "pau", "<eps>", "<sil>"}
# Praat reads its text files as a run of strings, flags and free-standing numbers.
_VALUE = re.compile(
    r'"((?:[^"]|"")*)"|(<exists>)|![^\n]*|(?<!\S)([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?!\S)'
)


class Interval(NamedTuple):
    start_s: float
    end_s: float
    label: str


class Tier(NamedTuple):
    """In a tier of points, each interval ends where it starts."""

    name: str
    intervals: tuple[Interval, ...]
    has_points: bool = False


@dataclass(frozen=True)
class Alignment:
    """The words and phones of a take. What lies between the intervals is silence.

    Only a long recording has ``sentences``. ``other_tiers`` are a user's own.
    """

    words: tuple[Interval, ...]
    phones: tuple[Interval, ...]
    seconds: float
    sentences: tuple[Interval, ...] = ()
    other_tiers: tuple[Tier, ...] = ()


def format_textgrid(alignment: Alignment, marks: Sequence[tuple[float, str]] = ()) -> str:
    """Any ``marks``, each at a second of its own, make a tier of points."""
    tiers = [Tier("words", alignment.words), Tier("phones", alignment.phones)]
    if alignment.sentences:
        tiers.append(Tier("sentences", alignment.sentences))
    tiers += alignment.other_tiers
    if marks:
        tiers.append(Tier("marks", tuple(Interval(at, at, name) for at, name in marks), True))
    return format_tiers(tiers, alignment.seconds)


def format_tiers(tiers: Sequence[Tier], seconds: float) -> str:
    end = _format_seconds(seconds)
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", "xmin = 0"]
    lines += [f"xmax = {end}", "tiers? <exists>", f"size = {len(tiers)}", "item []:"]

    def add_item(depth: int, heading: str, *fields: str) -> None:
        lines.extend(["    " * depth + heading, *("    " * (depth + 1) + f for f in fields)])

    for number, (name, intervals, has_points) in enumerate(tiers, 1):
        kind, noun = ("TextTier", "points") if has_points else ("IntervalTier", "intervals")
        rows = intervals if has_points else fill_gaps(intervals, seconds)
        fields = f'class = "{kind}"', f"name = {_quote(name)}", "xmin = 0", f"xmax = {end}"
        add_item(1, f"item [{number}]:", *fields, f"{noun}: size = {len(rows)}")
        for index, (start_s, end_s, label) in enumerate(rows, 1):
            start, text = _format_seconds(start_s), _quote(label)
            span = [f"xmin = {start}", f"xmax = {_format_seconds(end_s)}", f"text = {text}"]
            point = [f"number = {start}", f"mark = {text}"]
            add_item(2, f"{noun} [{index}]:", *(point if has_points else span))
    return "\n".join(lines) + "\n"


def read_alignment(path: Path) -> Alignment:
    tiers, seconds = _read_all_tiers(path, read_text(path))
    names = ", ".join(tier.name for tier in tiers if not tier.has_points)
    found = []
    for wanted in ("words", "phones"):
        # MFA names the tiers of a file with several speakers "speaker - words".
        pattern = re.compile(rf"(^| - ){wanted}?$", re.IGNORECASE)
        own = [tier for tier in tiers if pattern.search(tier.name) and not tier.has_points]
        if len(own) != 1:
            raise InputError(
                f"{path}: expected one interval tier named `{wanted}`, but the tiers are "
                f"{names or 'missing'}. Rename it in Praat."
            )
        tiers.remove(own[0])
        found.append(tuple(i for i in own[0].intervals if i.label not in _SILENCE_LABELS))
    return Alignment(found[0], found[1], seconds, other_tiers=tuple(tiers))


def read_tiers(path: Path, text: str | None = None) -> tuple[dict[str, list[Interval]], float]:
    """Return the interval tiers of a long or short TextGrid, and its end in seconds."""
    tiers, seconds = _read_all_tiers(path, read_text(path) if text is None else text)
    return {tier.name: list(tier.intervals) for tier in tiers if not tier.has_points}, seconds


def _read_all_tiers(path: Path, text: str) -> tuple[list[Tier], float]:
    matches = _VALUE.finditer(text)
    values = (match[match.lastindex].replace('""', '"') for match in matches if match.lastindex)
    tiers: list[Tier] = []
    try:
        _, kind, _, end, _, n_tiers = [next(values) for _ in range(6)]
        if kind != "TextGrid":
            raise ValueError(kind)
        for number in range(1, int(n_tiers) + 1):
            tier_kind, name, _, _, size = [next(values) for _ in range(5)]
            has_points = tier_kind != "IntervalTier"
            rows = [[next(values) for _ in range(3 - has_points)] for _ in range(int(size))]
            intervals = (Interval(float(row[0]), float(row[-2]), row[-1].strip()) for row in rows)
            is_taken = any((name.strip(), has_points) == (t.name, t.has_points) for t in tiers)
            name = f"{name} ({number})" if is_taken else name.strip()
            tiers.append(Tier(name, tuple(intervals), has_points))
        return tiers, float(end)
    except (StopIteration, ValueError):
        raise InputError(
            f"{path}: not a whole TextGrid. In Praat, choose Save as text file."
        ) from None


def shift_tier(tier: Tier, start_s: float, seconds: float) -> Tier:
    """Put the tier of a part, which lasts ``seconds`` from ``start_s``, on its whole's clock."""

    def shift(time_s: float) -> float:
        return round(start_s + min(time_s, seconds), 6)

    shifted = (Interval(shift(a), shift(b), label) for a, b, label in tier.intervals)
    kept = (own for own in shifted if tier.has_points or own.start_s < own.end_s)
    return tier._replace(intervals=tuple(kept))


def join_tiers(parts: Iterable[Tier]) -> list[Tier]:
    """Join the parts that share a name. One that overlaps another goes to `name (2)`, and so on."""
    joined: list[Tier] = []
    for (name, has_points), own in group_pairs(((p.name, p.has_points), p) for p in parts).items():
        lanes: list[list[Interval]] = [[]]
        for intervals in sorted(part.intervals for part in own if part.intervals):
            # Praat keeps only one of two points at the same time.
            limit_s = intervals[0].start_s - 1e-7 * has_points
            lane = next((lane for lane in lanes if not lane or lane[-1].end_s <= limit_s), None)
            if lane is None:
                lanes.append(lane := [])
            lane += intervals
        for lane in lanes:
            taken, numbered = {tier.name for tier in joined}, (f"{name} ({n})" for n in count(2))
            free = next(choice for choice in chain([name], numbered) if choice not in taken)
            joined.append(Tier(free, tuple(lane), has_points))
    return joined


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
