"""Build voices from ever more speech, with new text throughout, and measure time and memory.

The speech is espeak-ng's reading of a text pool. Each size is built by local workers, and by a Dask
cluster on this machine, whose scheduler and workers count towards the peak memory.
"""

import logging
import random
import re
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import accumulate, product
from pathlib import Path

import loky
import soundfile

from benchmarks.common import VOICEWRIGHT, measure_usage, parser, read_aloud, report, work_folder
from voicewright.core.files import hash_file
from voicewright.core.textfile import read_text
from voicewright.core.work import shards

BATCH = 200
WORKERS, LOOPBACK = ("local", "dask"), "127.0.0.1"
PLAIN_SENTENCE = re.compile(r"[A-Z][a-z]*(,? [a-z]+){5,11}\.")


def readings(pool: Path, folder: Path, hours: float) -> list[tuple[str, float]]:
    """Return each utterance's line for a list, and its seconds. A folder's speech is used again."""
    texts = sorted(set(filter(PLAIN_SENTENCE.fullmatch, read_text(pool).splitlines())))
    random.Random(0).shuffle(texts)
    lines, total_s = [], 0.0
    folder.mkdir(parents=True, exist_ok=True)
    for batch in shards(texts, BATCH):
        paths = [folder / f"{len(lines) + n:06}.flac" for n in range(len(batch))]
        if not paths[-1].exists():
            read_aloud(batch, "en-us", paths)
        for path, text in zip(paths, batch, strict=True):
            lines.append((f"{path.stem}|{text}\n", soundfile.info(path).duration))
            total_s += lines[-1][1]
        if total_s >= 3600 * hours:
            return lines
    raise SystemExit(f"{pool} has text for only {total_s / 3600:.1f} hours")


def megabytes(folder: Path) -> int:
    return round(sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6)


@contextmanager
def start_workers(kind: str, count: int) -> Iterator[list[object]]:
    """Give the options that send a command's work to them."""
    if kind == "local":
        yield ["--jobs", count]
        return
    from distributed import LocalCluster

    with LocalCluster(
        host=LOOPBACK,
        n_workers=count,
        threads_per_worker=1,
        memory_limit=0,
        dashboard_address=f"{LOOPBACK}:0",
        worker_dashboard_address=f"{LOOPBACK}:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.ERROR,
    ) as cluster:
        yield ["--scheduler", cluster.scheduler_address]


def measure_build(
    corpus: Path, speech: Path, listing: Path, kind: str, n_workers: int
) -> dict[str, object]:
    subprocess.run([*VOICEWRIGHT, "init", "--quiet", corpus], check=True)
    with start_workers(kind, n_workers) as workers:
        run = partial(measure_usage, *VOICEWRIGHT, has_cluster=kind == "dask")
        stages = {"ingest": run("ingest", corpus, speech, "--transcripts", listing, "-q", *workers)}
        stages |= {name: run(name, corpus, *workers) for name in ("align", "features", "train")}
        second_build = run("build", corpus, *workers)
    return {
        "seconds": round(sum(usage.seconds for usage in stages.values())),
        "peak_gb": max(usage.peak_gb for usage in stages.values()),
        "parent_gb": max(usage.parent_gb for usage in stages.values()),
        "stages": {name: usage._asdict() for name, usage in stages.items()},
        "second_build": second_build._asdict(),
        "status": measure_usage(*VOICEWRIGHT, "status", corpus)._asdict(),
        "megabytes": {
            name: megabytes(corpus / name) for name in ("audio", "alignments", "features", "voices")
        },
        "voice_hash": hash_file(corpus / "voices/hsmm.voice"),
    }


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("pool", type=Path)
    arguments.add_argument("--hours", type=float, nargs="+", default=[1, 10])
    arguments.add_argument("--workers", choices=WORKERS, nargs="+", default=WORKERS)
    arguments.add_argument("--jobs", type=int, default=loky.cpu_count(), help="how many workers")
    arguments.add_argument("--speech", type=Path, help="a folder that keeps the readings")
    options = arguments.parse_args()
    with work_folder(options.work) as work:
        speech = (options.speech or work / "speech").resolve()
        lines, seconds = zip(*readings(options.pool, speech, max(options.hours)), strict=True)
        for hours, kind in product(options.hours, options.workers):
            count = 1 + sum(reached_s < 3600 * hours for reached_s in accumulate(seconds))
            corpus, listing = work / f"{hours:g}h-{kind}", work / f"{hours:g}h.csv"
            listing.write_text("".join(lines[:count]), encoding="utf-8")
            figures = measure_build(corpus, speech, listing, kind, options.jobs)
            report(hours=hours, workers=kind, utterances=count, **figures)


if __name__ == "__main__":
    main()
