"""A sentence's pitch, drawn from all the ways to say it, by flow matching (Lipman et al. 2023).

A network that predicts the mean pitch speaks flatly, because the tunes that it averages differ.
This one is given a point on the straight way from noise to a tune, and says where the way leads.
"""

import zlib

import numpy as np

from ...core.arrays import Floats
from .layers import ResidualStack
from .packed import PackedWeights

# How far a voice may narrow or widen the tunes, to range as its speaker does.
RANGE_LIMITS = (0.7, 1.5)
# Stored voices depend on these. Fuller noise would now and then give a tune that nobody says.
TEMPERATURE, EULER_STEPS = 0.8, 6
_TIME_TURNS = np.array([0.5, 1.0, 2.0])
N_TIME_INPUTS = 2 * len(_TIME_TURNS)


def flow_inputs(inputs: Floats, points: Floats, time: float) -> Floats:
    """Join the phones' rows, their pitch ``points`` and the ``time``, which runs from 0 to 1."""
    times = np.tile(time_inputs(time), (len(inputs), 1))
    return np.hstack([inputs, points, times], dtype=np.float32)


def time_inputs(time: float) -> Floats:
    angles = np.pi * time * _TIME_TURNS
    return np.append(np.cos(angles), np.sin(angles))


def sample_melody(network: ResidualStack, weights: PackedWeights, inputs: Floats) -> Floats:
    """Return normalised pitch points, shape (n_phones, PITCH_POINTS).

    The sentence seeds the noise, so it has the same tune each time, and the next has another.
    """
    random = np.random.default_rng(zlib.crc32(np.packbits(inputs > 0).tobytes()))
    points = TEMPERATURE * random.standard_normal((len(inputs), network.n_outputs))
    for step in range(EULER_STEPS):
        points += (
            weights.run(network, flow_inputs(inputs, points, step / EULER_STEPS)) / EULER_STEPS
        )
    return points
