"""Adapting a model to a speaker: linear transforms over regression classes, then MAP."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....configs.settings import Adaptation, ClassCounts
from ....core.arrays import Bools, Floats
from ....core.work import Mapper, map_shards, shards
from ....voice.durations import whole_frames
from ....voice.hsmm.model import DURATION, N_STATES, SPECTRUM, STREAMS, Gaussians, Hsmm, States
from ...data.examples import Example, spread_sample
from ..expectation import Observed, expected_rows, observed_example
from ..statistics import FRAMES, FRAMES_PER_STATE, PRESENT, smoothed, split, summed, total_of
from .regression_classes import Fitting, Points, Regression, fitted, matching

_SHARD_SIZE = 24
_VARIANCE_RANGE = (0.25, 4.0)
# Under another speaker's frames, broad states crowd out narrow ones unless durations count more.
_ACOUSTIC_WEIGHT = 0.05
_TINY = 1e-6

Regressions = Mapping[str, Regression]


class Fit(NamedTuple):
    """``log_likelihood`` is of a frame, on average, and but for a constant."""

    regressions: Regressions
    log_likelihood: float


class FitJob(NamedTuple):
    examples: list[Example]
    model: Hsmm
    settings: Adaptation
    slack_frames: int


def quick(settings: Adaptation) -> Adaptation:
    """Return the settings for one transform of each stream, in one pass."""
    one_class = ClassCounts(**dict.fromkeys(STREAMS, 1))
    return settings.model_copy(update={"classes": one_class, "passes": 1})


def transformed(model: Hsmm, regressions: Regressions) -> Hsmm:
    return replace(model, gaussians=_adapted(model.gaussians, regressions))


def fit_transforms(job: FitJob) -> Fit:
    """Share each phone evenly for a rough fit, and let that place the states for the real one."""
    examples, model, settings, slack_frames = job
    data = [observed_example(example) for example in examples]
    states = [model.states(example.contexts) for example in examples]
    is_speech = ~np.concatenate([example.contexts.is_pause() for example in examples])
    evenly = _points(data, states, [None] * len(data), is_speech, slack_frames)
    regressions = {name: matching(points, _width(points)) for name, points in evenly.items()}
    del evenly
    for _ in range(settings.passes):
        guides = [_adapted(own, regressions) for own in states]
        placed = _points(data, states, guides, is_speech, slack_frames)
        regressions = {
            name: fitted(points, _fitting(name, points, settings))
            for name, points in placed.items()
        }
    total = sum(_log_likelihood(placed[name], regressions[name]) for name in placed)
    return Fit(regressions, total / len(placed[SPECTRUM].values))


def adapted(
    model: Hsmm,
    examples: Sequence[Example],
    settings: Adaptation,
    slack_frames: int,
    mapper: Mapper,
) -> Hsmm:
    """A sample of the speech gives the transforms, and all of it the MAP step."""
    job = FitJob(spread_sample(examples, settings.transform_minutes), model, settings, slack_frames)
    (fit,) = map_shards(mapper, fit_transforms, [job])
    moved = transformed(model, fit.regressions)
    if settings.map_frames is not None:
        batches = shards(examples, max(_SHARD_SIZE, len(examples) // _SHARD_SIZE))
        jobs = ((batch, moved, slack_frames) for batch in batches)
        moved = _nudged(moved, total_of(map_shards(mapper, _leaf_rows, jobs)), settings.map_frames)
    chosen: States = {name: moved.gaussians[name] for name in settings.streams}
    return replace(model, gaussians={**model.gaussians, **chosen})


def _adapted(tables: States, regressions: Regressions) -> States:
    return {
        name: table if name not in regressions else _moved(name, table, regressions[name])
        for name, table in tables.items()
    }


def _moved(stream: str, table: Gaussians, regression: Regression) -> Gaussians:
    """A transform is of a phone's whole length. How states share that is the model's own affair."""
    if stream != DURATION:
        return regression.adapted(table)
    whole = _whole_phones(table)
    ratios = np.maximum(regression.adapted(whole).means, N_STATES) / whole.means
    return Gaussians(table.means * ratios, table.variances * ratios**2, table.weights)


def _whole_phones(durations: Gaussians) -> Gaussians:
    sums = (part.sum(axis=1, keepdims=True) for part in (durations.means, durations.variances))
    return Gaussians(next(sums), next(sums), durations.weights)


def _width(points: Points) -> int:
    """Statics, deltas and accelerations are a block each. Durations have one dimension."""
    return -(-int(points.values.shape[1]) // 3)


def _fitting(stream: str, points: Points, settings: Adaptation) -> Fitting:
    width = _width(points)
    return Fitting(
        settings.transform == "cmllr",
        width,
        getattr(settings.classes, stream),
        settings.min_class_labels,
        # A larger matrix needs more evidence before it leaves its prior.
        settings.prior_frames * width,
    )


def _points(
    data: Sequence[Observed],
    states: Sequence[States],
    guides: Sequence[States | None],
    is_speech: Bools,
    slack: int,
) -> dict[str, Points]:
    """Give each frame to one state, as ``guides`` place them. A stream with none is left out.

    So are pauses, which tell of the room and not of the speaker.
    """
    lengths = np.concatenate(
        [
            split(expected_rows(own, guide, slack, _ACOUSTIC_WEIGHT)[DURATION][:, 0])[1]
            for own, guide in zip(data, guides, strict=True)
        ]
    )
    voiced = np.concatenate([own.voiced for own in data])
    counts = whole_frames(lengths * len(voiced) / lengths.sum()).ravel()
    owners = np.repeat(np.arange(len(counts)), counts)

    def streams() -> Iterator[tuple[str, Points]]:
        for name in STREAMS:
            table = Gaussians.joined([own[name] for own in states])
            if name == DURATION:
                totals = lengths[is_speech].sum(axis=1, keepdims=True)
                yield name, Points(totals, np.flatnonzero(is_speech), _whole_phones(table))
            elif (present := is_speech[owners // N_STATES] & (voiced | (name == SPECTRUM))).any():
                values = np.concatenate([own.streams[name] for own in data])
                yield name, Points(values[present], owners[present], table)

    return dict(streams())


def _log_likelihood(points: Points, regression: Regression) -> float:
    states = regression.adapted(points.states)
    errors = (
        np.square(points.values - states.means[points.owners]) / states.variances[points.owners]
    )
    scales = np.log(states.variances).sum(axis=1)[points.owners]
    return -0.5 * float(errors.sum(dtype=np.float64) + scales.sum(dtype=np.float64))


def _leaf_rows(job: tuple[list[Example], Hsmm, int]) -> dict[str, Floats]:
    """Return the statistics of every leaf, in every set of trees."""
    examples, model, slack_frames = job
    rows = [
        expected_rows(observed_example(e), model.states(e.contexts), slack_frames, _ACOUSTIC_WEIGHT)
        for e in examples
    ]
    leaves = [model.leaves(example.contexts) for example in examples]
    result = {}
    for name, trees in model.trees.items():
        own = np.concatenate([part[name] for part in rows], dtype=np.float32)
        sets = np.concatenate([part[name] for part in leaves]).reshape(len(own), -1, own.shape[1])
        flat = own.reshape(-1, own.shape[2])
        result[name] = sum(summed(flat, s.ravel(), trees.n_leaves) for s in sets.transpose(1, 0, 2))
    return {name: np.asarray(total, np.float32) for name, total in result.items()}


def _nudged(model: Hsmm, statistics: Mapping[str, Floats], prior_frames: float) -> Hsmm:
    """Move each leaf by its own frames' error, and by its ancestors' where it has few or none."""
    gaussians = {}
    for name, rows in statistics.items():
        table, frames = model.gaussians[name], prior_frames
        frames /= FRAMES_PER_STATE if name == DURATION else 1
        present, sums, squares = split(rows.astype(np.float64))
        errors = sums - present * table.means
        scatter = (squares - table.means * (sums + errors)) / table.variances
        own = np.hstack([rows[:, : PRESENT + 1], errors, scatter])
        count, error, ratio = split(smoothed(own, model.trees[name], frames))
        shifts, ratios = error / (count + _TINY), (ratio + _TINY) / (count + _TINY)
        ratios = (ratios - shifts**2 / table.variances).clip(*_VARIANCE_RANGE)
        weights = (frames * table.weights + rows[:, PRESENT]) / (frames + rows[:, FRAMES])
        gaussians[name] = Gaussians(table.means + shifts, table.variances * ratios, weights)
    lasting = replace(gaussians[DURATION], means=np.maximum(gaussians[DURATION].means, 1))
    return replace(model, gaussians=gaussians | {DURATION: lasting})
