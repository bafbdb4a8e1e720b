"""Kill ingest, build and restore at random moments, and check that each then resumes exactly.

SOURCE is a folder of recordings, each with a .txt or .lab beside it.
"""

import argparse
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from voicewright import api
from voicewright.core.files import hash_file

VOICEWRIGHT = [sys.executable, "-m", "voicewright.cli"]
_POLL_S = 0.001


class Scene(NamedTuple):
    """A command, the corpus that it starts from, and what an unbroken run does."""

    name: str
    arguments: list[str]
    before: Path
    files: dict[str, str]
    seconds: float


def files_of(root: Path) -> dict[str, str]:
    """Hash all but scratch files, and the manifests, which hold the time of day."""
    paths = (p for p in root.rglob("*") if p.is_file() and p.name != "version.json")
    names = (path.relative_to(root).as_posix() for path in paths)
    return {n: hash_file(root / n) for n in names if "/." not in f"/{n}"}


def started(arguments: list[str], root: Path) -> subprocess.Popen[bytes]:
    """Return once the command holds the corpus: to kill it while it imports would test nothing."""
    shutil.rmtree(root / ".work", ignore_errors=True)
    # A background job, as CI may be, would pass on its deafness to Ctrl-C.
    process = subprocess.Popen(
        [*VOICEWRIGHT, *arguments, "-q"],
        cwd=root,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while process.poll() is None and not (root / ".work").exists():
        time.sleep(_POLL_S)
    return process


def rehearse(name: str, arguments: list[str], before: Path) -> tuple[Scene, Path]:
    after = shutil.copytree(before, before.with_name(f"after-{name}"))
    process, start_s = started(arguments, after), time.time()
    if process.wait():
        raise RuntimeError(f"{name} failed though nobody killed it")
    last_s = max(path.stat().st_mtime for path in (after, *after.rglob("*")) if path.is_file())
    return Scene(name, arguments, before, files_of(after), last_s - start_s), after


def scenes(source: Path, work: Path) -> list[Scene]:
    api.init(empty := work / "empty")
    ingest, ingested = rehearse("ingest", ["ingest", ".", str(source)], empty)
    build, built = rehearse("build", ["build", ".", "--from", str(source)], empty)
    # The version has many files, and since then each of them has changed without being saved.
    shutil.copytree(built / "alignments", ingested / "corrections", ignore=_not_textgrids)
    api.save_version(ingested, "first")
    for path in (*(ingested / "corrections").rglob("*.TextGrid"), ingested / "lexicon.txt"):
        path.write_bytes(path.read_bytes() + b"\n")
    takes = ingested / "utterances.jsonl"
    takes.write_bytes(takes.read_bytes().replace(b'"text": "', b'"text": "Well, '))
    restore, _ = rehearse("restore", ["version", "restore", ".", "first"], ingested)
    return [build, ingest, restore]


def _not_textgrids(folder: str, names: list[str]) -> list[str]:
    return [n for n in names if Path(folder, n).is_file() and not n.endswith(".TextGrid")]


def trials(source: Path, work: Path, count: int, seed: int) -> Iterator[tuple[str, list[str]]]:
    """Yield each kill's command, and the files that came out wrong."""
    rng, all_scenes, done = random.Random(seed), scenes(source.resolve(), work), 0
    while done < count:
        scene = all_scenes[done % len(all_scenes)]
        shutil.rmtree(work / "trial", ignore_errors=True)
        root = shutil.copytree(scene.before, work / "trial")
        process = started(scene.arguments, root)
        time.sleep(rng.uniform(0, scene.seconds))
        # Killing the parent alone leaves its workers to run on beside the next command.
        with suppress(ProcessLookupError):
            rng.choice([os.killpg, os.kill])(process.pid, signal.SIGKILL)
        if process.wait() == 0:
            continue
        done += 1
        wrong = [] if _is_valid(root) else ["the corpus between the two runs"]
        subprocess.run([*VOICEWRIGHT, *scene.arguments, "-q"], cwd=root, check=True)
        differing = files_of(root).items() ^ scene.files.items()
        yield scene.name, wrong + sorted({name for name, _ in differing})


def _is_valid(root: Path) -> bool:
    try:
        return not api.status(root).damaged
    except api.InputError as error:
        return "a restore was cut short" in str(error)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path)
    parser.add_argument("--count", type=int, default=50)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    outcomes: Counter[tuple[str, str]] = Counter()
    with tempfile.TemporaryDirectory() as work:
        for name, wrong in trials(options.source, Path(work), options.count, options.seed):
            outcomes[name, "failed" if wrong else "resumed"] += 1
            print(name, "differs in" if wrong else "resumed", *wrong, flush=True)
    print(", ".join(f"{name} {how}: {n}" for (name, how), n in sorted(outcomes.items())))
    sys.exit(any(how == "failed" for _, how in outcomes))


if __name__ == "__main__":
    main()
