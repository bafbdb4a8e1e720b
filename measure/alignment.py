"""Scoring TextGrids against reference ones."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..core.edits import align_sequences, count_edits
from ..core.errors import InputError
from ..corpus.textgrid import Alignment, Interval, read_alignment

_SLACK_MS = 1e-3
_F_TOLERANCE_MS = 20


@dataclass(frozen=True)
class BoundaryScores:
    """Of the starts and ends of the items that edit distance pairs. Shares are in percent."""

    edges: int
    mean_ms: float
    within_10_ms: float
    within_20_ms: float
    within_50_ms: float


@dataclass(frozen=True)
class AlignmentScores:
    """Rates are in percent of the reference's phones. ``missing`` files count in nothing.

    ``phone_f20`` is the F-score of phone boundaries matched one to one within 20 ms, whatever
    their labels.
    """

    files: int
    missing: tuple[str, ...]
    phones: BoundaryScores
    words: BoundaryScores
    phone_f20: float
    phone_error_rate: float
    substitutions: float
    deletions: float
    insertions: float


def score_alignments(reference: Path, test: Path, ignored: Collection[str] = ()) -> AlignmentScores:
    """Compare two TextGrids, or two folders of them. ``ignored`` phones make no errors."""
    files, missing = pair_textgrids(reference, test)
    pairs = [(read_alignment(a), read_alignment(b)) for a, b in files]
    skipped = set(map(_normalise_label, ignored))
    edits, n_phones = np.zeros(3), 0
    for pair in pairs:
        wanted, found = ([p for p in _labels(a.phones) if p not in skipped] for a in pair)
        edits += count_edits(wanted, found)
        n_phones += len(wanted)
    if not n_phones:
        raise InputError(
            f"No TextGrid with phones in {reference} has a namesake in {test}. Check both paths."
        )
    hits = sum(_count_hits(*map(_edges_ms, pair)) for pair in pairs)
    n_edges = sum(len(_edges_ms(alignment)) for pair in pairs for alignment in pair)
    return AlignmentScores(
        len(pairs),
        missing,
        _boundary_scores([(a.phones, b.phones) for a, b in pairs]),
        _boundary_scores([(a.words, b.words) for a, b in pairs]),
        round(200 * hits / n_edges, 1),
        *(100 * np.array([edits.sum(), *edits]) / n_phones).round(1).tolist(),
    )


def pair_textgrids(reference: Path, test: Path) -> tuple[list[tuple[Path, Path]], tuple[str, ...]]:
    """Pair by the path below each folder, or else by a unique name. Also return the unpaired."""
    if reference.is_file() and test.is_file():
        return [(reference, test)], ()
    wanted, found = find_textgrids(reference), find_textgrids(test)
    counts = Counter(path.name for path in (*wanted.values(), *found.values()))
    by_name = {path.name: path for path in found.values() if counts[path.name] == 2}
    pairs = [(path, found.get(key) or by_name.get(path.name)) for key, path in wanted.items()]
    return [(a, b) for a, b in pairs if b], tuple(str(a) for a, b in pairs if not b)


def find_textgrids(root: Path) -> dict[Path, Path]:
    if not root.exists():
        raise InputError(f"{root}: no such file or folder. Check the path.")
    paths = [root] if root.is_file() else sorted(root.rglob("[!.]*"))
    return {p.relative_to(root): p for p in paths if p.suffix.lower() == ".textgrid"}


def _normalise_label(label: str) -> str:
    """Case and stress do not count."""
    return label.casefold().lstrip("ˈˌ").rstrip("012") or label


def _labels(intervals: Sequence[Interval]) -> list[str]:
    return [_normalise_label(interval.label) for interval in intervals]


def _boundary_scores(
    tiers: list[tuple[tuple[Interval, ...], tuple[Interval, ...]]],
) -> BoundaryScores:
    errors_ms = [
        1000 * abs(a - b)
        for wanted, found in tiers
        for i, j in align_sequences(_labels(wanted), _labels(found))
        if i is not None and j is not None
        for a, b in zip(wanted[i][:2], found[j][:2], strict=True)
    ]
    count = max(len(errors_ms), 1)
    shares = (100 * sum(e <= ms + _SLACK_MS for e in errors_ms) / count for ms in (10, 20, 50))
    return BoundaryScores(len(errors_ms), *(round(x, 1) for x in (sum(errors_ms) / count, *shares)))


def _edges_ms(alignment: Alignment) -> list[float]:
    return sorted({round(1000 * time_s, 1) for phone in alignment.phones for time_s in phone[:2]})


def _count_hits(wanted: list[float], found: list[float]) -> int:
    """On a line, taking the earliest free partner gives the largest matching."""
    hits, remaining = 0, found[::-1]
    for edge in wanted:
        while remaining and remaining[-1] < edge - _F_TOLERANCE_MS - _SLACK_MS:
            remaining.pop()
        if remaining and remaining[-1] <= edge + _F_TOLERANCE_MS + _SLACK_MS:
            hits += 1
            remaining.pop()
    return hits
