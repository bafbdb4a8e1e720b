"""A unit-selection voice: a model that predicts the targets, and an inventory of half-phones."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

from ...configs.settings import BASE, NeuralRecipe, UnitsRecipe, shipped_recipe
from ...configs.yamlfile import BASE_VOICE_FILE
from ...corpus.takes import Omission
from ...text.diction import PLAIN
from ...voice.hsmm.voice import HsmmVoice
from ...voice.neural.voice import NeuralVoice
from ...voice.units.voice import UnitsVoice
from ...voice.units.waveform import JoinSettings
from ...voice.voicefile import read_voice
from ..data.diction import default_diction, learn_diction
from ..data.training_set import credit_base, omit_crashes
from ..hsmm.reestimation import HsmmEstimator
from ..hsmm.trainer import assemble_voice
from ..neural.trainer import NeuralTrainer
from ..trainer import Trainer
from .inventory import build_inventory, require_capacity


class _TargetTrainer(NeuralTrainer):
    """A few recorded words make a sound voice for a domain, so no amount is too little."""

    @cached_property
    def recipe(self) -> NeuralRecipe:
        # The units are cut with the dictionary's vowel in their filled pauses.
        recipe = shipped_recipe("neural").model_copy(update={"filler_vowel": PLAIN})
        return cast(NeuralRecipe, recipe)

    def _require_enough(self, seconds: float, left_out: Sequence[Omission]) -> None:
        pass


class UnitsTrainer(Trainer[UnitsRecipe, UnitsVoice]):
    def train(self, provenance: Mapping[str, Any], key: str) -> tuple[UnitsVoice, list[Omission]]:
        job, recipe = self.job, self.recipe
        require_capacity(job.used)
        model: HsmmVoice | NeuralVoice
        if recipe.has_neural_model:
            model, left_out = self._train_neural(provenance, key)
        else:
            model, left_out = omit_crashes(self._train_targets, "training on it")
            model = replace(model, provenance=provenance)
        unfit = {name for name, _ in left_out}
        inventory, left_out = omit_crashes(
            lambda crashed: (build_inventory(job, {*unfit, *crashed}), left_out),
            "cutting it into units",
        )
        joins = JoinSettings(recipe.joins, recipe.pitch, recipe.durations)
        return UnitsVoice(model, inventory, joins), left_out

    def clean_up(self) -> None:
        _TargetTrainer(self.job).clean_up()

    @staticmethod
    def hold_out(voice: UnitsVoice, ids: Collection[str]) -> UnitsVoice:
        return voice.without(ids)

    def _train_neural(
        self, provenance: Mapping[str, Any], key: str
    ) -> tuple[NeuralVoice, list[Omission]]:
        base = read_voice(BASE_VOICE_FILE)
        trainer = _TargetTrainer(replace(self.job, bases={BASE: base}))
        return trainer.train({**provenance, "sources": credit_base(BASE, base.provenance)}, key)

    def _train_targets(self, skipped: Sequence[str]) -> tuple[HsmmVoice, list[Omission]]:
        job, recipe, diction = self.job, self.recipe.targets, default_diction(self.job.corpus)
        examples, _, _, left_out = job.pool_examples(diction, skipped)
        model = HsmmEstimator(examples, recipe, job).train()
        diction = learn_diction(diction, examples, examples, recipe.phone_bonus)
        return assemble_voice(job, model, examples, diction), left_out


TRAINER = UnitsTrainer
