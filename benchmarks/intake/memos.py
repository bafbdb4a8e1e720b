"""Shuffle recordings under names that say nothing, and pair them with their script by ear.

A retake is a recording made 6% slower, with noise. A stray says no line of the script.
"""

import time
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.common import entries, parser, report, work_folder
from voicewright import api
from voicewright.core.audiofile import Audio, read_audio
from voicewright.corpus.directory import Corpus
from voicewright.corpus.takes import plain_letters


class Remarks(api.Progress):
    def __init__(self) -> None:
        self.lines: list[str] = []

    def remark(self, message: str) -> None:
        self.lines.append(message)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("source", type=Path)
    arguments.add_argument("--language", default="en-us")
    arguments.add_argument("--lines", type=int, default=100, help="that are read")
    arguments.add_argument("--snr", type=float, help="add white noise to all, at so many dB")
    options, rng = arguments.parse_args(), np.random.default_rng(0)
    distinct = list({plain_letters(e.text): e for e in entries(options.source)}.values())
    chosen, n, tenth = list(rng.permutation(distinct)), options.lines, options.lines // 10
    script, strays = chosen[: n + tenth], chosen[n + tenth : n + 2 * tenth]
    memos = [(e, False) for e in script[:n] + strays] + [(e, True) for e in script[:tenth]]
    with work_folder(options.work) as work:
        (source := work / "memos").mkdir()
        (source / "script.txt").write_text("\n".join(e.text for e in script), encoding="utf-8")
        truth = {}
        for number, (entry, is_retake) in zip(rng.permutation(len(memos)), memos, strict=True):
            samples, rate_hz = read_audio(entry.audio)
            if is_retake:
                samples = Audio(samples, rate_hz).resample(round(1.06 * rate_hz)).samples
            if snr_db := options.snr or 25 * is_retake:
                samples = samples + rng.normal(0, samples.std() / 10 ** (snr_db / 20), len(samples))
            soundfile.write(source / f"Memo-{number}.wav", samples.clip(-1, 1), rate_hz)
            truth[f"Memo-{number}"] = plain_letters(entry.text)
        api.init(work / "corpus", language=options.language)
        started_s, remarks = time.monotonic(), Remarks()
        result = api.ingest(work / "corpus", source, progress=remarks)
        takes = Corpus(work / "corpus").takes()
        wrong = [take.id for take in takes if plain_letters(take.text) != truth[take.id]]
        doubts = [line for line in remarks.lines if " is paired with " in line]
        report(
            memos=n + tenth,
            strays=len(strays),
            right=len(takes) - len(wrong),
            wrong=len(wrong),
            wrong_in_silence=sum(not any(f"{name}." in d for d in doubts) for name in wrong),
            doubted=len(doubts),
            retakes_told=sum("has retakes" in line for line in remarks.lines),
            unread_told=sum("no recording says" in reason for _, reason in result.rejected),
            seconds=round(time.monotonic() - started_s, 1),
        )


if __name__ == "__main__":
    main()
