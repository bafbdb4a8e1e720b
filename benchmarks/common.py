"""What the benchmarks share: their arguments, small corpora, and timing a command."""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from tools.world_vocoder import load_pyworld
from voicewright import api
from voicewright.core.audiofile import Audio, read_audio
from voicewright.core.edits import count_edits
from voicewright.core.textfile import numbered_lines, read_text
from voicewright.corpus.layouts.detect import read_source
from voicewright.corpus.layouts.source import Entry, Source
from voicewright.measure.predictors import load_recogniser, normalise_words
from voicewright.text import espeak_speech
from voicewright.text.frontend import FrontEnd
from voicewright.text.language.loader import load_language

VOICEWRIGHT = [sys.executable, "-m", "voicewright.cli"]
_POLL_S = 0.1
_RATE_HZ, _MARGIN_S = 16000, 0.2
_recogniser = cache(load_recogniser)


def parser(description: str | None) -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(description=description)
    result.add_argument("--work", type=Path, help="a new folder that keeps what is built")
    return result


@contextmanager
def work_folder(kept: Path | None) -> Iterator[Path]:
    if kept:
        kept.mkdir(parents=True)
        yield kept
    else:
        with tempfile.TemporaryDirectory() as folder:
            yield Path(folder)


def entries(source: Path, transcripts: Path | None = None) -> list[Entry]:
    return read_source(Source(source, transcripts))[1].entries


def write_folder(target: Path, chosen: Iterable[Entry]) -> Path:
    """Copy recordings, each with its transcript beside it."""
    target.mkdir(parents=True)
    for entry in chosen:
        shutil.copyfile(entry.audio, target / f"{entry.id}{entry.audio.suffix}")
        (target / f"{entry.id}.lab").write_text(entry.text, encoding="utf-8")
    return target


def read_aloud(texts: Sequence[str], language: str, paths: Sequence[Path]) -> None:
    """Write espeak-ng's readings, with margins and faint noise as a recording would have."""
    rng = np.random.default_rng(list(texts[0].encode()))
    for path, (audio, _) in zip(paths, espeak_speech.speak(texts, language), strict=True):
        samples = np.pad(audio.resample(_RATE_HZ).samples, round(_MARGIN_S * _RATE_HZ))
        soundfile.write(path, 0.7 * samples + rng.normal(0, 1e-3, len(samples)), _RATE_HZ)


class Usage(NamedTuple):
    """``peak_gb`` is of a command and its workers together. The ``parent`` is the command alone."""

    seconds: float
    peak_gb: float
    parent_gb: float
    parent_cpu_s: float


def measure_usage(*command: object, has_cluster: bool = False) -> Usage:
    """Run a command. With ``has_cluster``, this process and its other children are its workers."""
    import psutil

    started_s, peak_bytes, parent_bytes, cpu_s = time.monotonic(), 0, 0, 0.0
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    head = psutil.Process() if has_cluster else process
    while True:
        try:
            status = process.wait(_POLL_S)
            break
        except psutil.TimeoutExpired:
            with suppress(psutil.Error):
                parent_bytes = max(parent_bytes, process.memory_info().rss)
                cpu_s = sum(process.cpu_times()[:2])
                family = [head, *head.children(recursive=True)]
                peak_bytes = max(peak_bytes, sum(p.memory_info().rss for p in family))
    if status:
        sys.exit(f"{command} failed with status {status}")
    figures = time.monotonic() - started_s, peak_bytes / 1e9, parent_bytes / 1e9, cpu_s
    return Usage(*(round(figure, 2) for figure in figures))


def timed(*command: object) -> tuple[float, float]:
    """Run a command, and return its seconds and the peak GB of it and its workers together."""
    return measure_usage(*command)[:2]


def on_cores(n_cores: int, command: Sequence[object]) -> list[str]:
    cores = sorted(os.sched_getaffinity(0))[:n_cores]
    return ["taskset", "-c", ",".join(map(str, cores)), *map(str, command)]


def analysis_floor_s(source: Path, transcripts: Path | None = None) -> float:
    """Time the least that any WORLD voice must do with its recordings, on all cores."""
    started_s = time.monotonic()
    with ProcessPoolExecutor() as pool:
        list(pool.map(_analyse, [entry.audio for entry in entries(source, transcripts)]))
    return time.monotonic() - started_s


def _analyse(path: Path) -> None:
    samples, rate_hz = read_audio(path)
    load_pyworld().wav2world(samples.astype(np.float64), rate_hz)


def sentences_in(path: Path) -> list[str]:
    return [line for _, line in numbered_lines(read_text(path))]


def word_errors(sentences: Sequence[str], speech: Iterable[Audio]) -> float:
    """Score any speech as `evaluate` does a voice's, in percent."""
    front_end, n_errors, n_words = FrontEnd(load_language("en-us")), 0, 0
    for text, audio in zip(sentences, speech, strict=True):
        wanted = normalise_words(" ".join(word.text for word in front_end.words(text)))
        heard = normalise_words(_recogniser()(audio.resample(_RATE_HZ).samples))
        n_errors, n_words = n_errors + sum(count_edits(wanted, heard)), n_words + len(wanted)
    return round(100 * n_errors / n_words, 1)


def spoken(voice: api.Voice, sentences: Iterable[str], **controls: object) -> Iterator[Audio]:
    return (Audio(voice.speak(text, **controls), voice.rate_hz) for text in sentences)


def report(**figures: object) -> None:
    print(json.dumps(figures), flush=True)
