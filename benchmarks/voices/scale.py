"""Build voices from ever more speech, with new text throughout, and measure time and memory.

The speech is espeak-ng's reading of a text pool.
"""

import random
import re
import subprocess
from itertools import accumulate
from pathlib import Path

import soundfile

from benchmarks.common import VOICEWRIGHT, parser, read_aloud, report, timed, work_folder
from voicewright.core.textfile import read_text
from voicewright.core.work import shards

BATCH = 200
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


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("pool", type=Path)
    arguments.add_argument("--hours", type=float, nargs="+", default=[0.9, 3, 9])
    arguments.add_argument("--speech", type=Path, help="a folder that keeps the readings")
    options = arguments.parse_args()
    with work_folder(options.work) as work:
        speech = options.speech or work / "speech"
        lines, seconds = zip(*readings(options.pool, speech, max(options.hours)), strict=True)
        for hours in options.hours:
            count = 1 + sum(reached_s < 3600 * hours for reached_s in accumulate(seconds))
            corpus, listing = work / f"{hours}h", work / f"{hours}h.csv"
            listing.write_text("".join(lines[:count]), encoding="utf-8")
            subprocess.run([*VOICEWRIGHT, "init", "--quiet", corpus], check=True)
            stages = {
                "ingest": timed(
                    *VOICEWRIGHT, "ingest", corpus, speech, "--transcripts", listing, "--quiet"
                )
            }
            for stage in ("align", "features", "train"):
                stages[stage] = timed(*VOICEWRIGHT, stage, corpus)
            stage_seconds, stage_gb = zip(*stages.values(), strict=True)
            report(
                hours=hours,
                utterances=count,
                seconds=round(sum(stage_seconds)),
                peak_gb=max(stage_gb),
                stages=stages,
                second_build_s=timed(*VOICEWRIGHT, "build", corpus)[0],
                megabytes={
                    name: megabytes(corpus / name)
                    for name in ("audio", "alignments", "features", "voices")
                },
            )


if __name__ == "__main__":
    main()
