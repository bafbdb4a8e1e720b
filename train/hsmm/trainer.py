"""From aligned recordings to an HSMM voice: training or a base, then adaptation or mapping."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...configs.settings import BASE, SOURCE_VOICE, HsmmRecipe, ModelRecipe
from ...core.errors import InputError
from ...core.work import shards
from ...corpus.takes import Omission
from ...text.diction import Diction
from ...voice.gv import GlobalVariance
from ...voice.hsmm.model import SPECTRUM, Hsmm
from ...voice.hsmm.occupancy import StateOccupancy, count_occupancy
from ...voice.hsmm.voice import HsmmVoice
from ..data.diction import configure_diction, count_preferred_variants, learn_diction
from ..data.examples import Example, join_contexts, sample_evenly
from ..data.features import read_features
from ..data.training_set import TrainingJob, omit_crashes
from ..gv import estimate_global_variance
from ..trainer import Trainer
from .adaptation.cross_variety import adapt_across_varieties
from .adaptation.speaker import adapt_model
from .adaptation.state_mapping import MappedModel
from .contrast import learn_contrast
from .conversation import in_target_style, split_by_style
from .reestimation import HsmmEstimator

_SHARD_SIZE = 48


class HsmmTrainer(Trainer[HsmmRecipe, HsmmVoice]):
    def train(self, provenance: Mapping[str, Any], key: str) -> tuple[HsmmVoice, list[Omission]]:
        voice, left_out = omit_crashes(self._train, "training on it")
        return replace(voice, provenance={**provenance, **voice.provenance}), left_out

    @staticmethod
    def check_base(base: HsmmVoice, role: str, path: Path, recipe: HsmmRecipe, code: str) -> None:
        if not recipe.maps_states:
            return
        if base.occupancy is None:
            raise InputError(
                f"{path} does not record the phones of its leaves, which mapping needs. Build it "
                "again."
            )
        is_only_source = recipe.mapping.source == "adapted" and not recipe.mapping.source_voice
        if (role == SOURCE_VOICE or is_only_source) and base.language != code:
            raise InputError(
                f"{path} cannot read these recordings' labels: its language is {base.language}, "
                f"not {code}. Give one of that language, or use --voice cross-variety with no "
                "source voice."
            )

    @staticmethod
    def attach_parses(voice: HsmmVoice, paths: Sequence[Path]) -> HsmmVoice:
        return replace(voice, diction=voice.front_end.load_parses(paths).diction)

    def _train(self, skipped: Sequence[str]) -> tuple[HsmmVoice, list[Omission]]:
        job, corpus, recipe, base = self.job, self.job.corpus, self.recipe, self.job.bases.get(BASE)
        inherited = base.diction if base and not recipe.maps_states else None
        diction = configure_diction(corpus, recipe, inherited)
        by_variety, tags = recipe.normalise == "speaker-and-variety", recipe.variety_questions
        pool = job.pool_examples(diction, skipped, groups_by_variety=by_variety, tags_variety=tags)
        if base and recipe.maps_states:
            return learn_contrast(self._adapt_by_mapping(base, pool.speaker)), pool.left_out
        first, last = split_by_style(corpus, getattr(pool, recipe.train_on), pool.speaker, recipe)
        if base and base.occupancy:
            phones = {phone for example in pool.speaker for phone in example.contexts.phones}
            job.remark_on_unseen(phones, base.occupancy.phones, "shares its states with")
        model, occupancy = (base.model, base.occupancy) if base else self._estimate(first, recipe)
        steps = [*(getattr(pool, step) for step in recipe.adaptations), *[last] * bool(last)]
        for step in corpus.progress.track(steps, label="adapt", total=len(steps)) if steps else ():
            model = adapt_model(model, step, recipe, job.mapper)
        if base and SPECTRUM not in recipe.adaptation.streams:
            return learn_contrast(replace(base, model=model, provenance={})), pool.left_out
        examples = pool.variety if recipe.is_average else pool.speaker
        target = in_target_style(examples, recipe) or examples
        diction = learn_diction(diction, [] if base else first, target, recipe.phone_bonus)
        voice = replace(assemble_voice(job, model, last or examples, diction), occupancy=occupancy)
        if base and corpus.language.shares_phone_set(base.front_end.language):
            voice = replace(voice, habits={**base.habits, **voice.habits})
        return learn_contrast(voice, examples), pool.left_out

    def _estimate(
        self, examples: Sequence[Example], recipe: ModelRecipe
    ) -> tuple[Hsmm, StateOccupancy]:
        estimator = HsmmEstimator(examples, recipe, self.job)
        model = estimator.train()
        sample = shards(sample_evenly(examples, recipe.tree_minutes), _SHARD_SIZE)
        batches = map(join_contexts, sample)
        return model, count_occupancy(model, batches, estimator.phones)

    def _adapt_by_mapping(self, base: HsmmVoice, examples: Sequence[Example]) -> HsmmVoice:
        corpus, recipe, mapper = self.job.corpus, self.recipe, self.job.mapper
        if given := self.job.bases.get(SOURCE_VOICE):
            model, occupancy = given.model, given.occupancy
        elif recipe.mapping.source == "adapted":
            model = adapt_model(base.model.first_set(), examples, recipe, mapper)
            occupancy = base.occupancy
        else:
            model, occupancy = self._estimate(examples, recipe.model_copy(update={"trees": 1}))
        source = MappedModel(model.first_set(), occupancy)
        voice = adapt_across_varieties(base, source, examples, recipe, mapper)
        # Foreign labels are good enough to show how far the voice's variance falls short.
        plain = replace(voice, gv=GlobalVariance.neutral(voice.spec.coefficients))
        gains = estimate_global_variance(plain.frames, examples, recipe.global_variance).gains
        voice = replace(voice, gv=replace(voice.gv, gains=gains))
        if not corpus.language.shares_phone_set(base.front_end.language):
            return voice
        return replace(voice, lexicon={**base.lexicon, **corpus.lexicon}, domain=corpus.domain)


def assemble_voice(
    job: TrainingJob, model: Hsmm, examples: Sequence[Example], diction: Diction
) -> HsmmVoice:
    corpus, spec = job.corpus, read_features(examples[0].features)[1]
    voice = HsmmVoice(
        corpus.language.code,
        corpus.lexicon,
        count_preferred_variants(examples),
        spec,
        model,
        GlobalVariance.neutral(spec.coefficients),
        provenance={},
        own_language=corpus.language if corpus.language.is_own else None,
        domain=corpus.domain,
        diction=diction,
    )
    strength = corpus.settings.recipe(job.name).labelling.global_variance
    return replace(voice, gv=estimate_global_variance(voice.frames, examples, strength))


TRAINER = HsmmTrainer
