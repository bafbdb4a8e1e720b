"""Time and pitch scaling of an HNM. Frames are moved, and never repeated or dropped."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from .model import Harmonics, Hnm, harmonic_counts

_PITCH_LIMITS_HZ = (40.0, 1000.0)
_LEVEL_TAPER = np.hanning(11)[1:-1] / 5


def modify_hnm(model: Hnm, new_at: Floats, pitch_factors: Floats) -> Hnm:
    """Move each harmonic frame to ``new_at``, and multiply its pitch; both shape (n_frames,)."""
    old, noise = model.harmonics, model.noise
    if np.array_equal(new_at, old.at) and (pitch_factors == 1).all():
        return model
    f0_hz = (old.f0_hz * pitch_factors).clip(*_PITCH_LIMITS_HZ) * old.is_voiced
    harmonics = _retime(_resample_envelope(old, f0_hz, model.rate_hz), old, new_at, model.rate_hz)
    # In voiced speech the noise swells with each period, which would beat against a new pitch.
    steady = np.sqrt(np.convolve(np.pad(noise.levels**2, 4, "edge"), _LEVEL_TAPER, "valid"))
    is_voiced = np.interp(noise.level_at, old.at, old.is_voiced) > 0.5
    n_samples = max(round(model.n_samples * (new_at[-1] + 1) / (old.at[-1] + 1)), 1)
    moved = replace(
        noise,
        at=np.append(np.interp(noise.at[:-1], old.at, new_at), n_samples),
        level_at=np.interp(noise.level_at, old.at, new_at),
        levels=np.where(is_voiced, steady, noise.levels),
    )
    return Hnm(model.rate_hz, n_samples, harmonics, moved)


def _retime(new: Harmonics, old: Harmonics, new_at: Floats, rate_hz: int) -> Harmonics:
    """Turn the phases by the cycles that the new pitch and instants add to each voiced run."""
    new_cycles, old_cycles = (
        (own.f0_hz[1:] + own.f0_hz[:-1]) / 2 * np.diff(at) / rate_hz
        for own, at in ((new, new_at), (old, old.at))
    )
    is_inside = np.append(False, old.is_voiced[1:] & old.is_voiced[:-1])
    added = np.cumsum(np.append(0, new_cycles - old_cycles) * is_inside)
    added -= added[np.maximum.accumulate(np.arange(len(added)) * ~is_inside)]
    rotated = new.scaled(np.exp(2j * np.pi * np.outer(added, new.numbers)))
    return replace(rotated, at=new_at, cycles=(new.cycles + added) % 1)


def _resample_envelope(old: Harmonics, f0_hz: Floats, rate_hz: int) -> Harmonics:
    """Read the vocal tract at the new harmonics, and keep each frame's energy."""
    if np.array_equal(f0_hz, old.f0_hz):
        return old
    counts = harmonic_counts(f0_hz, rate_hz)
    numbers, rows = np.arange(1, max(counts.max(), 1) + 1), np.arange(len(f0_hz))[:, None]
    tract = old.values * np.exp(-2j * np.pi * np.outer(old.cycles, old.numbers))
    last = np.maximum(np.count_nonzero(tract, axis=1) - 1, 0)[:, None]
    places = (np.outer(f0_hz / np.maximum(old.f0_hz, 1), numbers) - 1).clip(0, last)
    below = places.astype(np.int64)
    low, high, share = tract[rows, below], tract[rows, np.minimum(below + 1, last)], places - below
    # Neighbours of unlike phase would cancel, so only the angle comes from their complex mean.
    angles = np.angle((1 - share) * low + share * high) + 2 * np.pi * np.outer(old.cycles, numbers)
    amplitudes = np.abs(low) ** (1 - share) * np.abs(high) ** share * (numbers <= counts[:, None])
    squares = np.maximum(np.square(amplitudes).sum(axis=1), 1e-30)
    scales = np.sqrt(2 * old.energies.sum(axis=1) / squares)
    return replace(old, f0_hz=f0_hz, values=scales[:, None] * amplitudes * np.exp(1j * angles))
