"""Cross-variety and cross-lingual adaptation by state mapping (Toman 2016)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ....configs.settings import Adaptation, HsmmRecipe
from ....core.work import Mapper, map_shards
from ....voice.hsmm.model import SPECTRUM, Hsmm
from ....voice.hsmm.voice import HsmmVoice
from ...data.examples import Example, sample_evenly
from .speaker import (
    TransformEstimate,
    TransformJob,
    estimate_transforms,
    global_transform_settings,
    transform_model,
)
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
    rule, given = recipe.mapping.rule, recipe.mapping.structure_weight

    def estimate(
        maps: Sequence[StateMap], settings: Adaptation, minutes: float
    ) -> Iterator[TransformEstimate]:
        sample = sample_evenly(examples, minutes)
        models = (apply_state_map(source.model, target.model, own) for own in maps)
        jobs = (TransformJob(sample, model, settings, recipe.slack_frames) for model in models)
        return map_shards(mapper, estimate_transforms, jobs)

    summary: dict[str, float] = {}
    if rule == "structural":
        weights = _STRUCTURE_WEIGHTS if given is None else (given,)
        maps, best = map_states_structurally(source, target, weights), 0
        if given is None:
            # The likelihood has many peaks, so try every weight, with one class on a little speech.
            trials = estimate(maps, global_transform_settings(settings), _TRIAL_MINUTES)
            best = int(np.argmax([trial.log_likelihood for trial in trials]))
        summary["structure_weight"], state_map = weights[best], maps[best]
    else:
        state_map = map_nearest_states(source, target, keeps_phone=rule == "common-phone")
    summary |= summarise_state_map(source, target, state_map)
    (fit,) = estimate([state_map], settings, settings.transform_minutes)
    chosen = fit.regressions.keys() & set(settings.streams)
    model = transform_model(base.model, {name: fit.regressions[name] for name in chosen})
    counts = base.occupancy.counts[SPECTRUM].sum(axis=1)

    def centre(of: Hsmm) -> np.ndarray:
        statics = of.gaussians[SPECTRUM].means[: len(counts), : base.spec.coefficients]
        return np.asarray(np.average(statics, axis=0, weights=counts))

    gv = replace(base.gv, centre=base.gv.centre + (centre(model) - centre(base.model)))
    return replace(base, model=model, gv=gv, provenance={"mapping": summary})
