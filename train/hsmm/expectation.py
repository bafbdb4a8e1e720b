"""The E step: the sufficient statistics that an utterance gives each of its states."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Bools, Floats, Ints
from ...dsp._native import accumulate_states, score_states
from ...dsp.frames import space_edges
from ...dsp.vocoder.mlpg import append_deltas
from ...voice.hsmm.model import (
    APERIODICITY,
    DURATION,
    N_STATES,
    PITCH,
    SPECTRUM,
    VOICING_RANGE,
    States,
)
from ..data.examples import Example
from ..data.features import read_features
from ..data.training_set import MAX_PAUSE_FRAMES
from .forward_backward import forward_backward
from .statistics import FRAMES, N_COUNTS, PRESENT, Statistics

_Limits = NDArray[np.int64]


class Observations(NamedTuple):
    """An utterance's frames by stream, with deltas, and its phones' ``edges`` among them."""

    streams: dict[str, Floats]
    voiced: Bools
    edges: Ints


def read_observations(example: Example) -> Observations:
    """Shorten long pauses, and move edges so that each state has a frame."""
    frames, edges = read_features(example.features)[0], example.edges
    voiced, is_pause = frames.f0_hz > 0, example.contexts.is_pause()
    times, known = np.arange(len(frames)), np.flatnonzero(voiced)

    def interpolate(values: Floats) -> Floats:
        columns = [np.interp(times, known, c[known]) if len(known) else c for c in values.T]
        return np.column_stack(columns)

    statics = {
        SPECTRUM: frames.cepstra,
        PITCH: interpolate(np.log(np.maximum(frames.f0_hz, 1))[:, None]),
        APERIODICITY: interpolate(frames.aperiodicity_db),
    }
    kept = (times >= edges[0]) & (times < edges[-1])
    for phone in np.flatnonzero(is_pause & (np.diff(edges) > MAX_PAUSE_FRAMES)):
        # Keep the side that touches speech.
        head = 0 if phone == 0 else MAX_PAUSE_FRAMES // (1 if phone == len(is_pause) - 1 else 2)
        kept[edges[phone] + head : edges[phone + 1] - (MAX_PAUSE_FRAMES - head)] = False
    edges = np.append(0, np.cumsum(kept))[edges]
    streams = {name: append_deltas(x)[kept].astype(np.float32) for name, x in statics.items()}
    return Observations(streams, voiced[kept], space_edges(edges, N_STATES))


def accumulate_statistics(
    data: Observations, states: States | None, slack_frames: int, acoustic_weight: float = 1.0
) -> Statistics:
    """Return rows by stream, shape (n_phones, n_trees, width).

    Boundaries may move by ``slack_frames``. With no ``states``, each phone is cut uniformly.
    ``acoustic_weight`` says how much the frames count against the durations.
    """
    n_phones = len(data.edges) - 1
    earliest: _Limits
    gammas: Floats
    durations: Floats
    if states is None:
        places = np.arange(n_phones * N_STATES + 1) / N_STATES
        earliest = np.interp(places, np.arange(n_phones + 1), data.edges).round().astype(np.int64)
        lengths = np.diff(earliest)
        gammas = (np.arange(lengths.max()) < lengths[:, None]).astype(np.float64)
        durations = np.column_stack([lengths, lengths**2])
    else:
        earliest, latest = _boundary_limits(data.edges, slack_frames)
        scores = acoustic_weight * _output_log_likelihoods(data, states, earliest, latest)
        pdf = states[DURATION].means, states[DURATION].variances
        duration_pdf = (own.ravel().astype(np.float64) for own in pdf)
        gammas, durations, _ = forward_backward(scores, earliest, latest, *duration_pdf)
    rows = {}
    for name, values in data.streams.items():
        present = np.ones_like(data.voiced) if name == SPECTRUM else data.voiced
        flat = np.empty((len(gammas), N_COUNTS + 2 * values.shape[1]))
        accumulate_states(values, present, gammas, earliest, flat)
        if name == APERIODICITY:
            # Voicing is the pitch stream's to learn.
            flat[:, FRAMES] = flat[:, PRESENT]
        rows[name] = flat.reshape(n_phones, N_STATES, -1)
    moments = durations.reshape(n_phones, N_STATES, 2).transpose(0, 2, 1).reshape(n_phones, -1)
    return rows | {DURATION: np.hstack([np.ones((n_phones, N_COUNTS)), moments])[:, None]}


def _boundary_limits(edges: Ints, slack_frames: int) -> tuple[_Limits, _Limits]:
    """Return the earliest and latest start of each state, and end of the last."""
    index = np.arange((len(edges) - 1) * N_STATES + 1)
    before, after = index // N_STATES, -(-index // N_STATES)
    earliest = edges[before] - slack_frames + index - before * N_STATES
    latest = edges[after] + slack_frames + index - after * N_STATES
    earliest, latest = np.maximum(earliest, index), np.minimum(latest, edges[-1] - index[::-1])
    latest[0], earliest[-1] = 0, edges[-1]
    return earliest.astype(np.int64), latest.astype(np.int64)


def _output_log_likelihoods(
    data: Observations, states: States, earliest: _Limits, latest: _Limits
) -> Floats:
    scores = np.zeros((len(earliest) - 1, (latest[1:] - earliest[:-1]).max()))
    for name, values in data.streams.items():
        model = states[name]
        present = np.ones_like(data.voiced) if name == SPECTRUM else data.voiced
        constants = -0.5 * np.log(2 * np.pi * model.variances).sum(axis=1, dtype=np.float64)
        absent = np.zeros(len(constants))
        if name == PITCH:
            weights = model.weights.clip(*VOICING_RANGE)
            constants, absent = constants + np.log(weights), absent + np.log1p(-weights)
        means, precisions = model.means.astype(np.float32), (1 / model.variances).astype(np.float32)
        score_states(
            values, present, earliest, latest, means, precisions, constants, absent, scores
        )
    return scores
