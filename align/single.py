"""One recording and its text, with no corpus to train on."""

from collections.abc import Sequence

import numpy as np

from ..configs.settings import AlignSettings
from ..core.arrays import Floats
from ..core.audiofile import Audio
from ..corpus.findings import Flag
from ..corpus.takes import Take
from ..corpus.textgrid import Alignment
from ..text.utterance import WrittenWord
from .check.confidence import CERTAIN, WRONG_TRANSCRIPT, ScoredTake, check_transcripts
from .check.likelihood_ratios import relative_scores, score_transcript
from .data.features import apply_cmvn, extract_features, normalise_audio
from .hmm.decoder import Decoder, Path
from .lattice.lattice import LatticeBuilder
from .starters import starter_aligner

# The starter has not heard this speaker, so it is given the benefit of every doubt.
_UNADAPTED_DEFICIT = 3.0
_MAX_LOST_WORDS, _LOST_WORD_COST = 15, 40.0
# How far a text's states may fall under the best ones, on average. The starter is English.
_MAX_DEFICIT, _MAX_FOREIGN_DEFICIT = 5.5, 6.6


def flag_words(
    take: Take,
    audio: Audio,
    words: Sequence[WrittenWord],
    builder: LatticeBuilder,
    settings: AlignSettings,
) -> list[Flag]:
    decoder, observations, scores = _score_frames(audio, words, builder, settings)
    path = decoder.decode(lattice := builder.lattice(words), scores)
    if path is None:
        return [Flag(take.name, WRONG_TRANSCRIPT, "it is too short for its text.", CERTAIN)]
    ratios = score_transcript(decoder.model, observations, scores, path.labels, _UNADAPTED_DEFICIT)
    scored = ScoredTake(take, lattice.texts, path.labels, ratios)
    (finding,) = check_transcripts([scored], builder.language)
    return [flag for flag in finding.flags if not flag.kind.startswith("phone")]


def align_recording(
    audio: Audio, words: Sequence[WrittenWord], builder: LatticeBuilder, settings: AlignSettings
) -> Alignment | None:
    """Align a recording, which may stop before its last words. Return None if it says others."""
    decoder, _, scores = _score_frames(audio, words, builder, settings)
    relative, found = relative_scores(scores), dict[int, tuple[float, Path]]()
    fewest = max(len(words) - _MAX_LOST_WORDS, 1)
    for count in range(fewest, len(words) + 1):
        if path := decoder.decode(builder.lattice(words[:count]), scores):
            found[count] = -relative[np.arange(len(scores)), path.states].sum(), path
    if not found:
        return None
    count = min(found, key=lambda own: found[own][0] - _LOST_WORD_COST * own)
    deficit, path = found[count]
    texts, labels = [word.text for word in words], path.labels
    n_spoken = max(int(np.sum(scores.argmax(axis=1) != decoder.model.silence)), 1)
    if deficit / n_spoken > (_MAX_DEFICIT if builder.language.is_english else _MAX_FOREIGN_DEFICIT):
        return None
    return labels.to_alignment(texts, builder.language, audio.seconds)


def _score_frames(
    audio: Audio, words: Sequence[WrittenWord], builder: LatticeBuilder, settings: AlignSettings
) -> tuple[Decoder, Floats, Floats]:
    decoder = starter_aligner([builder.lattice(words)], builder, settings).decoder
    observations = apply_cmvn(extract_features(normalise_audio(audio)))
    return decoder, observations, decoder.model.scores(observations)
