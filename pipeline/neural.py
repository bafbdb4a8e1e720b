"""What the train stage needs for a neural voice: torch, a count of steps, and checkpoints."""

import shutil
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import loky

from ..configs.settings import NeuralRecipe
from ..core.errors import InputError
from ..corpus.directory import SETTINGS_FILE, Corpus
from ..corpus.takes import Omission
from .inputs.bases import BASE, change_recipe
from .inputs.sources import Sources
from .inputs.split import DataSplit
from .runtime.packages import package_versions
from .runtime.run import Run, short_hash

if TYPE_CHECKING:
    from ..train.neural.trainer import NeuralTrainer
    from ..voice.neural.voice import NeuralVoice

_MINUTES = (0.01, 10_000)


def require_trainable(corpus: Corpus, name: str, minutes: float | None) -> None:
    kind = corpus.settings.recipe(name).kind
    if minutes is not None and kind != "neural":
        raise InputError(
            f"--minutes is for kind neural, and `{name}` is of kind {kind}. Add --voice neural, "
            "or leave it out."
        )
    if minutes is not None and not _MINUTES[0] <= minutes <= _MINUTES[1]:
        raise InputError(
            f"{minutes:g} minutes is out of range. Give {_MINUTES[0]} to {_MINUTES[1]}."
        )
    if kind == "neural" and not find_spec("torch"):
        raise InputError(
            "Training a neural voice needs torch, though speaking does not. In Voicewright's "
            "folder, run: pip install '.[neural]'"
        )


@dataclass
class NeuralTraining:
    """Nothing is read until it is needed, and then only once."""

    run: Run
    name: str
    selection: DataSplit
    sources: Sources

    def settle_steps(self, minutes: float) -> None:
        """The count goes into corpus.yaml, so that any machine builds the same voice from it."""
        from ..configs.yamledit import set_numbers

        corpus = self.run.corpus
        if self._recipe.minutes == minutes:
            return
        steps = self._prepared[0].school.steps_in(minutes)
        chosen = {"minutes": minutes, "steps": steps}
        set_numbers(corpus.root / SETTINGS_FILE, ("voices", self.name), chosen)
        change_recipe(corpus, self.name, **chosen)
        corpus.progress.remark(
            f"{minutes:g} min is {steps:,} steps on this machine. {SETTINGS_FILE} now says so."
        )

    def trained(
        self, inputs: Mapping[str, str], provenance: Mapping[str, Any]
    ) -> tuple["NeuralVoice", list[Omission]]:
        from ..train.neural.checkpoints import Checkpoints

        (trainer, left_out), packages = self._prepared, package_versions("torch")
        trainer = replace(trainer, school=replace(trainer.school, recipe=self._recipe))
        checkpoints = Checkpoints(self._folder, short_hash(inputs, packages))
        return trainer.train(checkpoints, {**provenance, "packages": packages}), left_out

    def clear(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    @property
    def _folder(self) -> Path:
        return self.run.corpus.work_path / "checkpoints" / self.name

    @property
    def _recipe(self) -> NeuralRecipe:
        recipe = self.run.corpus.settings.recipe(self.name)
        assert isinstance(recipe, NeuralRecipe)
        return recipe

    @cached_property
    def _prepared(self) -> tuple["NeuralTrainer", list[Omission]]:
        from ..train.neural.trainer import neural_trainer
        from ..voice.neural.voice import NeuralVoice

        run, base = self.run, self.sources.bases.get(BASE)
        voice = base.voice if base and isinstance(base.voice, NeuralVoice) else None
        material = self.sources.material(run.corpus, self.selection.training)
        n_threads = run.jobs or int(loky.cpu_count())
        return neural_trainer(run.corpus, material, voice, self._recipe, run.mapper, n_threads)
