"""Giving a recording the timing, pitch, effort and energy of another of the same words."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Bools, Floats
from ..level import BLOCK_S, local_powers
from ..lowess import lowess
from ..lpc import lpc_coefficients
from ..timemap import TimeMap
from .analysis import Instants, analyse_hnm, harmonics_at
from .model import Harmonics, Hnm
from .modification import modify_hnm
from .synthesis import synthesise_hnm

_SPAN_FRAMES = 60
_MEDIAN_FRAMES = 5
# The filters are laid out as at this rate, so that a recording's own rate changes nothing.
_FILTER_RATE_HZ = 16000
_MIN_LSF_GAP = 1e-3
_LOUD_SHARE = 0.01


def parallel_instants(
    own: Instants, other: Instants, times: TimeMap, rate_hz: int
) -> tuple[Instants, Instants]:
    """Return as many instants for each, with no voiced gap of two periods in either."""
    mapped = times.at(own.at / rate_hz) * rate_hz
    # A gap is parted by the highest pitch within it.
    firsts = (np.searchsorted(other.at, mapped, "right") - 1).clip(0)
    highest_hz = np.maximum.reduceat(other.f0_hz, firsts)
    highest_hz = np.maximum(highest_hz, np.roll(other.f0_hz[firsts], -1))
    parts = ((np.diff(mapped) + 2) * highest_hz[:-1] / rate_hz // 1.9 + 1).astype(np.int64)
    parts = np.append(np.minimum(parts, np.diff(own.at)), 1)
    before = np.repeat(np.arange(len(parts)), parts)
    after = np.minimum(before + 1, len(parts) - 1)
    shares = (np.arange(len(before)) - (np.cumsum(parts) - parts)[before]) / parts[before]
    at = np.rint(own.at[before] + shares * (own.at[after] - own.at[before])).astype(np.int64)
    is_voiced = (own.f0_hz[before] > 0) & ((own.f0_hz[after] > 0) | (shares == 0))
    cycles = (at - own.at[before]) / np.maximum(own.at[after] - own.at[before], 1)
    places = times.at(at / rate_hz) * rate_hz
    is_matched = np.interp(places, other.at, other.f0_hz > 0) == 1
    is_matched &= at <= times.own_s[-1] * rate_hz
    other_at = np.rint(places).astype(np.int64).clip(max=other.at[-1])
    own_hz = np.interp(at, own.at, own.f0_hz) * is_voiced
    other_hz = np.interp(places, other.at, other.f0_hz) * is_matched
    return Instants(at, own_hz, cycles), Instants(other_at, other_hz, np.zeros(len(at)))


def transfer_effort(
    source: Floats,
    target: Floats,
    instants: tuple[Instants, Instants],
    times: TimeMap,
    rate_hz: int,
    *,
    with_emphasis: bool,
) -> Hnm:
    """``instants`` are parallel. Without the emphasis, this transplants the prosody alone."""
    from scipy.ndimage import median_filter

    (own, other), model = instants, analyse_hnm(source, rate_hz, instants[0])
    is_shared, frames = (own.f0_hz > 0) & (other.f0_hz > 0), np.arange(len(own.at))
    logs = np.log(other.f0_hz[is_shared] / own.f0_hz[is_shared])
    factors = np.exp(np.interp(frames, frames[is_shared], median_filter(logs, _MEDIAN_FRAMES)))
    moved = np.rint(times.at(own.at / rate_hz) * rate_hz * 1000) / 1000
    model = modify_hnm(model, moved, factors)
    if with_emphasis:
        wanted, present = harmonics_at(target, rate_hz, other), model.harmonics
        new, old = (_emphasis_response(h, is_shared, present.hz) for h in (wanted, present))
        model = replace(model, harmonics=present.reshape_spectrum((new / old) ** 2))
    powers = [local_powers(x, moved, BLOCK_S * rate_hz) for x in (target, synthesise_hnm(model))]
    # The pauses say only how quiet the two rooms were.
    is_loud = np.all([own >= _LOUD_SHARE * own[is_shared].mean() for own in powers], axis=0)
    return model.amplified(np.exp(_smooth(np.log(powers[0] / powers[1]), is_loud | is_shared) / 2))


def _emphasis_response(harmonics: Harmonics, is_known: Bools, hz: Floats) -> np.ndarray:
    """Return the response at ``hz`` of each frame's three-pole filter, smoothed over time.

    It is fitted to amplitudes, so its square is the envelope. Fitted to energies, it would follow
    the first formant and little else.
    """
    radians = 2 * np.pi * harmonics.hz / _FILTER_RATE_HZ
    amplitudes = np.abs(harmonics.values)
    lags = np.column_stack([(amplitudes * np.cos(n * radians)).sum(axis=1) for n in range(4)])
    lsf = np.apply_along_axis(_smooth, 0, lpc_to_lsf(lpc_coefficients(lags)), is_known)
    gaps = _MIN_LSF_GAP * np.arange(1, 4)
    lsf = np.maximum.accumulate((lsf - gaps).clip(0, np.pi - 4 * _MIN_LSF_GAP), axis=1) + gaps
    delay = np.exp(-2j * np.pi * hz / _FILTER_RATE_HZ)
    _, a, b, c = lsf_to_lpc(lsf).T[..., None]
    return np.asarray(1 / (1 + delay * (a + delay * (b + delay * c))))


def lpc_to_lsf(taps: Floats) -> Floats:
    """Return the three line spectral frequencies, in radians, of taps of shape (n_frames, 4)."""
    _, a, b, c = taps.T
    root = np.sqrt(np.maximum((a + c) ** 2 - 8 * (b - 1), 0))
    cosines = np.column_stack([(root - a - c) / 4, (c - a) / 2, (-root - a - c) / 4])
    return np.asarray(np.arccos(cosines.clip(-1, 1)))


def lsf_to_lpc(lsf: Floats) -> Floats:
    first, second, third = np.cos(lsf).T
    both, ones = first + third, np.ones(len(lsf))
    return np.column_stack([ones, -both - second, 1 + 2 * first * third, second - both])


def _smooth(values: Floats, is_known: Bools) -> Floats:
    frames = np.arange(len(values), dtype=np.float64)
    known = frames[is_known]
    return np.interp(frames, known, lowess(known, values[is_known], _SPAN_FRAMES))
