"""From recordings with no text to sentences, each with its times and its confidence."""

import json
import math
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np

from ...core.audiofile import AudioError
from ...core.files import hash_bytes, hash_values, write_atomically
from ...core.progress import Progress
from ...core.work import shards
from .stretches import (
    MAX_SECONDS,
    Speech,
    Stretch,
    find_speech,
    join_window,
    load_detector,
    pack_windows,
    place_words,
)
from .whisper import RATE_HZ, Whisper

# The decoder's time goes on fetching its weights, which windows decoded together share.
_BATCH_WINDOWS = 4
_LONG_PAUSE_S = 1.0
# Speech with fewer letters a second than this has lost words.
_MIN_LETTER_RATE, _MIN_TELLING_S = 3.0, 1.0
_SENTENCE_END = re.compile(r"[.?!…।۔؟。？！]\W*$")
_TITLE = re.compile(r"\b(Mrs?|Ms|Dr|St|Prof|[A-Z])\.$")

# Each word's text and log probability.
Heard = list[tuple[str, float]]


class Piece(NamedTuple):
    """``confidence`` is the geometric mean of its words' probabilities."""

    path: Path
    start_s: float
    end_s: float
    text: str
    confidence: float


class Transcriber:
    """What it hears in each window is kept in ``cache``, so a run that is stopped loses little."""

    def __init__(
        self, model: str, language: str, cache: Path, n_threads: int, progress: Progress
    ) -> None:
        self.model, self.language, self.cache = model, language, cache
        self.n_threads, self.progress = n_threads, progress
        self.faults: dict[Path, str] = {}

    def transcribe(self, paths: Sequence[Path]) -> list[Piece]:
        """Why a recording could not be read is left in ``faults``."""
        import torch

        n_threads = torch.get_num_threads()
        try:
            # Speech waits on disk, as ten hours of it would not fit beside the model.
            speech = list(self._find_speech(paths))
            torch.set_num_threads(self.n_threads)
            heard = self._hear(list(pack_windows(speech)), "transcribe")
            # Whisper sometimes passes over a sentence, and seldom over the same one twice.
            missed = [item for item in speech if _lacks_words(item[0], heard[item[0]])]
            again = self._hear(list(pack_windows(missed)), "listen again")
        finally:
            torch.set_num_threads(n_threads)
        heard |= {own: words for own, words in again.items() if not _lacks_words(own, words)}
        return [_piece(run, heard) for run in cut_sentences(heard)]

    @cached_property
    def _whisper(self) -> Whisper:
        return Whisper(self.model, self.language)

    def _find_speech(self, paths: Sequence[Path]) -> Iterator[Speech]:
        detect = load_detector()
        self.cache.mkdir(parents=True, exist_ok=True)
        stretches = []
        with tempfile.TemporaryFile(dir=self.cache) as file:
            for path in self.progress.track(paths, label="find speech", total=len(paths)):
                try:
                    for stretch, samples in find_speech(path, detect):
                        stretches.append(stretch)
                        file.write(samples.tobytes())
                except AudioError as error:
                    self.faults[path] = error.reason
            file.flush()
            joined = np.memmap(file, np.float32, "r") if stretches else np.empty(0, np.float32)
        ends = np.cumsum([own.end - own.start for own in stretches], dtype=int)
        return zip(stretches, np.split(joined, ends), strict=False)

    def _hear(self, windows: Sequence[Sequence[Speech]], label: str) -> dict[Stretch, Heard]:
        def all_words() -> Iterator[list[Heard]]:
            for batch in shards(windows, _BATCH_WINDOWS):
                yield from self._hear_batch(batch)

        tracked = self.progress.track(all_words(), label=label, total=len(windows))
        return {
            stretch: words
            for window, own in zip(windows, tracked, strict=True)
            for (stretch, _), words in zip(window, own, strict=True)
        }

    def _hear_batch(self, windows: Iterable[Sequence[Speech]]) -> list[list[Heard]]:
        samples, edges = zip(*map(join_window, windows), strict=True)
        sounds = [hash_bytes(own.tobytes()) for own in (*samples, *edges)]
        path = self.cache / f"{hash_values(self.model, self.language, sounds)}.json"
        with suppress(OSError, ValueError):
            return list(json.loads(path.read_bytes()))
        found: list[list[Heard]] = []
        for words, own in zip(self._whisper.transcribe(samples), edges, strict=True):
            found.append([[] for _ in own[1:]])
            attention = np.array([word.attention for word in words])
            for word, place in zip(
                words, place_words(attention, own) if words else (), strict=True
            ):
                found[-1][place].append((word.text, word.log_probability))
        write_atomically(path, json.dumps(found))
        return found


def cut_sentences(heard: Mapping[Stretch, Heard]) -> Iterator[Sequence[Stretch]]:
    """Join stretches until a sentence ends. Cuts fall only in pauses, so no word is clipped."""
    run: list[Stretch] = []
    for stretch, words in heard.items():
        text = "".join(word for word, _ in words)
        if has_words := any(map(str.isalnum, text)):
            run.append(stretch)
        is_end = _SENTENCE_END.search(text) and not _TITLE.search(text)
        if run and (is_end or not has_words or stretch.pause > _LONG_PAUSE_S * RATE_HZ):
            yield from _split_long(run)
            run = []


def _piece(run: Sequence[Stretch], heard: Mapping[Stretch, Heard]) -> Piece:
    texts, scores = zip(*(word for own in run for word in heard[own]), strict=True)
    times_s = run[0].start / RATE_HZ, run[-1].end / RATE_HZ
    return Piece(run[0].path, *times_s, "".join(texts).strip(), round(math.exp(fmean(scores)), 2))


def _split_long(run: Sequence[Stretch]) -> Iterator[Sequence[Stretch]]:
    if len(run) == 1 or run[-1].end - run[0].start <= MAX_SECONDS * RATE_HZ:
        yield run
    else:
        cut = 1 + max(range(len(run) - 1), key=lambda n: run[n].pause)
        yield from (*_split_long(run[:cut]), *_split_long(run[cut:]))


def _lacks_words(stretch: Stretch, words: Heard) -> bool:
    """In bytes, a Chinese syllable counts for about as much as an English one."""
    seconds = (stretch.end - stretch.start) / RATE_HZ
    n_letters = sum(len(text.encode()) for text, _ in words)
    return seconds >= _MIN_TELLING_S and n_letters < _MIN_LETTER_RATE * seconds
