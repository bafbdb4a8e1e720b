"""Parameter generation: from states and their durations to frames."""

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...dsp.vocoder.mlpg import mlpg
from ...dsp.vocoder.parameters import Frames
from .model import APERIODICITY, PITCH, SPECTRUM, Gaussians, States

# Keeps the system solvable across unvoiced frames without pulling on the voiced ones.
_UNVOICED_WEIGHT = 1e-6


def generate_frames(states: States, durations: Ints) -> Frames:
    """Return the most likely frames for states that last ``durations``, shape (n_states,)."""
    frame_states = np.repeat(np.arange(len(durations)), durations)
    spectrum = states[SPECTRUM]
    pitch, aperiodicity = (states[stream][frame_states] for stream in (PITCH, APERIODICITY))
    voiced = pitch.weights > 0.5
    return Frames(
        mlpg(spectrum.means, 1 / spectrum.variances, frame_states),
        np.where(voiced, np.exp(_generate_voiced(pitch, voiced)[:, 0]), 0.0),
        np.where(voiced[:, None], _generate_voiced(aperiodicity, voiced), 0.0),
    )


def _generate_voiced(frames: Gaussians, voiced: Bools) -> Floats:
    """Generate each voiced run by itself, shape (n_frames, n_dims)."""
    inside = voiced.copy()
    inside[1:-1] &= voiced[:-2] & voiced[2:]
    weights = np.column_stack([np.maximum(voiced, _UNVOICED_WEIGHT), inside, inside])
    n_dims = frames.means.shape[1] // 3
    return mlpg(frames.means, weights.repeat(n_dims, axis=1) / frames.variances)
