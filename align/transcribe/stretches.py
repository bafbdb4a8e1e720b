"""Stretches of speech between pauses: finding them, and packing them into Whisper's windows."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.audiofile import read_resampled
from ...dsp.level import set_level
from .whisper import FRAME_S, RATE_HZ, WINDOW_S

_LEVEL_DB = -23.0
_MIN_PAUSE_MS, _MIN_SPEECH_MS, _MARGIN_MS = 120, 120, 250
MAX_SECONDS = 20
# Between stretches that do not touch, so that Whisper hears a break.
_GAP_SAMPLES = round(0.2 * RATE_HZ)
_ROOM_SAMPLES = (WINDOW_S - 1) * RATE_HZ
_MIN_FILL = 0.7


class Stretch(NamedTuple):
    """Speech and its margins, in samples at `RATE_HZ`. After the speech, ``pause`` are quiet."""

    path: Path
    start: int
    end: int
    pause: float


Speech = tuple[Stretch, Floats]


def load_detector() -> Callable[[Floats], list[tuple[int, int]]]:
    """Return Silero's detector of voice activity, which tells speech from music and noise."""
    import silero_vad

    model = silero_vad.load_silero_vad(sequence=True)

    def detect(samples: Floats) -> list[tuple[int, int]]:
        found = silero_vad.get_speech_timestamps_sequence(
            samples,
            model,
            min_speech_duration_ms=_MIN_SPEECH_MS,
            max_speech_duration_s=MAX_SECONDS,
            min_silence_duration_ms=_MIN_PAUSE_MS,
            speech_pad_ms=0,
        )
        return [(int(span["start"]), int(span["end"])) for span in found]

    return detect


def find_speech(path: Path, detect: Callable[[Floats], list[tuple[int, int]]]) -> Iterator[Speech]:
    samples = set_level(*read_resampled(path, RATE_HZ), _LEVEL_DB)
    spans, margin = detect(samples), _MARGIN_MS * RATE_HZ // 1000
    low = 0
    for n, (start, end) in enumerate(spans):
        following = spans[n + 1][0] if n + 1 < len(spans) else None
        high = len(samples) if following is None else (end + following) // 2
        edges = max(start - margin, low), min(end + margin, high)
        pause = np.inf if following is None else following - end
        yield Stretch(path, *edges, pause), samples[slice(*edges)].astype(np.float32)
        low = high


def pack_windows(speech: Iterable[Speech]) -> Iterator[list[Speech]]:
    """Whisper takes as long over a word as over half a minute, so windows are filled.

    Each ends at the longest pause near its end, which is likely to be that of a sentence.
    """
    window: list[Speech] = []
    for item in speech:
        window.append(item)
        while (ends := np.cumsum([len(s) + _GAP_SAMPLES for _, s in window]))[-1] > _ROOM_SAMPLES:
            n_fitting = max(int(np.sum(ends <= _ROOM_SAMPLES)), 1)
            late = [n for n in range(n_fitting) if ends[n] >= _MIN_FILL * ends[n_fitting - 1]]
            last = max(late, key=lambda n: (window[n][0].pause, n))
            yield window[: last + 1]
            if not (window := window[last + 1 :]):
                break
    if window:
        yield window


def join_window(window: Sequence[Speech]) -> tuple[Floats, Ints]:
    """Return its samples, and the frame of Whisper's at which each stretch starts and ends."""
    parts = []
    for (own, samples), (after, _) in zip(window, [*window[1:], window[-1]], strict=True):
        touches = (own.path, own.end) == (after.path, after.start)
        parts.append(np.pad(samples, (0, 0 if touches else _GAP_SAMPLES)))
    edges = np.cumsum([0, *map(len, parts)]) / (FRAME_S * RATE_HZ)
    return np.concatenate(parts), np.rint(edges).astype(int)


def place_words(attention: Floats, edges: Ints) -> Ints:
    """Return the stretch in which each word was heard, shape (n_words,), in rising order.

    ``attention`` has shape (n_words, n_frames). A stretch may have no word.
    """
    sums = np.pad(np.cumsum(attention, axis=1), ((0, 0), (1, 0)))
    totals = np.log(np.diff(sums[:, edges], axis=1) + 1e-4)
    for word in range(1, len(totals)):
        totals[word] += np.maximum.accumulate(totals[word - 1])
    places, last = np.zeros(len(totals), int), len(edges) - 2
    for word in reversed(range(len(totals))):
        places[word] = last = int(totals[word, : last + 1].argmax())
    return places
