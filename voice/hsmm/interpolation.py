"""Speech between two voices, by warping their states onto each other (Toman 2016)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Ints
from ...dsp.dtw import warping_path
from ...dsp.vocoder.parameters import FrameSpec, aperiodicity_map, cepstral_map
from ...text.dialect.regions import Region
from ..durations import interpolate_durations
from .contrast import PLAIN_SPECTRUM
from .divergence import kl_divergences
from .model import APERIODICITY, N_STATES, PITCH, SPECTRUM, Gaussians
from .states import StateSequence


def interpolate_states(
    first: StateSequence,
    second: StateSequence,
    regions: Sequence[Region],
    strength: float,
    *,
    is_expanded: bool,
) -> StateSequence:
    """A ``strength`` of 0 is ``first``. Switches and the order of words flip above one half."""
    side = int(strength > 0.5)
    parts, places = [], []
    for region in regions:
        rows = [_state_rows(phones) for phones in (region.first, region.second)]
        if region.is_switch:
            parts.append((first, second)[side][rows[side]])
            places.append(rows[side])
        else:
            part, pairs = interpolate_region(first[rows[0]], second[rows[1]], strength, is_expanded)
            parts.append(part)
            places.append(rows[side][pairs[:, side]])
    return StateSequence.concatenate(parts)[np.argsort(np.concatenate(places), kind="stable")]


def interpolate_region(
    first: StateSequence, second: StateSequence, strength: float, is_expanded: bool
) -> tuple[StateSequence, Ints]:
    """Return a state for each cell of the warping path, and its two sources, shape (n, 2).

    With ``is_expanded``, each state is first cut into copies of about a frame.
    """
    (rows_a, frames_a), (rows_b, frames_b) = (
        _expand_states(p.frames, is_expanded) for p in (first, second)
    )
    costs = kl_divergences(first.states[SPECTRUM], second.states[SPECTRUM])
    path = warping_path(costs[np.ix_(rows_a, rows_b)])
    pairs = np.column_stack([rows_a[path[:, 0]], rows_b[path[:, 1]]])
    a, b = first[pairs[:, 0]], second[pairs[:, 1]]
    voiced_a, voiced_b = (sequence.states[PITCH].weights > 0.5 for sequence in (a, b))
    # An unvoiced state has no pitch or aperiodicity to give.
    shares = np.where(voiced_a == voiced_b, strength, voiced_b)
    states = {
        name: _interpolate_gaussians(a.states[name], b.states[name], strength, shares, name)
        for name in a.states
    }
    sequence = replace(
        b if strength > 0.5 else a,
        states=states,
        frames=interpolate_durations(path, frames_a, frames_b, strength),
        spread=(1 - strength) * a.spread + strength * b.spread,
        duration_ratios=(1 - strength) * a.duration_ratios + strength * b.duration_ratios,
    )
    return sequence, pairs


def convert_states(sequence: StateSequence, old: FrameSpec, new: FrameSpec) -> StateSequence:
    """Return the states of the same sound, for frames of another spec."""
    maps = dict.fromkeys((SPECTRUM, PLAIN_SPECTRUM), cepstral_map(old, new))
    maps[APERIODICITY] = aperiodicity_map(old, new)
    states = dict(sequence.states)
    for name in maps.keys() & states.keys():
        own, matrix = states[name], np.kron(np.eye(3), maps[name])
        states[name] = Gaussians(own.means @ matrix, own.variances @ matrix**2, own.weights)
    return replace(sequence, states=states)


def _state_rows(phones: Sequence[int]) -> Ints:
    return (N_STATES * np.array(phones, np.int64)[:, None] + np.arange(N_STATES)).ravel()


def _expand_states(frames: Floats, is_expanded: bool) -> tuple[Ints, Floats]:
    copies = np.maximum(np.rint(frames * is_expanded), 1).astype(np.int64)
    rows = np.repeat(np.arange(len(frames)), copies)
    return rows, (frames / copies)[rows]


def _interpolate_gaussians(
    a: Gaussians, b: Gaussians, strength: float, voiced_shares: Floats, stream: str
) -> Gaussians:
    share = strength if stream in (SPECTRUM, PLAIN_SPECTRUM) else voiced_shares[:, None]
    return Gaussians(
        (1 - share) * a.means + share * b.means,
        (1 - share) ** 2 * a.variances + share**2 * b.variances,
        (1 - strength) * a.weights + strength * b.weights,
    )
