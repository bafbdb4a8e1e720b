"""Join recordings into one chapter, align it, and count the cuts that fall in the right pause."""

import json
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks.common import VOICEWRIGHT, entries, parser, report, timed, work_folder
from voicewright import api
from voicewright.core.audiofile import read_audio, write_wav
from voicewright.dsp.level import active_level_db, block_powers

BLOCK_S = 0.02
SPEECH_MARGIN_DB = 20


def speech_span_s(samples: np.ndarray, rate_hz: int) -> np.ndarray:
    """Where a file's speech starts and ends, by energy alone, owing nothing to the aligner."""
    threshold = 10 ** ((active_level_db(samples, rate_hz) - SPEECH_MARGIN_DB) / 10)
    loud = np.flatnonzero(block_powers(samples, rate_hz) > threshold)
    return BLOCK_S * np.array([loud[0] + 1, loud[-1]])


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("source", type=Path)
    arguments.add_argument("--transcripts", type=Path)
    arguments.add_argument("--language", default="en-us")
    arguments.add_argument("--start", type=int, default=0)
    arguments.add_argument("--count", type=int, default=300)
    options = arguments.parse_args()
    chosen = entries(options.source, options.transcripts)[options.start :][: options.count]
    parts = [read_audio(entry.audio) for entry in chosen]
    offsets_s = np.cumsum([0, *(part.seconds for part in parts)])
    spans_s = np.array([speech_span_s(*part) for part in parts]) + offsets_s[:-1, None]
    with work_folder(options.work) as work:
        (work / "source").mkdir()
        with (work / "source" / "chapter.wav").open("wb") as file:
            write_wav(file, (part.samples for part in parts), parts[0].rate_hz)
        (work / "source" / "chapter.txt").write_text("\n".join(e.text for e in chosen), "utf-8")
        api.init(work / "corpus", language=options.language)
        api.ingest(work / "corpus", work / "source")
        seconds, peak_gb = timed(*VOICEWRIGHT, "align", work / "corpus")
        lines = (work / "corpus" / "alignments" / "cuts.jsonl").read_text("utf-8").splitlines()
    cuts = [json.loads(line) for line in lines]
    # A join is right if the cuts on both sides have their own text, and both end in its pause.
    right = sum(
        any(
            low <= before["start"] + before["seconds"] <= after["start"] + 1e-6 <= high
            and first.text.split()[-1] == before["text"].split()[-1]
            and second.text.split()[0] == after["text"].split()[0]
            for before, after in pairwise(cuts)
        )
        for (first, second), low, high in zip(
            pairwise(chosen), spans_s[:-1, 1], spans_s[1:, 0], strict=True
        )
    )
    report(
        minutes=round(offsets_s[-1] / 60, 1),
        utterances=len(cuts),
        right_cuts=f"{right} of {len(chosen) - 1}",
        seconds=seconds,
        peak_gb=peak_gb,
    )


if __name__ == "__main__":
    main()
