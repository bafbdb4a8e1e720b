"""Blocks of samples that a recorder lost, and filled with silence or with earlier ones."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints, find_runs
from ..level import block_powers

_PCM_STEP = 2.0**-15
_BLOCK_S = 0.0005
_MIN_GAP_S, _MIN_GAP_SAMPLES, _SIDE_S = 0.001, 16, 0.003
# Faint sound rounds to one value now and then. A gap is too long for that to be chance.
_MAX_CHANCE = 1e-25
# An editor's silence, or a noise gate's, is long and lies between quiet sounds.
_MAX_GAP_IN_PAUSE_S, _SPEECH_SHARE = 0.11, 0.05
# No room lets sound die away so far in a millisecond or two.
_MIN_FALL_DB = 28.0
# A synthesiser's stops are as abrupt, but the room's noise goes on through them.
_MIN_UNDER_ROOM_DB = 6.0
_REPEAT_SAMPLES, _MAX_LAG_S, _MIN_REPEAT_VALUES = 32, 1.0, 8
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Dropouts(NamedTuple):
    """When sound stops dead and later comes back, and when samples are the same as just before."""

    gaps_s: list[float]
    repeats_s: list[float]


def find_dropouts(samples: Floats, rate_hz: int) -> Dropouts:
    step, repeats = _step(samples), _repeated_windows(samples, rate_hz)
    # A faint block that is repeated until the end only pads the recording, as zeros would.
    if len(repeats) and repeats[-1] == len(samples) - _REPEAT_SAMPLES:
        tail = repeats[np.diff(repeats, prepend=-np.inf) > 1][-1]
        if samples[tail:].std() < _SPEECH_SHARE * samples.std():
            samples, repeats = samples[:tail], repeats[repeats <= tail - _REPEAT_SAMPLES]
    # Silence, faint sound and clipped peaks have so few values that they repeat by chance.
    windows = np.sort(samples[repeats[:, None] + np.arange(_REPEAT_SAMPLES)])
    repeats = repeats[(np.diff(windows) > step / 2).sum(axis=1) + 1 >= _MIN_REPEAT_VALUES]
    gaps = [*_flat_gaps(samples, rate_hz, step), *_blurred_gaps(samples, rate_hz, step)]
    return Dropouts(
        _distinct_times(np.array(gaps, int), rate_hz), _distinct_times(repeats, rate_hz)
    )


def _repeated_windows(samples: Floats, rate_hz: int) -> Ints:
    """Return in order the starts of the windows whose hash is that of one shortly before."""
    keys, width = np.asarray(samples, np.float32).view(np.uint32).astype(np.uint64), 1
    while width < _REPEAT_SAMPLES:
        keys = (keys[:-width] ^ (keys[:-width] >> np.uint64(29))) * _MIXER + keys[width:]
        width *= 2
    order = np.argsort(keys, kind="stable")
    return np.sort(
        order[1:][(np.diff(keys[order]) == 0) & (np.diff(order) <= _MAX_LAG_S * rate_hz)]
    )


def _step(samples: Floats) -> float:
    """Return the step between the samples' values, or that of 16 bits if it is finer."""
    steps = np.diff(np.unique(samples))
    return max(float(steps.min()), _PCM_STEP) if len(steps) else _PCM_STEP


def _flat_gaps(samples: Floats, rate_hz: int, step: float) -> list[int]:
    """Zeros, or one sample held. Clipped peaks are flat too, but are another fault."""
    shortest, side = max(_MIN_GAP_S * rate_hz, _MIN_GAP_SAMPLES), round(_SIDE_S * rate_hz)
    low, high, speech = 0.98 * samples.min(), 0.98 * samples.max(), _SPEECH_SHARE * samples.std()
    starts = []
    for start, last in find_runs(np.diff(samples) == 0):
        is_inside = side <= start and last + side < len(samples)
        if last - start + 1 >= shortest and is_inside and low < samples[start] < high:
            sides = samples[start - side : start], samples[last + 1 : last + 1 + side]
            quiet, loud = sorted(float(own.std()) for own in sides)
            chance = max(np.mean(np.diff(own) == 0) for own in sides) ** (last - start)
            is_short = last - start <= _MAX_GAP_IN_PAUSE_S * rate_hz
            if quiet > step and chance < _MAX_CHANCE and (is_short or loud > speech):
                starts.append(start)
    return starts


def _blurred_gaps(samples: Floats, rate_hz: int, step: float) -> list[int]:
    """Resampling or dither leaves a gap not quite flat, but its edges still steep."""
    size = round(_BLOCK_S * rate_hz) or 1
    n_blocks = (len(samples) - 1) // size
    if n_blocks < 16:
        return []
    # A slow wave passes through zero, and a pulse's ringing dies fast. In a gap both go quiet.
    both = np.array([samples[1:], np.diff(samples)])[:, : n_blocks * size]
    powers = np.square(both).reshape(2, n_blocks, size).mean(axis=2)
    # Three blocks inside the gap, against three on the other side of a guard of two.
    levels_db = 10 * np.log10((powers[:, :-2] + powers[:, 1:-1] + powers[:, 2:]) / 3 + step**2)
    changes_db = levels_db[:, 5:] - levels_db[:, :-5]
    room_db = 10 * np.log10(np.percentile(block_powers(samples, rate_hz), 5) + step**2)
    rises, starts = np.flatnonzero(changes_db.min(axis=0) > _MIN_FALL_DB), []
    for before in np.flatnonzero(changes_db.max(axis=0) < -_MIN_FALL_DB).tolist():
        for last in rises[rises >= before + 5][:1]:
            sides_db, inside_db = (
                levels_db[:, [before, last + 5]],
                levels_db[:, before + 5 : last + 1],
            )
            is_deep = (sides_db.min(axis=1) - inside_db.max(axis=1)).min() > _MIN_FALL_DB
            is_dead = np.median(inside_db[0]) < room_db - _MIN_UNDER_ROOM_DB
            if is_deep and is_dead and (last - before) * _BLOCK_S <= _MAX_GAP_IN_PAUSE_S:
                starts.append(size * (before + 4))
    return starts


def _distinct_times(starts: Ints, rate_hz: int) -> list[float]:
    times_s = np.sort(starts) / rate_hz
    return list(times_s[np.diff(times_s, prepend=-np.inf) > _SIDE_S].round(3).tolist())
