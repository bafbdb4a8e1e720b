"""One recording and its text, with no corpus to train on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..configs.settings import AlignSettings
from ..configs.yamlfile import STARTER
from ..core.arrays import Floats
from ..core.audiofile import Audio
from ..corpus.findings import Flag
from ..corpus.takes import Take
from ..corpus.textgrid import Alignment
from ..text.frontend import WrittenWord
from .decoder import Decoder, Path
from .evidence import relative_scores, weigh
from .faults import CERTAIN, WRONG_TRANSCRIPT, Case, judge
from .lattice import LatticeMaker
from .modelfile import read_model
from .observations import is_cut_off, levelled, plain_observations, standardised
from .training import untrained

# The starter has not heard this speaker, so it is given the benefit of every doubt.
_UNADAPTED_MISFIT = 3.0
_MAX_LOST_WORDS = 15
_MAX_MISFIT = 6.0


class Heard(NamedTuple):
    """``misfit`` is how far the text's states fall under the best ones, on average in speech."""

    alignment: Alignment
    n_words: int
    misfit: float

    @property
    def is_plausible(self) -> bool:
        return self.misfit <= _MAX_MISFIT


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
) -> Heard | None:
    """Align a recording, unless it is too short. One that is cut off may lack its last words."""
    decoder, _, scores = _scored(audio, words, maker, settings)
    relative, found = relative_scores(scores), dict[int, tuple[float, Path]]()
    fewest = max(len(words) - _MAX_LOST_WORDS * is_cut_off(audio), 1)
    for count in range(fewest, len(words) + 1):
        if path := decoder.decode(maker.lattice(words[:count]), scores):
            found[count] = -relative[np.arange(len(scores)), path.states].sum(), path
    if not found:
        return None
    count = min(found, key=lambda own: found[own][0])
    shortfall, path = found[count]
    texts, labels = [word.text for word in words], path.labels
    n_spoken = max(int(np.sum(scores.argmax(axis=1) != decoder.model.silence)), 1)
    alignment = labels.as_alignment(texts, maker.language, audio.seconds)
    return Heard(alignment, count, float(shortfall / n_spoken))


def _scored(
    audio: Audio, words: Sequence[WrittenWord], maker: LatticeMaker, settings: AlignSettings
) -> tuple[Decoder, Floats, Floats]:
    starter = read_model(STARTER)
    # The starter's other phones stay, as rivals to those of the text.
    phones = {*starter.phones, *(segment.phone for segment in maker.lattice(words).segments)}
    decoder = untrained(starter.for_phones(phones), maker.rules.rules, settings).decoder
    observations = standardised(plain_observations(levelled(audio)))
    return decoder, observations, decoder.model.scores(observations)
