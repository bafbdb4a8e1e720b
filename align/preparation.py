"""From takes to passages: observations on disk, and lattices."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..core.audiofile import AudioError
from ..core.files import hash_values
from ..core.work import Mapper, shards
from ..corpus.directory import Corpus, take_audio
from ..corpus.takes import Omission, Take
from ..text.frontend import FrontEnd
from ..text.sentences import shortened, split_sentences
from .lattice import LatticeMaker
from .observations import levelled, loud_moments, plain_observations, standardiser
from .passage import SHARD_SIZE, Passage, fixed_lattice
from .rules import RuleSet, load_rules

RULES_FILE = "rules.yaml"
_MAX_SENTENCE_WORDS = 45


@dataclass(frozen=True)
class Chapter:
    """A long take. Its ``sentences`` are passages whose frames are yet to be found."""

    take: Take
    sentences: tuple[Passage, ...]


class Prepared(NamedTuple):
    passages: list[Passage]
    chapters: list[Chapter]
    omissions: list[Omission]


class _Tools(NamedTuple):
    root: Path
    scratch: Path
    front_end: FrontEnd
    maker: LatticeMaker
    long_seconds: float


def lattice_maker(corpus: Corpus) -> LatticeMaker:
    settings = corpus.settings.align
    rules = load_rules(corpus.language, corpus.root / RULES_FILE, settings.without_rules)
    rules = RuleSet(
        rules.rules if settings.rules else (), rules.weak_forms if settings.variants else {}
    )
    return LatticeMaker(corpus.language, rules, variants=settings.variants)


def prepare(corpus: Corpus, takes: Sequence[Take], maker: LatticeMaker, mapper: Mapper) -> Prepared:
    long_seconds = corpus.settings.align.long_seconds
    tools = _Tools(corpus.root.resolve(), corpus.scratch(), corpus.front_end, maker, long_seconds)
    batches = shards(takes, SHARD_SIZE)

    def one_by_one(job: tuple[list[Take], _Tools]) -> list[_Result]:
        alone = (([take], tools) for take in job[0])
        crashed = "reading it crashed a worker. Export the recording again as WAV or FLAC."
        failure: list[_Result] = [crashed]
        return [only for (only,) in mapper(_prepare, alone, on_crash=lambda _: failure)]

    done = mapper(_prepare, ((batch, tools) for batch in batches), on_crash=one_by_one)
    tracked = corpus.progress.track(done, label="read speech", total=len(batches))
    results = list(zip(takes, (result for batch in tracked for result in batch), strict=True))
    moments: dict[str, list[Floats]] = {}
    for take, result in results:
        if not isinstance(result, str):
            moments.setdefault(take.speaker, []).append(result[1])
    standardisers = {speaker: standardiser(parts) for speaker, parts in moments.items()}
    prepared = Prepared([], [], [])
    for take, result in results:
        if isinstance(result, str):
            prepared.omissions.append(Omission(take.name, result))
        elif take.seconds > long_seconds:
            prepared.chapters.append(Chapter(take, (*_standardised(result[0], standardisers),)))
        else:
            prepared.passages.extend(_standardised(result[0], standardisers))
    return prepared


_Result = tuple[list[Passage], Floats] | str


def _standardised(passages: list[Passage], by_speaker: Mapping[str, Floats]) -> Iterator[Passage]:
    return (replace(p, standardiser=by_speaker[p.take.speaker]) for p in passages)


def _prepare(job: tuple[list[Take], _Tools]) -> list[_Result]:
    takes, tools = job
    return [_prepare_take(take, tools) for take in takes]


def _prepare_take(take: Take, tools: _Tools) -> _Result:
    """Return a take's passages and the moments of its speech, or why it is of no use."""
    parts = [take]
    if take.seconds > tools.long_seconds:
        sentences = split_sentences(take.text, tools.front_end.lexicon)
        texts = (part for whole in sentences for part in shortened(whole, _MAX_SENTENCE_WORDS))
        parts = [
            replace(take, id=f"{take.id}-{number:04}", text=text, earlier=())
            for number, text in enumerate(texts, 1)
        ]
    said = [(part, words) for part in parts if (words := tools.front_end.words(part.text))]
    if not said:
        return "its transcript has no word that this language can say. Check the language."
    try:
        observations = plain_observations(levelled(take_audio(tools.root, take)))
    except AudioError as error:
        return f"{take.audio}: {error.reason}"
    path = tools.scratch / f"{hash_values(take.name)}.npy"
    np.save(path, observations)
    passages = [
        Passage(
            part,
            tuple(words),
            path,
            slice(None),
            np.empty(0),
            tools.maker.lattice(words),
            fixed_lattice(tools.maker, words),
        )
        for part, words in said
    ]
    return passages, loud_moments(observations)
