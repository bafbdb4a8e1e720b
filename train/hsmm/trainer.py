"""From aligned recordings to a whole voice."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...configs.settings import HsmmRecipe, ModelRecipe
from ...core.work import Mapper, retry_without_crashes, shards
from ...corpus.directory import Corpus
from ...corpus.takes import Omission
from ...text.diction import Diction
from ...text.labels.context import concatenate_contexts
from ...voice.hsmm.generation import GlobalVariance
from ...voice.hsmm.model import SPECTRUM, Hsmm
from ...voice.hsmm.occupancy import StateOccupancy, count_occupancy
from ...voice.hsmm.voice import HsmmVoice
from ..data.diction import (
    configure_diction,
    count_preferred_variants,
    learn_diction,
    split_by_style,
)
from ..data.examples import Example, sample_evenly
from ..data.features import read_features
from ..data.training_set import ExamplePool, TrainingSet, pool_examples
from ..gv import estimate_global_variance
from .adaptation.cross_variety import adapt_across_varieties
from .adaptation.speaker import adapt_model
from .adaptation.state_mapping import MappedModel
from .contrast import learn_contrast
from .reestimation import HsmmEstimator

_SHARD_SIZE = 48


def train_voice(
    corpus: Corpus,
    material: TrainingSet,
    recipe: ModelRecipe,
    provenance: Mapping[str, Any],
    mapper: Mapper,
) -> tuple[HsmmVoice, list[Omission]]:
    """Return the voice, and the utterances that it could not learn from."""
    (voice, rushed), crashed = retry_without_crashes(
        lambda names: _train(corpus, material, recipe, names, mapper)
    )
    reason = "training on it crashed a worker. Record it again, or delete its line."
    voice = replace(voice, provenance={**provenance, **voice.provenance})
    return voice, [*rushed, *(Omission(name, reason) for name in crashed)]


def _train(
    corpus: Corpus,
    material: TrainingSet,
    recipe: ModelRecipe,
    barred: Collection[str],
    mapper: Mapper,
) -> tuple[HsmmVoice, list[Omission]]:
    base = material.base
    is_mapped = isinstance(recipe, HsmmRecipe) and recipe.mapping.rule != "none"
    diction = configure_diction(corpus, recipe, base.diction if base and not is_mapped else None)
    pool = pool_examples(material.with_diction(diction).parts, recipe, barred, mapper)
    if not isinstance(recipe, HsmmRecipe):
        model = HsmmEstimator(
            pool.speaker, recipe, corpus.scratch(), mapper, corpus.progress
        ).train()
        diction = learn_diction(diction, pool.speaker, pool.speaker, recipe)
        return _assemble_voice(corpus, model, None, pool.speaker, recipe, diction), pool.rushed
    if base and is_mapped:
        return learn_contrast(_train_mapped(corpus, material, pool, recipe, mapper)), pool.rushed
    shaping, last = split_by_style(corpus, getattr(pool, recipe.train_on), pool.speaker, recipe)
    if base:
        model, occupancy = base.model, base.occupancy
        _remark_on_new_phones(corpus, base, pool.speaker)
    else:
        model, occupancy = _train_from_scratch(corpus, shaping, recipe, mapper)
    steps = [*(getattr(pool, step) for step in recipe.adaptations), *[last] * bool(last)]
    for step in corpus.progress.track(steps, label="adapt", total=len(steps)) if steps else ():
        model = adapt_model(model, step, recipe.adaptation, recipe.slack_frames, mapper)
    examples = pool.variety if recipe.is_average else pool.speaker
    if base and SPECTRUM not in recipe.adaptation.streams:
        return learn_contrast(replace(base, model=model, provenance={})), pool.rushed
    diction = learn_diction(diction, [] if base else shaping, examples, recipe)
    voice = _assemble_voice(corpus, model, occupancy, last or examples, recipe, diction)
    if base and corpus.language.shares_phone_set(base.front_end.language):
        voice = replace(voice, habits={**base.habits, **voice.habits})
    return learn_contrast(voice, [example.contexts for example in examples]), pool.rushed


def _train_from_scratch(
    corpus: Corpus, examples: Sequence[Example], recipe: ModelRecipe, mapper: Mapper
) -> tuple[Hsmm, StateOccupancy]:
    trainer = HsmmEstimator(examples, recipe, corpus.scratch(), mapper, corpus.progress)
    model = trainer.train()
    sample = shards(sample_evenly(examples, recipe.tree_minutes), _SHARD_SIZE)
    batches = (concatenate_contexts([example.contexts for example in shard]) for shard in sample)
    return model, count_occupancy(model, batches, trainer.phones)


def _assemble_voice(
    corpus: Corpus,
    model: Hsmm,
    occupancy: StateOccupancy | None,
    examples: Sequence[Example],
    recipe: ModelRecipe,
    diction: Diction,
) -> HsmmVoice:
    spec = read_features(examples[0].features)[1]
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
        occupancy=occupancy,
        diction=diction,
    )
    return replace(voice, gv=_estimate_gv(voice, examples, recipe.global_variance))


def _train_mapped(
    corpus: Corpus, material: TrainingSet, pool: ExamplePool, recipe: HsmmRecipe, mapper: Mapper
) -> HsmmVoice:
    base, examples = material.base, pool.speaker
    assert base
    if material.source:
        model, occupancy = material.source.model, material.source.occupancy
    elif recipe.mapping.source == "adapted":
        occupancy = base.occupancy
        model = adapt_model(
            base.model.first_set(), examples, recipe.adaptation, recipe.slack_frames, mapper
        )
    else:
        model, occupancy = _train_from_scratch(
            corpus, examples, recipe.model_copy(update={"trees": 1}), mapper
        )
    assert occupancy
    voice = adapt_across_varieties(
        base, MappedModel(model.first_set(), occupancy), examples, recipe, mapper
    )
    # Foreign labels are good enough to show how far the voice's spread falls short.
    gains = _estimate_gv(voice, examples, recipe.global_variance).gains
    voice = replace(voice, gv=replace(voice.gv, gains=gains))
    if not corpus.language.shares_phone_set(base.front_end.language):
        return voice
    return replace(voice, lexicon={**base.lexicon, **corpus.lexicon}, domain=corpus.domain)


def _remark_on_new_phones(corpus: Corpus, base: HsmmVoice, examples: Sequence[Example]) -> None:
    if base.occupancy is None:
        return
    heard = set().union(*(example.contexts.phones for example in examples))
    if new := sorted(map(corpus.language.phone_name, heard - set(base.occupancy.phones))):
        corpus.progress.remark(
            f"The base never heard {' '.join(new)}, so each shares its states with a phone like it."
        )


def _estimate_gv(voice: HsmmVoice, examples: Sequence[Example], strength: float) -> GlobalVariance:
    plain = replace(voice, gv=GlobalVariance.neutral(voice.spec.coefficients))
    return estimate_global_variance(plain.frames, examples, strength)
