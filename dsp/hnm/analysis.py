"""HNM analysis: from samples to harmonics and noise."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ..frames import HOP_S
from ..level import BLOCK_S, active_blocks, block_powers
from ..lpc import noise_reflections_at, to_residual
from ..pitch.marks import mark_pitch
from ..pitch.tracking import ANY_SPEAKER
from .fitting import fit_harmonics
from .model import Harmonics, Hnm, Noise, harmonic_counts
from .synthesis import harmonic_samples

# Levels this close together keep the bursts of stops sharp.
_LEVEL_S = 0.00125
_NOISE_WINDOW_S, _SPARE_POLES = 0.02, 14
_MIN_VOICED_S, _MIN_VOICED_SHARE = 0.1, 0.15


class Instants(NamedTuple):
    """Where harmonics are to be fitted; the fields are those of `Harmonics`."""

    at: Ints
    f0_hz: Floats
    cycles: Floats


def pitch_instants(samples: Floats, rate_hz: int, f0_hz: Floats | None = None) -> Instants:
    """Return the pitch marks. ``f0_hz`` is a track on the frame clock, if one is at hand."""
    at, voiced, _ = mark_pitch(samples, rate_hz, ANY_SPEAKER, f0_hz)
    periods = np.pad(np.diff(at) * (voiced[1:] & voiced[:-1]), 1)
    sides, lengths = np.sign(periods[1:]) + np.sign(periods[:-1]), periods[1:] + periods[:-1]
    return Instants(at, rate_hz * sides / np.maximum(lengths, 1), np.zeros(len(at)))


def voiced_instants(samples: Floats, rate_hz: int) -> Instants | None:
    """Return the pitch marks, or None for a sound that is whispered, silent or very short."""
    if len(samples) < _MIN_VOICED_S * rate_hz or not samples.any():
        return None
    instants = pitch_instants(samples, rate_hz)
    voiced_s = np.sum(1 / instants.f0_hz[instants.f0_hz > 0])
    active_s = BLOCK_S * np.count_nonzero(active_blocks(block_powers(samples, rate_hz)))
    return instants if voiced_s >= max(_MIN_VOICED_S, _MIN_VOICED_SHARE * active_s) else None


def analyse_hnm(samples: Floats, rate_hz: int, instants: Instants | None = None) -> Hnm:
    samples = samples.astype(np.float64)
    harmonics = harmonics_at(samples, rate_hz, instants or pitch_instants(samples, rate_hz))
    remainder = samples - harmonic_samples(harmonics, rate_hz, len(samples))
    return Hnm(rate_hz, len(samples), harmonics, _fit_noise(remainder, rate_hz), remainder)


def harmonics_at(samples: Floats, rate_hz: int, instants: Instants) -> Harmonics:
    (at, f0_hz, cycles), per_hz = instants, 2 * np.pi / rate_hz
    counts = harmonic_counts(f0_hz, rate_hz)
    radians, values, _ = fit_harmonics(samples.astype(np.float64), at, f0_hz * per_hz, counts)
    return Harmonics(at.astype(np.float64), radians / per_hz, cycles, values)


def _fit_noise(remainder: Floats, rate_hz: int) -> Noise:
    at, edges = (
        np.append(np.arange(0, len(remainder), round(step_s * rate_hz)), len(remainder))
        for step_s in (HOP_S, _LEVEL_S)
    )
    order = round(rate_hz / 1000) + _SPARE_POLES
    reflections = noise_reflections_at(remainder, at, round(_NOISE_WINDOW_S * rate_hz), order)
    squares = np.square(to_residual(remainder, at, reflections))
    levels = np.sqrt(np.add.reduceat(squares, edges[:-1]) / np.diff(edges))
    return Noise(at.astype(np.float64), reflections, (edges[1:] + edges[:-1] - 1) / 2, levels)
