"""Learning where people hesitate, from their transcripts."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..core.errors import InputError
from ..core.files import as_paths
from ..core.progress import SILENT, Progress
from ..core.textfile import read_text
from ..text.disfluency.model import write_disfluency_model
from ..text.disfluency.tokens import (
    ENGLISH_FILLERS,
    merge_markers,
    split_words,
    transcript_sentences,
)
from ..text.g2p.lexicon import word_key
from ..train.disfluency import train_disfluency_model


@dataclass(frozen=True)
class LearnedDisfluency:
    """``fillers`` counts each that the transcripts hold."""

    output: Path
    sentences: int
    words: int
    fillers: dict[str, int]


def learn_disfluency(
    transcripts: str | Path | Iterable[str | Path],
    output: str | Path,
    *,
    fillers: Sequence[str] = (),
    epochs: int = 6,
    progress: Progress = SILENT,
) -> LearnedDisfluency:
    """Write a model for ``disfluency_model``. With no ``fillers``, they are those of English."""
    paths = as_paths(transcripts)
    if (output := Path(output)).suffix != ".model":
        raise InputError(f"{output}: end the model's name in .model.")
    if epochs < 0 or not all(map(split_words, fillers)):
        raise InputError("Give 0 or more epochs, and fillers that are words.")
    known = list(dict.fromkeys(word_key(" ".join(own.split())) for own in fillers))
    sentences = [
        [token for token, _ in merge_markers(words, known or ENGLISH_FILLERS)]
        for path in paths
        for words in transcript_sentences(read_text(path, progress=progress))
    ]
    counts = Counter(token for sentence in sentences for token in sentence)
    found = {filler: counts[filler] for filler in known or ENGLISH_FILLERS if counts[filler]}
    if not found or len(found) < len(known):
        missing = (f"`{own}`" for own in known or ENGLISH_FILLERS[:2] if own not in found)
        raise InputError(
            f"{', '.join(map(str, paths))}: no sentence has {' or '.join(missing)}. Give "
            "transcripts that keep their fillers, and name each with --filler."
        )
    write_disfluency_model(output, train_disfluency_model(sentences, list(found), epochs, progress))
    return LearnedDisfluency(output, len(sentences), counts.total(), found)
