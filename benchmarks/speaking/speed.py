"""Time building, speaking and serving beside their peers. It needs Linux, and Debian's flite."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

import soundfile
from huggingface_hub import hf_hub_download

from benchmarks.common import (
    VOICEWRIGHT,
    analysis_floor_s,
    parser,
    report,
    sentences_in,
    timed,
    work_folder,
)
from benchmarks.speaking.serving import report_serving

_PIPER_VOICE = "en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx"
_BOOK_WORDS, _PAGE_WORDS = 100_000, 300
_LINES = ("file", "sentence", "serve", "book", "neural")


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
    """Each command ends in the file that it writes. Ours is the first."""
    seconds = raced(commands, n_runs)
    speeds = {n: soundfile.info(commands[n][-1]).duration / s for n, s in seconds.items()}
    ours_s, theirs_s = seconds.values()
    report(
        line=line,
        seconds={name: round(own, 2) for name, own in seconds.items()},
        times_real_time={name: round(own, 1) for name, own in speeds.items()},
        times_as_fast=round(theirs_s / ours_s, 2),
    )


def piper(text: Path, output: Path) -> list[object]:
    model, _ = (hf_hub_download("rhasspy/piper-voices", _PIPER_VOICE + e) for e in ("", ".json"))
    return [sys.executable, "-m", "piper", "-m", model, "-i", text, "-f", output]


def peak_mb(voice: Path, text: Path) -> int:
    """The kernel's own figure starts from the parent's size, so a small parent comes between."""
    measure = (
        "import resource, subprocess, sys\n"
        "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)\n"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-c", measure, *VOICEWRIGHT, "say", voice, "-f", text, "-o", "-"]
    return round(int(subprocess.check_output(command)) / 1000)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("source", type=Path)
    arguments.add_argument("sentences", type=Path)
    arguments.add_argument("pool", type=Path, help="a text of 100,000 words or more")
    arguments.add_argument("--voice", type=Path, help="an hsmm voice, to spare the build")
    arguments.add_argument("--neural", type=Path, help="a neural voice, to race with Piper")
    arguments.add_argument("--only", nargs="+", choices=_LINES, default=_LINES)
    arguments.add_argument("--load-seconds", type=float, default=120)
    options = arguments.parse_args()
    # Without its bytecode, neither side's caches would be warm.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    if not shutil.which("flite"):
        sys.exit("Install flite first.")
    sentences, words = sentences_in(options.sentences), " ".join(sentences_in(options.pool)).split()
    texts = {"short": sentences[0], "page": " ".join(words[:_PAGE_WORDS])}
    texts["book"] = " ".join(words[:_BOOK_WORDS])

    with work_folder(options.work) as work:
        for name, text in texts.items():
            (work / name).write_text(text, encoding="utf-8")
        voice, theirs = options.voice or work / "corpus/voices/hsmm.voice", work / "theirs.wav"

        def ours(speaker: Path, text: Path) -> list[object]:
            return [*VOICEWRIGHT, "say", speaker, "-f", text, "-o", work / "ours.wav"]

        if not options.voice:
            floor_s = analysis_floor_s(options.source)
            seconds, gb = timed(*VOICEWRIGHT, "build", work / "corpus", "--from", options.source)
            ratio = round(seconds / floor_s, 2)
            report(line="build", floor_s=round(floor_s, 1), build_s=seconds, ratio=ratio, gb=gb)
        if "file" in options.only:
            one_core = ["taskset", "-c", min(os.sched_getaffinity(0))]
            flite = [*one_core, "flite", "-voice", "slt", "-f", options.sentences, "-o", theirs]
            race = {"hsmm": [*one_core, *ours(voice, options.sentences)], "flite": flite}
            report_race("file", race, 5)
        if "sentence" in options.only:
            race = {"hsmm": ours(voice, work / "short"), "piper": piper(work / "short", theirs)}
            report_race("sentence", race, 5)
        if options.neural and "neural" in options.only:
            race = {"neural": ours(options.neural, options.sentences)}
            report_race("neural", race | {"piper": piper(options.sentences, theirs)}, 2)
        if "serve" in options.only:
            report_serving(voice, sentences, texts["book"], options.load_seconds)
        if "book" in options.only:
            report(**{f"{name}_mb": peak_mb(voice, work / name) for name in ("page", "book")})


if __name__ == "__main__":
    main()
