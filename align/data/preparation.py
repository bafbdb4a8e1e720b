"""From takes to clips, whose features are on disk."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.archive import write_array
from ...core.arrays import Floats
from ...core.audiofile import AudioError
from ...core.files import hash_values
from ...core.work import Mapper, shards
from ...corpus.directory import RULES_FILE, Corpus, take_audio
from ...corpus.spontaneous import needs_cutting
from ...corpus.takes import Omission, Take
from ...text.normalise.sentences import split_long_sentence, split_sentences
from ...text.phones import Phone
from ...text.transcripts import split_transcript
from ..lattice.lattice import LatticeBuilder
from ..lattice.rules import RuleSet, load_rules
from .clips import SHARD_SIZE, Clip, GraphCompiler
from .features import cmvn_statistics, cmvn_transform, extract_features, normalise_audio

_MAX_SENTENCE_WORDS = 45
# Spontaneous speech is joined up again, and a part that is not found then costs less.
_MAX_TALK_WORDS = 20


@dataclass(frozen=True)
class LongTake:
    """A take to cut. Its ``sentences`` are clips whose frames are yet to be found.

    In spontaneous speech, ``owners`` number the stretch of the transcript that each is from.
    """

    take: Take
    sentences: tuple[Clip, ...]
    owners: tuple[int, ...]

    @property
    def name(self) -> str:
        return self.take.name


class Prepared(NamedTuple):
    """``phones`` are all those that any of the texts may be said with."""

    clips: list[Clip]
    long_takes: list[LongTake]
    phones: set[Phone]
    omissions: list[Omission]


class _Context(NamedTuple):
    root: Path
    scratch: Path
    compiler: GraphCompiler
    long_seconds: float


class _TakeData(NamedTuple):
    clips: list[Clip]
    owners: tuple[int, ...]
    phones: set[Phone]
    moments: Floats


def corpus_rules(corpus: Corpus) -> RuleSet:
    without = corpus.settings.align.without_rules
    return load_rules(corpus.language, corpus.root / RULES_FILE, without)


def lattice_builder(corpus: Corpus) -> LatticeBuilder:
    settings, rules = corpus.settings.align, corpus_rules(corpus)
    weak_forms = rules.weak_forms if settings.variants else {}
    rules = RuleSet(rules.rules if settings.rules else (), weak_forms)
    return LatticeBuilder(corpus.language, rules, variants=settings.variants)


def prepare(
    corpus: Corpus, takes: Sequence[Take], compiler: GraphCompiler, mapper: Mapper
) -> Prepared:
    long_seconds = corpus.settings.align.long_seconds
    context = _Context(corpus.root.resolve(), corpus.scratch(), compiler, long_seconds)
    batches = shards(takes, SHARD_SIZE)

    def one_by_one(job: tuple[list[Take], _Context]) -> list[_TakeData | str]:
        alone = (([take], context) for take in job[0])
        crashed = "reading it crashed a worker. Export the recording again as WAV or FLAC."
        failure: list[_TakeData | str] = [crashed]
        return [only for (only,) in mapper(_prepare, alone, on_crash=lambda _: failure)]

    done = mapper(_prepare, ((batch, context) for batch in batches), on_crash=one_by_one)
    tracked = corpus.progress.track(done, label="read speech", total=len(batches))
    prepared, usable = Prepared([], [], set(), []), []
    moments: dict[str, Floats] = {}
    for take, result in zip(takes, chain.from_iterable(tracked), strict=True):
        if isinstance(result, str):
            prepared.omissions.append(Omission(take.name, result))
        else:
            moments[take.speaker] = moments.get(take.speaker, 0) + result.moments
            prepared.phones.update(result.phones)
            usable.append((take, result.clips, result.owners))
    cmvns = {speaker: cmvn_transform([sums]) for speaker, sums in moments.items()}
    for take, clips, owners in usable:
        own = tuple(replace(clip, cmvn=cmvns[take.speaker]) for clip in clips)
        if needs_cutting(take, long_seconds):
            prepared.long_takes.append(LongTake(take, own, owners))
        else:
            prepared.clips.extend(own)
    return prepared


def _prepare(job: tuple[list[Take], _Context]) -> list[_TakeData | str]:
    takes, context = job
    return [_prepare_take(take, context) for take in takes]


def _prepare_take(take: Take, context: _Context) -> _TakeData | str:
    """Return what a take holds, or why it is of no use."""
    (front_end, builder), parts = context.compiler, [(0, take)]
    if needs_cutting(take, context.long_seconds):
        stretches = [take.text]
        if take.is_spontaneous:
            stretches = [own.text for own in split_transcript(take.text)]
        most = _MAX_TALK_WORDS if take.is_spontaneous else _MAX_SENTENCE_WORDS
        texts = (
            (owner, part)
            for owner, stretch in enumerate(stretches)
            for whole in split_sentences(stretch, front_end.lexicon)
            for part in split_long_sentence(whole, most)
        )
        parts = [(owner, numbered_part(take, n, text)) for n, (owner, text) in enumerate(texts, 1)]
    said = [(owner, part, words) for owner, part in parts if (words := front_end.words(part.text))]
    if not said:
        return "its transcript has no word that this language can say. Check the language."
    try:
        observations = extract_features(normalise_audio(take_audio(context.root, take)))
    except AudioError as error:
        return f"{take.audio}: {error.reason}"
    path = context.scratch / f"{hash_values(take.name)}.npy"
    write_array(path, observations)
    clips = [Clip(part, path, slice(None), np.empty(0)) for _, part, _ in said]
    phones = {segment.phone for *_, words in said for segment in builder.lattice(words).segments}
    owners = tuple(owner for owner, *_ in said)
    return _TakeData(clips, owners, phones, cmvn_statistics(observations))


def numbered_part(take: Take, number: int, text: str) -> Take:
    return replace(take, id=f"{take.id}-{number:04}", text=text, earlier=())
