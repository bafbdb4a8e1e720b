"""Measurements that need no corpus."""

from collections.abc import Collection
from pathlib import Path

from ..measure.alignment import AlignmentScores, score_alignments


def measure_alignment(
    reference: str | Path, test: str | Path, *, ignore: Collection[str] = ()
) -> AlignmentScores:
    """Score a TextGrid, or a folder of them. The phones in ``ignore`` make no phone errors."""
    return score_alignments(Path(reference), Path(test), ignore)
