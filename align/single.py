"""One recording and its text, with no corpus to train on."""

from collections.abc import Sequence

import numpy as np

from ..configs.settings import AlignSettings
from ..configs.yamlfile import STARTER
from ..core.arrays import Floats
from ..core.audiofile import Audio
from ..corpus.findings import Flag
from ..corpus.takes import Take
from ..corpus.textgrid import Alignment
from ..text.frontend import WrittenWord
from .check.confidence import CERTAIN, WRONG_TRANSCRIPT, Case, judge
from .check.likelihood_ratios import relative_scores, weigh
from .data.features import levelled, plain_observations, standardised
from .hmm.decoder import Decoder, Path
from .hmm.modelfile import read_model
from .hmm.training import untrained
from .lattice.lattice import LatticeMaker

# The starter has not heard this speaker, so it is given the benefit of every doubt.
_UNADAPTED_MISFIT = 3.0
_MAX_LOST_WORDS, _LOST_WORD_COST = 15, 40.0
# How far a text's states may fall under the best ones, on average. The starter is English.
_MAX_MISFIT, _MAX_FOREIGN_MISFIT = 5.5, 6.6


def word_flags(
    take: Take,
    audio: Audio,
    words: Sequence[WrittenWord],
    maker: LatticeMaker,
    settings: AlignSettings,
) -> list[Flag]:
    decoder, observations, scores = _scored(audio, words, maker, settings)
    path = decoder.decode(lattice := maker.lattice(words), scores)
    if path is None:
        return [Flag(take.name, WRONG_TRANSCRIPT, "it is too short for its text.", CERTAIN)]
    evidence = weigh(decoder.model, observations, scores, path.labels, _UNADAPTED_MISFIT)
    (finding,) = judge([Case(take, lattice.texts, path.labels, evidence)], maker.language)
    return [flag for flag in finding.flags if not flag.kind.startswith("phone")]


def heard_words(
    audio: Audio, words: Sequence[WrittenWord], maker: LatticeMaker, settings: AlignSettings
) -> Alignment | None:
    """Align a recording, which may stop before its last words. Return None if it says others."""
    decoder, _, scores = _scored(audio, words, maker, settings)
    relative, found = relative_scores(scores), dict[int, tuple[float, Path]]()
    fewest = max(len(words) - _MAX_LOST_WORDS, 1)
    for count in range(fewest, len(words) + 1):
        if path := decoder.decode(maker.lattice(words[:count]), scores):
            found[count] = -relative[np.arange(len(scores)), path.states].sum(), path
    if not found:
        return None
    count = min(found, key=lambda own: found[own][0] - _LOST_WORD_COST * own)
    shortfall, path = found[count]
    texts, labels = [word.text for word in words], path.labels
    n_spoken = max(int(np.sum(scores.argmax(axis=1) != decoder.model.silence)), 1)
    if shortfall / n_spoken > (_MAX_MISFIT if maker.language.is_english else _MAX_FOREIGN_MISFIT):
        return None
    return labels.as_alignment(texts, maker.language, audio.seconds)


def _scored(
    audio: Audio, words: Sequence[WrittenWord], maker: LatticeMaker, settings: AlignSettings
) -> tuple[Decoder, Floats, Floats]:
    starter = read_model(STARTER)
    # The starter's other phones stay, as rivals to those of the text.
    phones = {*starter.phones, *(segment.phone for segment in maker.lattice(words).segments)}
    decoder = untrained(starter.for_phones(phones), maker.rules.rules, settings).decoder
    observations = standardised(plain_observations(levelled(audio)))
    return decoder, observations, decoder.model.scores(observations)
