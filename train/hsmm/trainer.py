"""From aligned recordings to a whole voice."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...configs.settings import HsmmRecipe, ModelRecipe
from ...core.work import Mapper, shards, surviving
from ...corpus.directory import Corpus
from ...corpus.takes import Omission
from ...text.diction import Diction
from ...text.labels.context import joined_contexts
from ...voice.hsmm.generation import Emphasis
from ...voice.hsmm.model import SPECTRUM, Hsmm
from ...voice.hsmm.occupancy import Census, census_of
from ...voice.hsmm.voice import HsmmVoice
from ..data.diction import habits_of, heard_diction, mixed_parts, recipe_diction
from ..data.examples import Example, spread_sample
from ..data.features import read_features
from ..data.training_set import Material, Pool, pooled
from ..gv import emphasis_for
from .adaptation.cross_variety import transformed_voice
from .adaptation.speaker import adapted
from .adaptation.state_mapping import Side
from .contrast import with_contrast
from .reestimation import HsmmTrainer

_SHARD_SIZE = 48


def train_voice(
    corpus: Corpus,
    material: Material,
    recipe: ModelRecipe,
    provenance: Mapping[str, Any],
    mapper: Mapper,
) -> tuple[HsmmVoice, list[Omission]]:
    """Return the voice, and the utterances that it could not learn from."""
    (voice, rushed), crashed = surviving(
        lambda names: _train(corpus, material, recipe, names, mapper)
    )
    reason = "training on it crashed a worker. Record it again, or delete its line."
    voice = replace(voice, provenance={**provenance, **voice.provenance})
    return voice, [*rushed, *(Omission(name, reason) for name in crashed)]


def _train(
    corpus: Corpus, material: Material, recipe: ModelRecipe, barred: Collection[str], mapper: Mapper
) -> tuple[HsmmVoice, list[Omission]]:
    base = material.base
    is_mapped = isinstance(recipe, HsmmRecipe) and recipe.mapping.rule != "none"
    diction = recipe_diction(corpus, recipe, base.diction if base and not is_mapped else None)
    pool = pooled(material.with_diction(diction).parts, recipe, barred, mapper)
    if not isinstance(recipe, HsmmRecipe):
        model = HsmmTrainer(pool.speaker, recipe, corpus.scratch(), mapper, corpus.progress).train()
        diction = heard_diction(diction, pool.speaker, pool.speaker, recipe)
        return _voice(corpus, model, None, pool.speaker, recipe, diction), pool.rushed
    if base and is_mapped:
        return with_contrast(_mapped(corpus, material, pool, recipe, mapper)), pool.rushed
    shaping, last = mixed_parts(corpus, getattr(pool, recipe.train_on), pool.speaker, recipe)
    if base:
        model, census = base.model, base.census
        _remark_on_new_phones(corpus, base, pool.speaker)
    else:
        model, census = _trained(corpus, shaping, recipe, mapper)
    steps = [*(getattr(pool, step) for step in recipe.adaptations), *[last] * bool(last)]
    for step in corpus.progress.track(steps, label="adapt", total=len(steps)) if steps else ():
        model = adapted(model, step, recipe.adaptation, recipe.slack_frames, mapper)
    examples = pool.variety if recipe.is_average else pool.speaker
    if base and SPECTRUM not in recipe.adaptation.streams:
        return with_contrast(replace(base, model=model, provenance={})), pool.rushed
    diction = heard_diction(diction, [] if base else shaping, examples, recipe)
    voice = _voice(corpus, model, census, last or examples, recipe, diction)
    if base and corpus.language.has_labels_of(base.front_end.language):
        voice = replace(voice, habits={**base.habits, **voice.habits})
    return with_contrast(voice, [example.contexts for example in examples]), pool.rushed


def _trained(
    corpus: Corpus, examples: Sequence[Example], recipe: ModelRecipe, mapper: Mapper
) -> tuple[Hsmm, Census]:
    trainer = HsmmTrainer(examples, recipe, corpus.scratch(), mapper, corpus.progress)
    model = trainer.train()
    sample = shards(spread_sample(examples, recipe.tree_minutes), _SHARD_SIZE)
    batches = (joined_contexts([example.contexts for example in shard]) for shard in sample)
    return model, census_of(model, batches, trainer.phones)


def _voice(
    corpus: Corpus,
    model: Hsmm,
    census: Census | None,
    examples: Sequence[Example],
    recipe: ModelRecipe,
    diction: Diction,
) -> HsmmVoice:
    spec = read_features(examples[0].features)[1]
    voice = HsmmVoice(
        corpus.language.code,
        corpus.lexicon,
        habits_of(examples),
        spec,
        model,
        Emphasis.neutral(spec.coefficients),
        provenance={},
        own_language=corpus.language if corpus.language.is_own else None,
        domain=corpus.domain,
        census=census,
        diction=diction,
    )
    return replace(voice, emphasis=_emphasis(voice, examples, recipe.global_variance))


def _mapped(
    corpus: Corpus, material: Material, pool: Pool, recipe: HsmmRecipe, mapper: Mapper
) -> HsmmVoice:
    base, examples = material.base, pool.speaker
    assert base
    if material.source:
        model, census = material.source.model, material.source.census
    elif recipe.mapping.source == "adapted":
        census = base.census
        model = adapted(
            base.model.first_set(), examples, recipe.adaptation, recipe.slack_frames, mapper
        )
    else:
        model, census = _trained(corpus, examples, recipe.model_copy(update={"trees": 1}), mapper)
    assert census
    voice = transformed_voice(base, Side(model.first_set(), census), examples, recipe, mapper)
    # Foreign labels are good enough to show how far the voice's spread falls short.
    gains = _emphasis(voice, examples, recipe.global_variance).gains
    voice = replace(voice, emphasis=replace(voice.emphasis, gains=gains))
    if not corpus.language.has_labels_of(base.front_end.language):
        return voice
    return replace(voice, lexicon={**base.lexicon, **corpus.lexicon}, domain=corpus.domain)


def _remark_on_new_phones(corpus: Corpus, base: HsmmVoice, examples: Sequence[Example]) -> None:
    if base.census is None:
        return
    heard = set().union(*(example.contexts.phones for example in examples))
    if new := sorted(map(corpus.language.phone_name, heard - set(base.census.phones))):
        corpus.progress.remark(
            f"The base never heard {' '.join(new)}, so each shares its states with a phone like it."
        )


def _emphasis(voice: HsmmVoice, examples: Sequence[Example], strength: float) -> Emphasis:
    plain = replace(voice, emphasis=Emphasis.neutral(voice.spec.coefficients))
    return emphasis_for(plain.frames, examples, strength)
