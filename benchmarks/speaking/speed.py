"""Time building, speaking and serving beside their peers. It needs Linux, and Debian's flite."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from statistics import median

import psutil
import soundfile
from huggingface_hub import hf_hub_download

from benchmarks.common import (
    VOICEWRIGHT,
    analysis_floor_s,
    on_cores,
    parser,
    report,
    sentences_in,
    timed,
    work_folder,
)
from benchmarks.speaking.serving import report_first_audio, report_load, report_waits, shared_size

_PIPER_VOICE = "en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx"
_WORDS = {"page": 300, "chapter": 4000, "book": 100_000}
_LINES = ("neural", "sentence", "file", "cores", "serve", "load", "book")
# ONNX Runtime would start a thread for each core, and move them out of `taskset`'s reach.
_PIPER_ON_ONE_THREAD = """
import onnxruntime, runpy
options = onnxruntime.SessionOptions()
options.intra_op_num_threads = 1
onnxruntime.SessionOptions = lambda: options
runpy.run_module("piper", run_name="__main__")
"""


def raced(commands: dict[str, list[object]], n_runs: int) -> dict[str, float]:
    """Return each one's median seconds. They take turns, after a run that warms the caches."""
    seconds: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(n_runs + 1):
        for name, command in commands.items():
            started_s = time.perf_counter()
            subprocess.run(list(map(str, command)), check=True, capture_output=True)
            seconds[name].append(time.perf_counter() - started_s)
    return {name: median(own[1:]) for name, own in seconds.items()}


def report_race(line: str, commands: dict[str, list[object]], n_runs: int) -> None:
    """Each command ends in the file that it writes. The peer is the last."""
    seconds = raced(commands, n_runs)
    speeds = {n: soundfile.info(commands[n][-1]).duration / s for n, s in seconds.items()}
    *ours, peer = seconds
    report(
        line=line,
        seconds={name: round(own, 2) for name, own in seconds.items()},
        times_real_time={name: round(own, 1) for name, own in speeds.items()},
        times_as_fast={name: round(seconds[peer] / seconds[name], 2) for name in ours},
    )


def piper(text: Path, output: Path, start: Sequence[str] = ("-m", "piper")) -> list[object]:
    model, _ = (hf_hub_download("rhasspy/piper-voices", _PIPER_VOICE + e) for e in ("", ".json"))
    return [sys.executable, *start, "-m", model, "-i", text, "-f", output]


def peak_mb(voice: Path, text: Path) -> int:
    """That of all its processes together, with each page that they share counted once."""
    command, peak_bytes = [*VOICEWRIGHT, "say", voice, "-f", text, "-o", "-"], 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                peak_bytes = max(peak_bytes, shared_size(process))
            time.sleep(0.05)
    assert process.returncode == 0
    return round(peak_bytes / 1e6)


def report_build(source: Path, work: Path) -> None:
    """Whatever numba compiled before is out of its reach, as after a fresh install."""
    floor_s, fresh = analysis_floor_s(source), ["env", f"NUMBA_CACHE_DIR={work / 'numba'}"]
    seconds, gb = timed(*fresh, *VOICEWRIGHT, "build", work / "corpus", "--from", source)
    report(
        line="build",
        floor_s=round(floor_s, 1),
        build_s=seconds,
        floors=round(seconds / floor_s, 2),
        gb=gb,
        again_s=timed(*VOICEWRIGHT, "build", work / "corpus")[0],
    )


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("source", type=Path)
    arguments.add_argument("sentences", type=Path)
    arguments.add_argument("pool", type=Path, help="a text of 100,000 words or more")
    arguments.add_argument("--voice", type=Path, help="an hsmm voice, to spare the build")
    arguments.add_argument(
        "--neural", type=Path, default="default", help="instead of the shipped voice"
    )
    arguments.add_argument("--only", nargs="+", choices=_LINES, default=_LINES)
    arguments.add_argument("--load-seconds", type=float, default=30)
    options = arguments.parse_args()
    # Without its bytecode, neither side's caches would be warm.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    if not shutil.which("flite"):
        sys.exit("Install flite first.")
    sentences, words = sentences_in(options.sentences), " ".join(sentences_in(options.pool)).split()
    texts = {"short": sentences[0]} | {name: " ".join(words[:n]) for name, n in _WORDS.items()}

    with work_folder(options.work) as work:
        for name, text in texts.items():
            (work / name).write_text(text, encoding="utf-8")
        hsmm, theirs = options.voice or work / "corpus/voices/hsmm.voice", work / "theirs.wav"
        voices = {"neural": options.neural, "hsmm": hsmm}

        def ours(kind: str, text: Path, *more: str) -> list[object]:
            return [
                *VOICEWRIGHT,
                "say",
                voices[kind],
                "-f",
                text,
                *more,
                "-o",
                work / f"{kind}.wav",
            ]

        if not options.voice:
            report_build(options.source, work)
        if "neural" in options.only:
            peer = piper(options.sentences, theirs, ("-c", _PIPER_ON_ONE_THREAD))
            race = {"neural": ours("neural", options.sentences), "piper": peer}
            report_race("neural", {name: on_cores(1, own) for name, own in race.items()}, 5)
            report_race("neural, all cores", race | {"piper": piper(options.sentences, theirs)}, 1)
        if "sentence" in options.only:
            race = {kind: ours(kind, work / "short") for kind in voices}
            report_race("sentence", race | {"piper": piper(work / "short", theirs)}, 21)
        if "file" in options.only:
            peer = ["flite", "-voice", "slt", "-f", options.sentences, "-o", theirs]
            race = {"hsmm": ours("hsmm", options.sentences), "flite": peer}
            report_race("file", {name: on_cores(1, own) for name, own in race.items()}, 9)
        for kind, voice in voices.items():
            if "cores" in options.only:
                race = {
                    "all": ours(kind, work / "chapter"),
                    "one": ours(kind, work / "chapter", "-j1"),
                }
                report_race(f"cores, {kind}", race, 1)
            if "serve" in options.only:
                report_first_audio(voice, sentences, texts["book"])
            if "load" in options.only:
                report_load(voice, sentences, options.load_seconds)
            if "book" in options.only:
                report(kind=kind, **{f"{n}_mb": peak_mb(voice, work / n) for n in ("page", "book")})
        if "serve" in options.only:
            report_waits(options.neural, sentences)


if __name__ == "__main__":
    main()
