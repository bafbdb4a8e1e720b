"""Speaker-adaptive training (SAT): a CMLLR transform moves each speaker's frames to the model."""

from collections.abc import Mapping, Sequence

import numpy as np

from ....configs.settings import Adaptation
from ....core.arrays import Floats
from ....core.work import Mapper, group_pairs, map_shards
from ....voice.hsmm.model import DURATION, FRAME_STREAMS, N_STATES, Gaussians, Hsmm, States
from ...data.examples import Example, sample_evenly
from ..expectation import Observations, accumulate_statistics, read_observations
from ..statistics import PRESENT, Statistics, estimate_gaussians, standardise, sum_statistics
from .mllr import apply_transform, diagonal_transform, invert_transform, transform_gaussians
from .speaker import TransformJob, estimate_transforms, global_transform_settings

_MINUTES = 4
_PRIOR_FRAMES = 20

SpeakerTransform = Mapping[str, Floats]
"""By stream, the transform of one speaker's frames."""


class SpeakerAdaptiveTraining:
    """``transforms`` are by the examples' ``group``. At first they match means and variances.

    Estimated against a speaker-independent model, they would inflate each speaker to its variance.
    """

    def __init__(
        self, examples: Sequence[Example], settings: Adaptation, slack_frames: int, mapper: Mapper
    ) -> None:
        groups = group_pairs((example.group, example) for example in examples)
        self.samples = {group: sample_evenly(own, _MINUTES) for group, own in groups.items()}
        constrained = settings.model_copy(update={"transform": "cmllr"})
        self.settings = global_transform_settings(constrained)
        self.slack_frames, self.mapper = slack_frames, mapper
        totals = map_shards(mapper, _accumulate_speech, ((own,) for own in self.samples.values()))
        self.transforms = dict(zip(groups, _match_moments(list(totals)), strict=True))

    def reestimate(self, model: Hsmm) -> None:
        samples = self.samples.values()
        jobs = (TransformJob(own, model, self.settings, self.slack_frames) for own in samples)
        fits = map_shards(self.mapper, estimate_transforms, jobs)
        for own, fit in zip(self.transforms.values(), fits, strict=True):
            for name in fit.regressions.keys() - {DURATION}:
                own[name] = invert_transform(fit.regressions[name].transforms[0])


def accumulate_normalised(
    data: Observations, states: States | None, slack_frames: int, transform: SpeakerTransform
) -> Statistics:
    """As `accumulate_statistics`, of the frames and durations moved to the average speaker's."""
    streams = {name: apply_transform(transform[name], own) for name, own in data.streams.items()}
    inverse = invert_transform(transform[DURATION])
    if states:
        states = {**states, DURATION: transform_gaussians(states[DURATION], inverse)}
    rows = accumulate_statistics(data._replace(streams=streams), states, slack_frames)
    unit = Gaussians(inverse[:, 0, 1], inverse[:, 0, 0] ** 2, np.ones(1))
    return {**rows, DURATION: standardise(rows[DURATION], unit)}


def _accumulate_speech(job: tuple[list[Example]]) -> Statistics:
    """Pauses are left out, as their share of the frames differs from speaker to speaker."""
    return sum_statistics(
        {
            name: rows[~example.contexts.is_pause()].sum(axis=(0, 1))
            for name, rows in accumulate_statistics(read_observations(example), None, 0).items()
        }
        for example in job[0]
    )


def _match_moments(totals: Sequence[Statistics]) -> list[dict[str, Floats]]:
    transforms: list[dict[str, Floats]] = [{} for _ in totals]
    for name in FRAME_STREAMS:
        rows = np.array([total[name] for total in totals])
        speakers, counts = estimate_gaussians(rows), rows[:, PRESENT] + 1e-6
        mean = np.average(speakers.means, axis=0, weights=counts)
        variance = np.average(speakers.variances, axis=0, weights=counts)
        shares = (counts / (counts + _PRIOR_FRAMES))[:, None]
        scales = np.sqrt(variance / (shares * speakers.variances + (1 - shares) * variance))
        width = len(mean) // 3
        for transform, scale, own in zip(transforms, scales, speakers.means, strict=True):
            transform[name] = diagonal_transform(scale, mean - scale * own, width)
    # Durations take one factor. With more, some states shrink a little further in every pass.
    lengths = estimate_gaussians(np.array([total[DURATION] for total in totals])).means.sum(axis=1)
    for transform, scale in zip(transforms, lengths.mean() / lengths, strict=True):
        transform[DURATION] = diagonal_transform(np.full(N_STATES, scale), np.zeros(N_STATES), 1)
    return transforms
