"""The durations of phones and pauses, in frames and in finished audio."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..dsp.frames import HOP_S
from .links import Waveform

LEADING_PAUSE_S, TRAILING_PAUSE_S = 0.1, 0.25
INNER_PAUSE_S = (0.12, 0.4)
_CUT_FADE_S, _SILENCE_BLOCK_S = 0.005, 5


def round_durations(durations: Floats) -> Ints:
    """Round ``durations``, of any shape, carrying each remainder on so that none adds up."""
    ends = np.rint(np.cumsum(durations)).astype(np.int64)
    return np.diff(ends, prepend=0).reshape(durations.shape)


def limit_pauses(frames: Floats, is_pause: Bools) -> Floats:
    """The silence around a recording says how it was cut, not how the speaker pauses."""
    frames[is_pause] = frames[is_pause].clip(*np.divide(INNER_PAUSE_S, HOP_S))
    frames[[0, -1]] = LEADING_PAUSE_S / HOP_S, TRAILING_PAUSE_S / HOP_S
    return frames


def interpolate_durations(path: Ints, first: Floats, second: Floats, strength: float) -> Floats:
    """Return the frames of each cell of a warping path. The total is linear in ``strength``."""
    is_new = np.diff(path, axis=0, prepend=-1) > 0
    groups = np.cumsum(is_new.all(axis=1)) - 1
    a, b = first[path[:, 0]], second[path[:, 1]]
    sum_a, sum_b = (np.bincount(groups, x * is_new[:, n])[groups] for n, x in enumerate((a, b)))
    return np.asarray(((1 - strength) * sum_a + strength * sum_b) * (a / sum_a) * (b / sum_b))


def resize_pauses(
    waveform: Waveform, pauses_s: Mapping[int, float]
) -> tuple[Iterator[Floats], Ints]:
    """Cut the middle out of some pauses, or put silence there, until they last ``pauses_s``.

    Its keys are the pauses' places among the phones. Return blocks of samples, and their edges.
    """
    samples, edges = waveform.samples.astype(np.float32), waveform.edges
    pieces: list[tuple[Floats, int]] = []
    moved, done = edges.copy(), 0
    for phone, seconds in pauses_s.items():
        start, end = edges[phone : phone + 2].tolist()
        wanted = round(seconds * waveform.rate_hz)
        kept = min(wanted, end - start)
        head = 0 if phone == 0 else kept if phone == len(edges) - 2 else kept // 2
        pieces.append((samples[done : start + head], wanted - kept))
        done = end - (kept - head)
        moved[phone + 1 :] += wanted - (end - start)
    pieces.append((samples[done:], 0))
    return _splice(pieces, waveform.rate_hz) if pauses_s else iter([samples]), moved


def _splice(pieces: Sequence[tuple[Floats, int]], rate_hz: int) -> Iterator[Floats]:
    """Each piece of sound is followed by so many samples of silence."""
    for sound, n_silent in pieces:
        for view in (sound, sound[::-1]):
            width = min(round(_CUT_FADE_S * rate_hz), len(view))
            view[:width] *= np.linspace(0, 1, width, dtype=np.float32)
        if len(sound):
            yield sound
        for start in range(0, n_silent, size := _SILENCE_BLOCK_S * rate_hz):
            yield np.zeros(min(size, n_silent - start), np.float32)
