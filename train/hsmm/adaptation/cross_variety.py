"""A speaker's voice in a variety or language that they never recorded."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....configs.settings import HsmmRecipe
from ....core.work import Mapper, map_shards
from ....voice.hsmm.model import SPECTRUM, Hsmm
from ....voice.hsmm.voice import HsmmVoice
from ...data.examples import Example, spread_sample
from .speaker import FitJob, fit_transforms, quick, transformed
from .state_mapping import Links, Side, link_shares, linked, nearest_links, structural_links

_STRUCTURE_WEIGHTS = tuple(n / 50 for n in range(25, 51))
_TRIAL_MINUTES = 2


def transformed_voice(
    base: HsmmVoice, source: Side, examples: Sequence[Example], recipe: HsmmRecipe, mapper: Mapper
) -> HsmmVoice:
    """Adapt ``base`` to examples whose labels only ``source`` can read.

    There is no MAP step, as that would teach each leaf the other variety's sound.
    """
    assert base.census
    target, settings = Side(base.model.first_set(), base.census), recipe.adaptation
    found: dict[str, float] = {}
    if recipe.mapping.rule == "structural":
        found["structure_weight"], links = _likeliest(source, target, examples, recipe, mapper)
    else:
        links = nearest_links(source, target, keeps_phone=recipe.mapping.rule == "common-phone")
    sample = spread_sample(examples, settings.transform_minutes)
    job = FitJob(sample, linked(source.model, target.model, links), settings, recipe.slack_frames)
    (fit,) = map_shards(mapper, fit_transforms, [job])
    model = transformed(
        base.model, {name: r for name, r in fit.regressions.items() if name in settings.streams}
    )
    counts = base.census.counts[SPECTRUM].sum(axis=1)

    def centre(of: Hsmm) -> np.ndarray:
        statics = of.gaussians[SPECTRUM].means[: len(counts), : base.spec.coefficients]
        return np.asarray(np.average(statics, axis=0, weights=counts))

    shift = centre(model) - centre(base.model)
    return replace(
        base,
        model=model,
        emphasis=replace(base.emphasis, centre=base.emphasis.centre + shift),
        provenance={"mapping": found | link_shares(source, target, links)},
    )


def _likeliest(
    source: Side, target: Side, examples: Sequence[Example], recipe: HsmmRecipe, mapper: Mapper
) -> tuple[float, Links]:
    """Try each weight with one class on a little speech, as the likelihood has many peaks."""
    given = recipe.mapping.structure_weight
    weights = _STRUCTURE_WEIGHTS if given is None else (given,)
    choices = structural_links(source, target, weights)
    if len(choices) == 1:
        return weights[0], choices[0]
    settings = quick(recipe.adaptation)
    sample = spread_sample(examples, _TRIAL_MINUTES)
    jobs = (
        FitJob(sample, linked(source.model, target.model, links), settings, recipe.slack_frames)
        for links in choices
    )
    best = int(np.argmax([fit.log_likelihood for fit in map_shards(mapper, fit_transforms, jobs)]))
    return weights[best], choices[best]
