"""A speaker's voice in a variety or language that they never recorded."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....configs.settings import HsmmRecipe
from ....core.work import Mapper, map_shards
from ....voice.hsmm.model import SPECTRUM, Hsmm
from ....voice.hsmm.voice import HsmmVoice
from ...data.examples import Example, sample_evenly
from .speaker import TransformJob, estimate_transforms, global_transform_settings, transform_model
from .state_mapping import (
    MappedModel,
    StateMap,
    apply_state_map,
    map_nearest_states,
    map_states_structurally,
    summarise_state_map,
)

_STRUCTURE_WEIGHTS = tuple(n / 50 for n in range(25, 51))
_TRIAL_MINUTES = 2


def adapt_across_varieties(
    base: HsmmVoice,
    source: MappedModel,
    examples: Sequence[Example],
    recipe: HsmmRecipe,
    mapper: Mapper,
) -> HsmmVoice:
    """Adapt ``base`` to examples whose labels only ``source`` can read.

    There is no MAP step, as that would teach each leaf the other variety's sound.
    """
    assert base.occupancy
    target, settings = MappedModel(base.model.first_set(), base.occupancy), recipe.adaptation
    found: dict[str, float] = {}
    if recipe.mapping.rule == "structural":
        found["structure_weight"], links = _search_structure_weight(
            source, target, examples, recipe, mapper
        )
    else:
        links = map_nearest_states(
            source, target, keeps_phone=recipe.mapping.rule == "common-phone"
        )
    sample = sample_evenly(examples, settings.transform_minutes)
    job = TransformJob(
        sample, apply_state_map(source.model, target.model, links), settings, recipe.slack_frames
    )
    (fit,) = map_shards(mapper, estimate_transforms, [job])
    model = transform_model(
        base.model, {name: r for name, r in fit.regressions.items() if name in settings.streams}
    )
    counts = base.occupancy.counts[SPECTRUM].sum(axis=1)

    def centre(of: Hsmm) -> np.ndarray:
        statics = of.gaussians[SPECTRUM].means[: len(counts), : base.spec.coefficients]
        return np.asarray(np.average(statics, axis=0, weights=counts))

    shift = centre(model) - centre(base.model)
    return replace(
        base,
        model=model,
        gv=replace(base.gv, centre=base.gv.centre + shift),
        provenance={"mapping": found | summarise_state_map(source, target, links)},
    )


def _search_structure_weight(
    source: MappedModel,
    target: MappedModel,
    examples: Sequence[Example],
    recipe: HsmmRecipe,
    mapper: Mapper,
) -> tuple[float, StateMap]:
    """Try each weight with one class on a little speech, as the likelihood has many peaks."""
    given = recipe.mapping.structure_weight
    weights = _STRUCTURE_WEIGHTS if given is None else (given,)
    choices = map_states_structurally(source, target, weights)
    if len(choices) == 1:
        return weights[0], choices[0]
    settings = global_transform_settings(recipe.adaptation)
    sample = sample_evenly(examples, _TRIAL_MINUTES)
    jobs = (
        TransformJob(
            sample,
            apply_state_map(source.model, target.model, links),
            settings,
            recipe.slack_frames,
        )
        for links in choices
    )
    best = int(
        np.argmax([fit.log_likelihood for fit in map_shards(mapper, estimate_transforms, jobs)])
    )
    return weights[best], choices[best]
