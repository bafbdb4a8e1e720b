"""Speaker-adaptive training: each speaker's frames are moved to where the shared model lies."""

from collections.abc import Mapping, Sequence

import numpy as np

from ....configs.settings import Adaptation
from ....core.arrays import Floats
from ....core.work import Mapper, map_shards
from ....voice.hsmm.model import DURATION, FRAME_STREAMS, N_STATES, Gaussians, Hsmm, States
from ...data.examples import Example, spread_sample
from ..expectation import Observed, expected_rows, observed_example
from ..statistics import PRESENT, Statistics, gaussians_of, standardised, total_of
from .mllr import applied, diagonal, inverted, moved
from .speaker import FitJob, fit_transforms, quick

_MINUTES = 4
_MIN_POINTS = 20

Normaliser = Mapping[str, Floats]
"""By stream, the transform of one speaker's frames."""


class Normalising:
    """``normalisers`` are by the examples' ``group``. At first they match means and variances.

    Fitted to a model of frames as they came, they would blow up each speaker to its width.
    """

    def __init__(
        self, examples: Sequence[Example], settings: Adaptation, slack_frames: int, mapper: Mapper
    ) -> None:
        groups: dict[int, list[Example]] = {}
        for example in examples:
            groups.setdefault(example.group, []).append(example)
        self.samples = {group: spread_sample(own, _MINUTES) for group, own in groups.items()}
        self.settings = quick(settings).model_copy(update={"transform": "cmllr"})
        self.slack_frames = slack_frames
        self.mapper = mapper
        totals = list(map_shards(mapper, _speech_total, ((own,) for own in self.samples.values())))
        self.normalisers: dict[int, Normaliser] = dict(zip(groups, _matching(totals), strict=True))

    def refit(self, model: Hsmm) -> None:
        jobs = (
            FitJob(own, model, self.settings, self.slack_frames) for own in self.samples.values()
        )
        fits = map_shards(self.mapper, fit_transforms, jobs)
        for group, fit in zip(self.samples, fits, strict=True):
            found = {
                name: inverted(r.transforms[0])
                for name, r in fit.regressions.items()
                if name != DURATION
            }
            self.normalisers[group] = {**self.normalisers[group], **found}


def normalised_rows(
    data: Observed, states: States | None, slack_frames: int, normaliser: Normaliser
) -> Statistics:
    """As `expected_rows`, of the frames and durations moved to the average speaker's."""
    streams = {name: applied(normaliser[name], values) for name, values in data.streams.items()}
    back = inverted(normaliser[DURATION])
    if states:
        states = {**states, DURATION: moved(states[DURATION], back)}
    rows = expected_rows(data._replace(streams=streams), states, slack_frames)
    unit = Gaussians(back[:, 0, 1], back[:, 0, 0] ** 2, np.ones(1))
    return {**rows, DURATION: standardised(rows[DURATION], unit)}


def _speech_total(job: tuple[list[Example]]) -> Statistics:
    """Pauses are left out, as their share of the frames differs from speaker to speaker."""
    return total_of(
        {
            name: rows[~example.contexts.is_pause()].sum(axis=(0, 1))
            for name, rows in expected_rows(observed_example(example), None, 0).items()
        }
        for example in job[0]
    )


def _matching(totals: Sequence[Statistics]) -> list[dict[str, Floats]]:
    normalisers: list[dict[str, Floats]] = [{} for _ in totals]
    for name in FRAME_STREAMS:
        rows = np.array([total[name] for total in totals])
        speakers, trust = gaussians_of(rows), rows[:, PRESENT] + 1e-6
        mean = np.average(speakers.means, axis=0, weights=trust)
        variance = np.average(speakers.variances, axis=0, weights=trust)
        shares = (trust / (trust + _MIN_POINTS))[:, None]
        scales = np.sqrt(variance / (shares * speakers.variances + (1 - shares) * variance))
        width = len(mean) // 3
        for normaliser, scale, own in zip(normalisers, scales, speakers.means, strict=True):
            normaliser[name] = diagonal(scale, mean - scale * own, width)
    # Durations take one factor. With more, some states shrink a little further in every pass.
    lengths = gaussians_of(np.array([total[DURATION] for total in totals])).means.sum(axis=1)
    for normaliser, scale in zip(normalisers, lengths.mean() / lengths, strict=True):
        normaliser[DURATION] = diagonal(np.full(N_STATES, scale), np.zeros(N_STATES), 1)
    return normalisers
