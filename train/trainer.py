"""What the pipeline asks of a kind of voice. The kind's row names a module with a ``TRAINER``."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, Generic, TypeVar, cast

from ..configs.settings import Recipe
from ..corpus.takes import Omission
from ..voice.kinds import KINDS, load_module
from .data.training_set import TrainingJob

R = TypeVar("R", bound=Recipe)
V = TypeVar("V")


class Trainer(ABC, Generic[R, V]):
    """Makes a voice of type V from a recipe of type R. Only `train` must be written."""

    def __init__(self, job: TrainingJob) -> None:
        self.job = job

    @property
    def recipe(self) -> R:
        return cast(R, self.job.corpus.settings.recipe(self.job.name))

    @abstractmethod
    def train(self, provenance: Mapping[str, Any], key: str) -> tuple[V, list[Omission]]:
        """Return the voice and the utterances left out. ``key`` hashes all that it depends on."""

    def fit_to_minutes(self, minutes: float) -> None:
        """Change the recipe to train for so long. It is asked only if that has `minutes`."""
        raise NotImplementedError

    def clean_up(self) -> None:
        """Delete what was kept for resuming. The voice is stored by now."""

    @staticmethod
    def check_base(base: V, role: str, path: Path, recipe: R, code: str) -> None:
        """Refuse a base that is unfit for the recipe, in a corpus of the language ``code``."""

    @staticmethod
    def attach_parses(voice: V, paths: Sequence[Path]) -> V:
        """Give a voice the parses that it was trained on, which its file does not keep."""
        return voice

    @staticmethod
    def hold_out(voice: V, ids: Collection[str]) -> V:
        """Return the voice without these utterances, if its recipe ``keeps_held_out``."""
        return voice


def load_trainer(kind: str) -> type[Trainer[Any, Any]]:
    return cast(type[Trainer[Any, Any]], load_module(KINDS[kind].trainer).TRAINER)
