"""Time a warm server's first audio, and load it with many clients at once."""

import http.client
import json
import signal
import subprocess
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import psutil

from benchmarks.common import VOICEWRIGHT, on_cores, report

_PCM_BYTES_PER_S = 2 * 24000
_N_TRIES, _N_CLIENTS, _REQUEST_SENTENCES, _N_TURNS = 30, 20, 3, 5
_PROSE = "the cat sat on a mat and " * 170
_SLOW = {
    "unspaced Chinese": ("聪被釜踞" * 1024, {}),
    "unspaced Thai": ("กาา" * 1365, {}),
    "a huge number": ("7" * 4096, {}),
    "fillers": (_PROSE, {"disfluency": 1.0}),
    "slow speech with every control": (
        _PROSE,
        {"rate": 0.25, "clarity": 1.0, "effort": 1.0, "style": "sad"},
    ),
}


def shared_size(process: psutil.Process) -> int:
    """Return the bytes of it and its workers, by their proportional set sizes."""
    return sum(own.memory_full_info().pss for own in (process, *process.children()))


@contextmanager
def _server(voice: Path, n_cores: int = 2) -> Iterator[tuple[str, psutil.Process]]:
    command = [*VOICEWRIGHT, "serve", voice, "--port=0", "--max-chars=1000000", "--quiet"]
    with psutil.Popen(on_cores(n_cores, command), stdout=subprocess.PIPE, text=True) as process:
        try:
            yield urlsplit(process.stdout.readline().strip()).netloc, process
        finally:
            process.send_signal(signal.SIGINT)


@contextmanager
def _reply(
    address: str, text: str, format: str = "pcm", **controls: object
) -> Iterator[http.client.HTTPResponse]:
    with closing(http.client.HTTPConnection(address)) as connection:
        order = {"input": text, "response_format": format, **controls}
        connection.request("POST", "/v1/audio/speech", json.dumps(order))
        yield connection.getresponse()


def _first_audio_ms(address: str, text: str, format: str) -> float:
    # The last request's sentence may still be in the making.
    time.sleep(0.1)
    started_s = time.perf_counter()
    with _reply(address, text, format) as reply:
        assert reply.status == 200 and len(reply.read(1000)) == 1000
        return 1000 * (time.perf_counter() - started_s)


def _client(address: str, sentences: Sequence[str], until_s: float) -> list[tuple[float, float]]:
    """Ask again as soon as a reply ends. Return each one's speech, 0 for an error, and its wait."""
    replies, lines = [], cycle(sentences)
    while (started_s := time.monotonic()) < until_s:
        try:
            with _reply(address, " ".join(islice(lines, _REQUEST_SENTENCES))) as reply:
                seconds = len(reply.read()) / _PCM_BYTES_PER_S * (reply.status == 200)
        except (OSError, http.client.HTTPException):
            seconds = 0
        replies.append((seconds, time.monotonic() - started_s))
    return replies


def report_waits(voice: Path, sentences: Sequence[str]) -> None:
    """Time a sentence while a client that keeps asking for something slow is being served."""

    def keep_asking(address: str, text: str, controls: dict[str, object]) -> None:
        while not done.is_set():
            with _reply(address, text[:4096], **controls) as reply:
                reply.read(1000)

    with _server(voice) as (address, _), ThreadPoolExecutor(1) as thread:
        for name, (text, controls) in _SLOW.items():
            done = threading.Event()
            slow = thread.submit(keep_asking, address, text, controls)
            times_ms = [_first_audio_ms(address, own, "pcm") for own in sentences[:_N_TRIES]]
            done.set()
            slow.result()
            median_ms, worst_ms = np.percentile(times_ms, [50, 100]).round(1)
            report(first_audio_beside=name, median_ms=median_ms, worst_ms=worst_ms)


def report_first_audio(voice: Path, sentences: Sequence[str], book: str) -> None:
    unbroken = " ".join(word for word in book.lower().split() if word.isalpha())
    texts = {
        "a sentence": sentences[:_N_TRIES],
        "a book": [f"{sentence} {book}" for sentence in sentences[:_N_TRIES]],
        "a sentence of 44 words": [
            " ".join(unbroken[1000 * n :][:1000].split()[1:45]) for n in range(_N_TRIES)
        ],
        "a book with no punctuation": [unbroken[1000 * n :] for n in range(_N_TRIES)],
    }
    with _server(voice) as (address, _):
        for name, format in (*((name, "pcm") for name in texts), ("a sentence", "mp3")):
            times_ms = [_first_audio_ms(address, text, format) for text in texts[name]]
            median_ms, worst_ms = np.percentile(times_ms, [50, 100]).round(1)
            report(
                voice=voice.stem,
                first_audio_of=name,
                format=format,
                median_ms=median_ms,
                worst_ms=worst_ms,
            )


def report_load(voice: Path, sentences: Sequence[str], load_s: float) -> None:
    """The two servers take turns. The clients run here, and take some of the second core."""
    replies, spent_s = {1: [], 2: []}, {1: 0.0, 2: 0.0}
    with ExitStack() as stack:
        servers = {n: stack.enter_context(_server(voice, n)) for n in replies}
        threads = stack.enter_context(ThreadPoolExecutor(_N_CLIENTS))
        for n_cores in [*servers] * _N_TURNS:
            started_s = time.monotonic()
            ask = partial(_client, servers[n_cores][0], until_s=started_s + load_s / _N_TURNS)
            for own in threads.map(ask, (sentences[n::_N_CLIENTS] for n in range(_N_CLIENTS))):
                replies[n_cores] += own
            spent_s[n_cores] += time.monotonic() - started_s
        speeds = {n: np.sum(own, axis=0)[0] / spent_s[n] for n, own in replies.items()}
        for n_cores, own in replies.items():
            speech_s, waits_s = np.transpose(own)
            report(
                voice=voice.stem,
                cores=n_cores,
                requests=len(own),
                errors=int((speech_s == 0).sum()),
                speech_s_per_s=round(speeds[n_cores], 1),
                times_one_core=round(speeds[n_cores] / speeds[1], 2),
                slowest_times_real_time=round((speech_s / waits_s).min(), 1),
                mb=round(shared_size(servers[n_cores][1]) / 1e6),
            )
