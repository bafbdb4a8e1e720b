"""Measurements that need no corpus."""

from collections.abc import Collection
from pathlib import Path

from ..measure.alignment import AlignmentScores, score_alignments
from ..measure.fast_speech import FastSpeechScores, score_fast_speech
from ..text.language.language import DEFAULT_LANGUAGE
from ..text.language.loader import load_language


def measure_alignment(
    reference: str | Path, test: str | Path, *, ignore: Collection[str] = ()
) -> AlignmentScores:
    """Score a TextGrid, or a folder of them. The phones in ``ignore`` make no phone errors."""
    return score_alignments(Path(reference), Path(test), ignore)


def measure_fast_speech(
    normal: str | Path, fast: str | Path, *, language: str = DEFAULT_LANGUAGE
) -> FastSpeechScores:
    """Compare the TextGrids of fast readings with those of normal ones: files, or folders."""
    return score_fast_speech(Path(normal), Path(fast), load_language(language))
