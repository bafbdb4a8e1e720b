"""All that a voice is trained from, and its speech as examples."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...configs.settings import LabelRecipe
from ...core.errors import InputError
from ...core.work import Mapper, map_shards, retry_without_crashes, shards
from ...corpus.directory import Corpus
from ...corpus.takes import Omission, format_omissions
from ...text.diction import Diction
from ...text.frontend import FrontEnd
from ...text.labels.context import ABSENT, VARIETY
from ...text.phones import Phone
from ...voice.hsmm.model import N_STATES
from .examples import Example, UtteranceFiles, read_examples
from .labels import store_labels

T = TypeVar("T")

MAX_PAUSE_FRAMES = 80
_SHARD_SIZE = 48
_TOO_FAST = f"its phones average under {N_STATES} frames. Check that the transcript is its own."


class SpeakerData(NamedTuple):
    """One speaker's utterances in one corpus. ``is_target`` if the voice is to be theirs."""

    files: Sequence[UtteranceFiles]
    front_end: FrontEnd
    speaker: str
    variety: str
    is_target: bool


class ExamplePool(NamedTuple):
    """Each list of examples is within the next."""

    speaker: list[Example]
    variety: list[Example]
    all: list[Example]
    left_out: list[Omission]


@dataclass(frozen=True)
class TrainingJob:
    """``name`` is the recipe's, and the first of the ``speakers`` is of the voice's own variety.

    ``used`` is all of the target's speech that the voice is made of. ``bases`` are by role.
    """

    corpus: Corpus
    name: str
    speakers: Sequence[SpeakerData]
    used: Sequence[UtteranceFiles]
    bases: Mapping[str, Any]
    mapper: Mapper
    n_threads: int | None

    def pool_examples(
        self,
        diction: Diction,
        skipped: Collection[str],
        *,
        groups_by_variety: bool = False,
        tags_variety: bool = False,
    ) -> ExamplePool:
        """Label every speaker's utterances, and mark each with its group for adaptive training.

        The labels stay in scratch files, so that no process need hold them all.
        """
        recipe, pool = self.corpus.settings.recipe(self.name).labelling, ExamplePool([], [], [], [])
        groups: dict[tuple[str, str], int] = {}
        varieties = list(dict.fromkeys(data.variety for data in self.speakers))
        for data in self.speakers:
            group = groups.setdefault((data.speaker, data.variety * groups_by_variety), len(groups))
            variety = ABSENT + varieties.index(data.variety)
            # Weak forms are written in the labels of the voice's own language.
            is_native = data.front_end.language is self.speakers[0].front_end.language
            own = diction if is_native else replace(diction, weak_forms={})
            files = [found for found in data.files if found.name not in skipped]
            labelling = data.front_end.with_diction(own), recipe.labels == "spoken"
            storing = variety if tags_variety else ABSENT, self.corpus.scratch()
            jobs = ((batch, *labelling, *storing) for batch in shards(files, _SHARD_SIZE))
            stored = chain.from_iterable(map_shards(self.mapper, _store_examples, jobs))
            for found, read in zip(files, stored, strict=True):
                if read is None:
                    pool.left_out.append(Omission(found.name, _TOO_FAST))
                    continue
                # The worker's path is a copy of ours, and larger than all the rest.
                example = replace(read, features=found.features, group=group)
                pool.all.append(example)
                if variety == ABSENT:
                    pool.variety.append(example)
                if data.is_target:
                    pool.speaker.append(example)
        if not pool.speaker:
            raise InputError(f"No utterance is fit to train on.{format_omissions(pool.left_out)}")
        return pool

    def remark_on_unseen(self, phones: set[Phone], known: Sequence[Phone], outcome: str) -> None:
        if unseen := " ".join(sorted(map(self.corpus.language.phone_name, phones - set(known)))):
            self.corpus.progress.remark(
                f"The base never heard {unseen}, so each {outcome} a phone like it."
            )


def credit_base(role: str, recorded: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Credit passes down through every voice that is made from another."""
    own = {key: recorded.get(key, "") for key in ("corpus", "credit", "licence")}
    behind = [{**source, "role": f"behind the {role}"} for source in recorded.get("sources", ())]
    return [{"role": role, **own}, *behind]


def omit_crashes(
    work: Callable[[Sequence[str]], tuple[T, list[Omission]]], doing: str
) -> tuple[T, list[Omission]]:
    """As `retry_without_crashes`, adding the utterances that crash to those that it leaves out."""
    (result, left_out), crashed = retry_without_crashes(work)
    reason = f"{doing} crashed a worker. Record it again, or delete its line."
    return result, [*left_out, *(Omission(name, reason) for name in crashed)]


def load_examples(
    files: Sequence[UtteranceFiles], front_end: FrontEnd, recipe: LabelRecipe, mapper: Mapper
) -> list[Example]:
    jobs = ((batch, front_end, recipe.labels == "spoken") for batch in shards(files, _SHARD_SIZE))
    return list(chain.from_iterable(map_shards(mapper, read_examples, jobs)))


def _store_examples(
    job: tuple[Sequence[UtteranceFiles], FrontEnd, bool, int, Path],
) -> list[Example | None]:
    """An utterance that is too fast to train on gives None."""
    batch, front_end, as_spoken, variety, folder = job
    examples = read_examples((batch, front_end, as_spoken))
    for example in examples:
        example.contexts.column(VARIETY)[:] = variety
    places = store_labels([example.labels for example in examples], folder)
    return [
        replace(example, source=place) if _has_frame_per_state(example) else None
        for example, place in zip(examples, places, strict=True)
    ]


def _has_frame_per_state(example: Example) -> bool:
    lengths = np.diff(example.edges)
    kept = np.where(example.contexts.is_pause(), lengths.clip(max=MAX_PAUSE_FRAMES), lengths)
    return bool(kept.sum() >= N_STATES * len(lengths))
