"""Checking one take against its text at once, with no corpus to train on."""

from collections.abc import Sequence

from ..configs.settings import AlignSettings
from ..configs.yamlfile import STARTER
from ..core.audiofile import Audio
from ..corpus.findings import Flag
from ..corpus.takes import Take
from ..text.frontend import WrittenWord
from .evidence import weigh
from .faults import CERTAIN, WRONG_TRANSCRIPT, Case, judge
from .lattice import LatticeMaker
from .modelfile import read_model
from .observations import levelled, loud_moments, plain_observations, standardiser, transformed
from .training import untrained

# The starter has not heard this speaker, so it is given the benefit of every doubt.
_UNADAPTED_MISFIT = 3.0


def word_flags(
    take: Take,
    audio: Audio,
    words: Sequence[WrittenWord],
    maker: LatticeMaker,
    settings: AlignSettings,
) -> list[Flag]:
    lattice, starter = maker.lattice(words), read_model(STARTER)
    # The starter's other phones stay, as rivals to those of the text.
    phones = {*starter.phones, *(segment.phone for segment in lattice.segments)}
    decoder = untrained(starter.for_phones(phones), maker.rules.rules, settings).decoder
    plain = plain_observations(levelled(audio))
    observations = transformed(plain, standardiser([loud_moments(plain)]))
    scores = decoder.model.scores(observations)
    path = decoder.decode(lattice, scores)
    if path is None:
        return [Flag(take.name, WRONG_TRANSCRIPT, "it is too short for its text.", CERTAIN)]
    evidence = weigh(decoder.model, observations, scores, path.labels, _UNADAPTED_MISFIT)
    (finding,) = judge([Case(take, lattice.texts, path.labels, evidence)], maker.language)
    return [flag for flag in finding.flags if not flag.kind.startswith("phone")]
