"""A unit-selection voice: an HSMM that predicts the targets, and an inventory of half-phones."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...configs.settings import UnitsRecipe
from ...corpus.takes import Omission
from ...voice.hsmm.voice import HsmmVoice
from ...voice.units.voice import UnitsVoice
from ...voice.units.waveform import JoinSettings
from ..data.diction import default_diction, learn_diction
from ..data.training_set import omit_crashes
from ..hsmm.reestimation import HsmmEstimator
from ..hsmm.trainer import assemble_voice
from ..trainer import Trainer
from .inventory import build_inventory, require_capacity


class UnitsTrainer(Trainer[UnitsRecipe, UnitsVoice]):
    def train(self, provenance: Mapping[str, Any], key: str) -> tuple[UnitsVoice, list[Omission]]:
        job, recipe = self.job, self.recipe
        require_capacity(job.used)
        model, left_out = omit_crashes(self._train_targets, "training on it")
        unfit = {name for name, _ in left_out}
        inventory, left_out = omit_crashes(
            lambda crashed: (build_inventory(job, {*unfit, *crashed}), left_out),
            "cutting it into units",
        )
        joins = JoinSettings(recipe.joins, recipe.pitch, recipe.durations)
        return UnitsVoice(replace(model, provenance=provenance), inventory, joins), left_out

    @staticmethod
    def hold_out(voice: UnitsVoice, ids: Collection[str]) -> UnitsVoice:
        return voice.without(ids)

    def _train_targets(self, skipped: Sequence[str]) -> tuple[HsmmVoice, list[Omission]]:
        job, recipe, diction = self.job, self.recipe.targets, default_diction(self.job.corpus)
        examples, _, _, left_out = job.pool_examples(diction, skipped)
        model = HsmmEstimator(examples, recipe, job).train()
        diction = learn_diction(diction, examples, examples, recipe.phone_bonus)
        return assemble_voice(job, model, examples, diction), left_out


TRAINER = UnitsTrainer
