"""Speaker adaptation: MLLR or CMLLR over regression classes, then a structural MAP update."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....configs.settings import Adaptation, ClassCounts, HsmmRecipe
from ....core.arrays import Bools, Floats
from ....core.work import Mapper, map_shards, shards
from ....voice.durations import round_durations
from ....voice.hsmm.model import DURATION, N_STATES, SPECTRUM, STREAMS, Gaussians, Hsmm, States
from ...data.examples import Example, sample_evenly
from ..expectation import Observations, accumulate_statistics, read_observations
from ..statistics import (
    FRAMES,
    FRAMES_PER_STATE,
    PRESENT,
    smooth_leaves,
    sum_by_leaf,
    sum_statistics,
    unpack_moments,
)
from .regression_classes import (
    AlignedFrames,
    RegressionOptions,
    RegressionTree,
    estimate_regression_tree,
    match_moments,
)

_SHARD_SIZE = 24
_VARIANCE_RANGE = (0.25, 4.0)
# Under another speaker's frames, broad states crowd out narrow ones unless durations count more.
_ACOUSTIC_WEIGHT = 0.05
_TINY = 1e-6

Regressions = Mapping[str, RegressionTree]


class TransformEstimate(NamedTuple):
    """``log_likelihood`` is of a frame, on average, and but for a constant."""

    regressions: Regressions
    log_likelihood: float


class TransformJob(NamedTuple):
    examples: list[Example]
    model: Hsmm
    settings: Adaptation
    slack_frames: int


def global_transform_settings(settings: Adaptation) -> Adaptation:
    """Return the settings for one transform of each stream, in one pass."""
    one_class = ClassCounts(**dict.fromkeys(STREAMS, 1))
    return settings.model_copy(update={"classes": one_class, "passes": 1})


def transform_model(model: Hsmm, regressions: Regressions) -> Hsmm:
    return replace(model, gaussians=_transform_states(model.gaussians, regressions))


def estimate_transforms(job: TransformJob) -> TransformEstimate:
    """Start from a uniform segmentation of each phone, then align and re-estimate in turn."""
    examples, model, settings, slack_frames = job
    data = [read_observations(example) for example in examples]
    states = [model.states(example.contexts) for example in examples]
    is_speech = ~np.concatenate([example.contexts.is_pause() for example in examples])
    aligned = _assign_frames(data, states, [None] * len(data), is_speech, slack_frames)
    regressions = {name: match_moments(own, _block_size(own)) for name, own in aligned.items()}
    for _ in range(settings.passes):
        del aligned
        adapted = [_transform_states(own, regressions) for own in states]
        aligned = _assign_frames(data, states, adapted, is_speech, slack_frames)
        regressions = {name: _estimate_stream(name, own, settings) for name, own in aligned.items()}
    total = sum(_log_likelihood(aligned[name], regressions[name]) for name in aligned)
    return TransformEstimate(regressions, total / len(aligned[SPECTRUM].values))


def adapt_model(
    model: Hsmm, examples: Sequence[Example], recipe: HsmmRecipe, mapper: Mapper
) -> Hsmm:
    """A sample of the speech gives the transforms, and all of it the MAP step."""
    settings, slack_frames = recipe.adaptation, recipe.slack_frames
    sample = sample_evenly(examples, settings.transform_minutes)
    job = TransformJob(sample, model, settings, slack_frames)
    (fit,) = map_shards(mapper, estimate_transforms, [job])
    adapted_model = transform_model(model, fit.regressions)
    if settings.map_frames is not None:
        batches = shards(examples, max(_SHARD_SIZE, len(examples) // _SHARD_SIZE))
        jobs = ((batch, adapted_model, slack_frames) for batch in batches)
        statistics = sum_statistics(map_shards(mapper, _accumulate_leaves, jobs))
        adapted_model = _map_update(adapted_model, statistics, settings.map_frames)
    chosen: States = {name: adapted_model.gaussians[name] for name in settings.streams}
    return replace(model, gaussians={**model.gaussians, **chosen})


def _transform_states(tables: States, regressions: Regressions) -> States:
    changed = {name: _transform_stream(name, tables[name], r) for name, r in regressions.items()}
    return {**tables, **changed}


def _transform_stream(stream: str, table: Gaussians, regression: RegressionTree) -> Gaussians:
    """Durations are transformed by phone, and its states keep their proportions."""
    if stream != DURATION:
        return regression.adapted(table)
    whole = _phone_durations(table)
    ratios = np.maximum(regression.adapted(whole).means, N_STATES) / whole.means
    return Gaussians(table.means * ratios, table.variances * ratios**2, table.weights)


def _phone_durations(durations: Gaussians) -> Gaussians:
    sums = (part.sum(axis=1, keepdims=True) for part in (durations.means, durations.variances))
    return Gaussians(next(sums), next(sums), durations.weights)


def _block_size(frames: AlignedFrames) -> int:
    """Statics, deltas and accelerations are a block each. Durations have one dimension."""
    return -(-int(frames.values.shape[1]) // 3)


def _estimate_stream(stream: str, frames: AlignedFrames, settings: Adaptation) -> RegressionTree:
    width, n_classes = _block_size(frames), getattr(settings.classes, stream)
    # A larger matrix needs more evidence before it leaves its prior.
    prior, is_cmllr = settings.prior_frames * width, settings.transform == "cmllr"
    options = RegressionOptions(is_cmllr, width, n_classes, settings.min_class_labels, prior)
    return estimate_regression_tree(frames, options)


def _assign_frames(
    data: Sequence[Observations],
    states: Sequence[States],
    aligners: Sequence[States | None],
    is_speech: Bools,
    slack: int,
) -> dict[str, AlignedFrames]:
    """Give each frame to one state, as ``aligners`` align them. A stream with none is left out.

    So are pauses, which tell of the room and not of the speaker.
    """
    pairs = zip(data, aligners, strict=True)
    statistics = (accumulate_statistics(*pair, slack, _ACOUSTIC_WEIGHT) for pair in pairs)
    lengths = np.concatenate([unpack_moments(own[DURATION][:, 0])[1] for own in statistics])
    voiced = np.concatenate([own.voiced for own in data])
    counts = round_durations(lengths * len(voiced) / lengths.sum()).ravel()
    owners = np.repeat(np.arange(len(counts)), counts)
    aligned = {}
    for name in STREAMS:
        table = Gaussians.joined([own[name] for own in states])
        if name == DURATION:
            totals, phones = lengths[is_speech].sum(axis=1, keepdims=True), _phone_durations(table)
            aligned[name] = AlignedFrames(totals, np.flatnonzero(is_speech), phones)
        elif (present := is_speech[owners // N_STATES] & (voiced | (name == SPECTRUM))).any():
            values = np.concatenate([own.streams[name] for own in data])
            aligned[name] = AlignedFrames(values[present], owners[present], table)
    return aligned


def _log_likelihood(frames: AlignedFrames, regression: RegressionTree) -> float:
    states, owners = regression.adapted(frames.states), frames.owners
    errors = np.square(frames.values - states.means[owners]) / states.variances[owners]
    scales = np.log(states.variances).sum(axis=1)[owners]
    return -0.5 * float(errors.sum(dtype=np.float64) + scales.sum(dtype=np.float64))


def _accumulate_leaves(job: tuple[list[Example], Hsmm, int]) -> dict[str, Floats]:
    """Return the statistics of every leaf, in every set of trees."""
    examples, model, slack_frames = job
    pairs = ((read_observations(example), model.states(example.contexts)) for example in examples)
    rows = [accumulate_statistics(*pair, slack_frames, _ACOUSTIC_WEIGHT) for pair in pairs]
    leaves = [model.leaves(example.contexts) for example in examples]
    result = {}
    for name, trees in model.trees.items():
        own = np.concatenate([part[name] for part in rows], dtype=np.float32)
        sets = np.concatenate([part[name] for part in leaves]).reshape(len(own), -1, own.shape[1])
        flat, by_set = own.reshape(-1, own.shape[2]), sets.transpose(1, 0, 2)
        result[name] = sum(sum_by_leaf(flat, s.ravel(), trees.n_leaves) for s in by_set)
    return {name: np.asarray(total, np.float32) for name, total in result.items()}


def _map_update(model: Hsmm, statistics: Mapping[str, Floats], prior_frames: float) -> Hsmm:
    """Move each leaf by its own frames' error, and by its ancestors' where it has few or none."""
    gaussians = {}
    for name, rows in statistics.items():
        table, frames = model.gaussians[name], prior_frames
        frames /= FRAMES_PER_STATE if name == DURATION else 1
        present, sums, squares = unpack_moments(rows.astype(np.float64))
        errors = sums - present * table.means
        scatter = (squares - table.means * (sums + errors)) / table.variances
        own = np.hstack([rows[:, : PRESENT + 1], errors, scatter])
        count, error, ratio = unpack_moments(smooth_leaves(own, model.trees[name], frames))
        shifts, ratios = error / (count + _TINY), (ratio + _TINY) / (count + _TINY)
        ratios = (ratios - shifts**2 / table.variances).clip(*_VARIANCE_RANGE)
        weights = (frames * table.weights + rows[:, PRESENT]) / (frames + rows[:, FRAMES])
        gaussians[name] = Gaussians(table.means + shifts, table.variances * ratios, weights)
    durations = replace(gaussians[DURATION], means=np.maximum(gaussians[DURATION].means, 1))
    return replace(model, gaussians=gaussians | {DURATION: durations})
