"""From states and their durations to parameter frames."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...dsp.vocoder.mlpg import mlpg
from ...dsp.vocoder.parameters import Frames
from .model import APERIODICITY, PITCH, SPECTRUM, Gaussians, States

# Keeps the system solvable across unvoiced frames without pulling on the voiced ones.
_UNVOICED_WEIGHT = 1e-6


@dataclass(frozen=True)
class GlobalVariance:
    """Restores the spread that averaging takes out of generated mel-cepstra.

    Each coefficient is scaled by its ``gains`` about its ``centre``, both of shape
    (n_coefficients,). They come from the global variance of the training speech against that of
    its generated copy, so a single word is treated as a long sentence is.
    """

    centre: Floats
    gains: Floats

    @classmethod
    def neutral(cls, n_coefficients: int) -> "GlobalVariance":
        return cls(np.zeros(n_coefficients), np.ones(n_coefficients))

    def apply(self, cepstra: Floats, is_speech: Bools) -> Floats:
        """Emphasise the frames, shape (n_frames, n_coefficients), that are not pauses."""
        return self.apply_weighted(cepstra, speech_ramp(is_speech))

    def apply_weighted(self, cepstra: Floats, shares: Floats) -> Floats:
        result: Floats = cepstra + shares[:, None] * (self.gains - 1) * (cepstra - self.centre)
        return result


def speech_ramp(is_speech: Bools) -> Floats:
    """Return 1 in speech and 0 in pauses, with 25 ms between, shape (n_frames,)."""
    return np.convolve(np.pad(is_speech, 2, mode="edge"), np.ones(5) / 5, mode="valid")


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
    inside = voiced & np.roll(voiced, 1) & np.roll(voiced, -1)
    weights = np.column_stack([np.maximum(voiced, _UNVOICED_WEIGHT), inside, inside])
    n_dims = frames.means.shape[1] // 3
    return mlpg(frames.means, weights.repeat(n_dims, axis=1) / frames.variances)
