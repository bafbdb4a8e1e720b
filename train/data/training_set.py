"""All that a voice is made from, and its speech as examples."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

from ...configs.settings import HsmmRecipe, LabelRecipe
from ...core.errors import InputError
from ...core.work import Mapper, map_shards, shards
from ...corpus.takes import Omission, format_omissions
from ...text.diction import Diction
from ...text.frontend import FrontEnd
from ...text.labels.context import ABSENT, FIELDS, VARIETY, Contexts
from ...voice.hsmm.model import N_STATES
from ...voice.hsmm.voice import HsmmVoice
from ..hsmm.expectation import has_enough_frames
from .examples import Example, UtteranceFiles, read_examples

_SHARD_SIZE = 48
_TOO_FEW_FRAMES = (
    f"its phones average under {N_STATES} frames. Check that the transcript is its own."
)


class SpeakerData(NamedTuple):
    """One speaker's utterances in one corpus. ``is_target`` if the voice is to be theirs."""

    files: Sequence[UtteranceFiles]
    front_end: FrontEnd
    speaker: str = ""
    variety: str = ""
    is_target: bool = True


@dataclass(frozen=True)
class TrainingSet:
    """The first part is of the voice's own variety. ``source`` reads its labels for mapping."""

    parts: Sequence[SpeakerData]
    base: HsmmVoice | None = None
    source: HsmmVoice | None = None

    def with_diction(self, diction: Diction) -> "TrainingSet":
        """Weak forms are written in the labels of the voice's own language."""
        own, foreign = self.parts[0].front_end.language, replace(diction, weak_forms={})
        front_ends = (
            part.front_end.with_diction(diction if part.front_end.language is own else foreign)
            for part in self.parts
        )
        parts = [p._replace(front_end=f) for p, f in zip(self.parts, front_ends, strict=True)]
        return replace(self, parts=parts)


class ExamplePool(NamedTuple):
    """Each list of examples is within the next."""

    speaker: list[Example]
    variety: list[Example]
    all: list[Example]
    rushed: list[Omission]


def load_examples(
    files: Sequence[UtteranceFiles], front_end: FrontEnd, recipe: LabelRecipe, mapper: Mapper
) -> list[Example]:
    jobs = ((batch, front_end, recipe.labels == "spoken") for batch in shards(files, _SHARD_SIZE))
    return list(chain.from_iterable(map_shards(mapper, read_examples, jobs)))


def pool_examples(
    parts: Sequence[SpeakerData], recipe: LabelRecipe, barred: Collection[str], mapper: Mapper
) -> ExamplePool:
    """Read every part, and mark its examples with their group and, if asked, their variety."""
    parts_varieties = isinstance(recipe, HsmmRecipe) and recipe.normalise == "speaker-and-variety"
    tags = isinstance(recipe, HsmmRecipe) and recipe.variety_questions
    groups: dict[tuple[str, str], int] = {}
    varieties = list(dict.fromkeys(part.variety for part in parts))
    pool = ExamplePool([], [], [], [])
    for part in parts:
        group = groups.setdefault((part.speaker, part.variety * parts_varieties), len(groups))
        variety = ABSENT + varieties.index(part.variety)
        files = [own for own in part.files if own.name not in barred]
        for read in load_examples(files, part.front_end, recipe, mapper):
            if not has_enough_frames(read.edges, read.contexts.is_pause()):
                pool.rushed.append(Omission(read.name, _TOO_FEW_FRAMES))
                continue
            contexts = _tag_variety(read.contexts, variety) if tags else read.contexts
            example = replace(read, group=group, contexts=contexts)
            pool.all.append(example)
            if variety == ABSENT:
                pool.variety.append(example)
            if part.is_target:
                pool.speaker.append(example)
    if not pool.speaker:
        raise InputError(f"No utterance is fit to train on.{format_omissions(pool.rushed)}")
    return pool


def _tag_variety(contexts: Contexts, variety: int) -> Contexts:
    values = contexts.values.copy()
    values[:, FIELDS.index(VARIETY)] = variety
    return Contexts(contexts.phones, values)
