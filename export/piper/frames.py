"""The neural voice's prosody and frames, as `NeuralVoice` makes them, inside the graph."""

from typing import NamedTuple

import numpy as np

from ...dsp.frames import HOP_S
from ...dsp.vocoder.sourcefilter import KNOTS
from ...voice import durations
from ...voice.gv import RAMP
from ...voice.neural import inputs as step
from ...voice.neural import melody, networks
from ...voice.neural.voice import NeuralVoice
from .graph import FLOAT, INT64, GraphOperations, Tensor

_OPERATIONS = GraphOperations()
_MAX_PHONE_FRAMES = 400


class GraphFrames(NamedTuple):
    """Each has a row for each frame. ``filter_gains`` has shape (n_frames, 3 * KNOTS)."""

    cepstra: Tensor
    log_f0: Tensor
    filter_gains: Tensor
    voicing: Tensor


def generate_frames(
    voice: NeuralVoice, inputs: Tensor, is_pause: Tensor, variety: Tensor
) -> GraphFrames:
    """``variety`` scales the noise from which the tune is drawn."""
    graph, nets, scales, width = inputs.graph, voice.networks, voice.scales, voice.spec.coefficients
    # A runtime widens these once, as it loads them.
    weights = {
        name: graph.constant(own, np.float16).cast(FLOAT)
        for name, own in voice.weights.items()
        if not name.startswith(nets.recogniser.name)
    }
    outputs = nets.prosody(weights, inputs, _OPERATIONS)
    lengths, energies, points = (
        outputs.cut(0, 1, 1).reshape(-1),
        outputs.cut(1, 2, 1),
        outputs.cut(2, axis=1),
    )
    if nets.has_melody:
        points = graph("RandomNormalLike", points) * (variety * melody.TEMPERATURE)
        for n in range(melody.EULER_STEPS):
            time = melody.time_inputs(n / melody.EULER_STEPS) + 0 * energies
            flow = nets.melody(weights, graph.join([inputs, points, time], 1), _OPERATIONS)
            points = points + flow / melody.EULER_STEPS
        points = points * voice.pitch_range
    exact = _limit_pauses(
        networks.USUAL_FRAMES * (networks.LENGTH_SPREAD * lengths).map("Exp"), is_pause
    )
    lengths = (exact / networks.USUAL_FRAMES).map("Log") / networks.LENGTH_SPREAD
    ends = exact.cumsum().map("Round")
    starts, frames = ends.ahead(-1), graph.arange(graph("ReduceMax", ends, keepdims=0))
    owners = graph("ScatterElements", 0 * frames, starts.cast(INT64), 0 * starts + 1).cumsum() - 1
    since, until = frames - starts[owners], ends[owners] - frames
    pitch = _pitch_contour(points.reshape(-1), starts, ends, owners, frames)

    angles = np.pi * (since + 0.5) / (since + until)
    nearness = [(way / -reach).map("Exp") for way in (since, until) for reach in step.EDGE_FRAMES]
    columns = [angles.map("Cos"), angles.map("Sin"), (2 * angles).map("Cos"), *nearness, pitch]
    steps = graph.join([own.column for own in columns], 1).cut(0, step=step.FRAMES_PER_STEP)
    rows = graph.join([inputs, lengths.column, energies, points], 1)
    stepped = owners.cut(0, step=step.FRAMES_PER_STEP)
    decoded = nets.decoded(weights, rows, stepped, steps, (_OPERATIONS, _OPERATIONS))[frames]
    values, voiced = (
        decoded.cut(0, -1, 1) * scales.deviations + scales.means,
        decoded.cut(-1, axis=1) > 0,
    )
    cepstra, bands = values.cut(0, width, 1), values.cut(width, axis=1).at_most(0) * voiced

    heard = (graph.join([cepstra, bands], 1) - scales.means) / scales.deviations
    heard = graph("Gather", heard, graph.whole(*networks.excitation_columns(voice.spec)), axis=1)
    gains = nets.excitation_filter(
        weights, graph.join([heard, pitch.column, voiced], 1), _OPERATIONS
    )
    gains = (
        gains
        + graph.constant(networks.default_filter_gains(np.arange(2.0)).reshape(2, 3 * KNOTS))[
            voiced.reshape(-1)
        ]
    )
    shares = _smooth((1 - is_pause)[owners], frames, RAMP).column
    cepstra = cepstra + shares * (voice.gv.gains - 1) * (cepstra - voice.gv.centre)
    return GraphFrames(cepstra, pitch * scales.pitch[1] + scales.pitch[0], gains, voiced)


def stretch_frames(frames: GraphFrames, stretch: Tensor) -> GraphFrames:
    """Read the frames evenly, so that they last ``stretch`` times as long."""
    n_old = frames.log_f0.length
    n_new = (n_old * stretch).map("Round").at_least(2)
    places = ((n_old.graph.arange(n_new) + 0.5) * (n_old / n_new) - 0.5).clip(0, n_old - 1)
    before = places.map("Floor")
    after, shares = (before + 1).at_most(n_old - 1), places - before
    parts = zip(frames, (shares.column, shares, *[shares.column] * 2), strict=True)
    return GraphFrames(*(own[before] + share * (own[after] - own[before]) for own, share in parts))


def _limit_pauses(frames: Tensor, is_pause: Tensor) -> Tensor:
    places = frames.graph.arange(frames.length)
    frames = is_pause.choose(frames.clip(*np.divide(durations.INNER_PAUSE_S, HOP_S)), frames)
    frames = places.equals(0).choose(durations.LEADING_PAUSE_S / HOP_S, frames)
    frames = places.equals(frames.length - 1).choose(durations.TRAILING_PAUSE_S / HOP_S, frames)
    # Rounding could otherwise leave a phone no frame.
    limited: Tensor = frames.clip(1.01, _MAX_PHONE_FRAMES)
    return limited


def _pitch_contour(
    points: Tensor, starts: Tensor, ends: Tensor, owners: Tensor, frames: Tensor
) -> Tensor:
    n_points, counts = step.PITCH_POINTS, ends - starts
    places = (
        starts.column + counts.column * ((np.arange(n_points) + 0.5) / n_points) - 0.5
    ).reshape(-1)
    within = ((frames + 0.5 - starts[owners]) / counts[owners] * n_points - 0.5).map("Floor")
    before = (n_points * owners + within).clip(0, places.length - 2)
    shares = ((frames - places[before]) / (places[before + 1] - places[before])).clip(0, 1)
    return _smooth(
        points[before] + shares * (points[before + 1] - points[before]),
        frames,
        step.PITCH_SMOOTHING,
    )


def _smooth(values: Tensor, frames: Tensor, window: np.ndarray) -> Tensor:
    near = (frames.column + (np.arange(len(window)) - len(window) // 2)).clip(0, frames.length - 1)
    smoothed: Tensor = values[near] @ window
    return smoothed
