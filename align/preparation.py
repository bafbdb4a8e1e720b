"""From takes to clips, whose observations are on disk."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..core.archive import write_array
from ..core.arrays import Floats
from ..core.audiofile import AudioError
from ..core.files import hash_values
from ..core.work import Mapper, shards
from ..corpus.directory import RULES_FILE, Corpus, take_audio
from ..corpus.takes import Omission, Take
from ..text.phones import Phone
from ..text.sentences import shortened, split_sentences
from .lattice import LatticeMaker
from .observations import levelled, loud_moments, plain_observations, standardiser
from .passage import SHARD_SIZE, Clip, Reader
from .rules import RuleSet, load_rules

_MAX_SENTENCE_WORDS = 45


@dataclass(frozen=True)
class Chapter:
    """A long take. Its ``sentences`` are clips whose frames are yet to be found."""

    take: Take
    sentences: tuple[Clip, ...]

    @property
    def name(self) -> str:
        return self.take.name


class Prepared(NamedTuple):
    """``phones`` are all those that any of the texts may be said with."""

    clips: list[Clip]
    chapters: list[Chapter]
    phones: set[Phone]
    omissions: list[Omission]


class _Tools(NamedTuple):
    root: Path
    scratch: Path
    reader: Reader
    long_seconds: float


class _Found(NamedTuple):
    clips: list[Clip]
    phones: set[Phone]
    moments: Floats


def lattice_maker(corpus: Corpus) -> LatticeMaker:
    settings = corpus.settings.align
    rules = load_rules(corpus.language, corpus.root / RULES_FILE, settings.without_rules)
    rules = RuleSet(
        rules.rules if settings.rules else (), rules.weak_forms if settings.variants else {}
    )
    return LatticeMaker(corpus.language, rules, variants=settings.variants)


def prepare(corpus: Corpus, takes: Sequence[Take], reader: Reader, mapper: Mapper) -> Prepared:
    long_seconds = corpus.settings.align.long_seconds
    tools = _Tools(corpus.root.resolve(), corpus.scratch(), reader, long_seconds)
    batches = shards(takes, SHARD_SIZE)

    def one_by_one(job: tuple[list[Take], _Tools]) -> list[_Found | str]:
        alone = (([take], tools) for take in job[0])
        crashed = "reading it crashed a worker. Export the recording again as WAV or FLAC."
        failure: list[_Found | str] = [crashed]
        return [only for (only,) in mapper(_prepare, alone, on_crash=lambda _: failure)]

    done = mapper(_prepare, ((batch, tools) for batch in batches), on_crash=one_by_one)
    tracked = corpus.progress.track(done, label="read speech", total=len(batches))
    prepared, usable = Prepared([], [], set(), []), []
    moments: dict[str, Floats] = {}
    for take, result in zip(takes, chain.from_iterable(tracked), strict=True):
        if isinstance(result, str):
            prepared.omissions.append(Omission(take.name, result))
        else:
            moments[take.speaker] = moments.get(take.speaker, 0) + result.moments
            prepared.phones.update(result.phones)
            usable.append((take, result.clips))
    standardisers = {speaker: standardiser([sums]) for speaker, sums in moments.items()}
    for take, clips in usable:
        own = tuple(replace(clip, standardiser=standardisers[take.speaker]) for clip in clips)
        if take.seconds > long_seconds:
            prepared.chapters.append(Chapter(take, own))
        else:
            prepared.clips.extend(own)
    return prepared


def _prepare(job: tuple[list[Take], _Tools]) -> list[_Found | str]:
    takes, tools = job
    return [_prepare_take(take, tools) for take in takes]


def _prepare_take(take: Take, tools: _Tools) -> _Found | str:
    """Return what a take holds, or why it is of no use."""
    (front_end, maker), parts = tools.reader, [take]
    if take.seconds > tools.long_seconds:
        sentences = split_sentences(take.text, front_end.lexicon)
        texts = (part for whole in sentences for part in shortened(whole, _MAX_SENTENCE_WORDS))
        parts = [
            replace(take, id=f"{take.id}-{number:04}", text=text, earlier=())
            for number, text in enumerate(texts, 1)
        ]
    said = [(part, words) for part in parts if (words := front_end.words(part.text))]
    if not said:
        return "its transcript has no word that this language can say. Check the language."
    try:
        observations = plain_observations(levelled(take_audio(tools.root, take)))
    except AudioError as error:
        return f"{take.audio}: {error.reason}"
    path = tools.scratch / f"{hash_values(take.name)}.npy"
    write_array(path, observations)
    clips = [Clip(part, path, slice(None), np.empty(0)) for part, _ in said]
    phones = {segment.phone for _, words in said for segment in maker.lattice(words).segments}
    return _Found(clips, phones, loud_moments(observations))
