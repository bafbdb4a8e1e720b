"""Time training and aligning one corpus, beside `viter train` (pip install viter)."""

import shutil
import sys
from dataclasses import replace
from pathlib import Path

from benchmarks.common import VOICEWRIGHT, entries, parser, report, timed, work_folder, write_folder
from voicewright import api
from voicewright.text.frontend import FrontEnd
from voicewright.text.language.loader import load_language


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("source", type=Path)
    options = arguments.parse_args()
    viter = shutil.which("viter") or sys.exit("viter is not on the PATH")
    front_end = FrontEnd(load_language("en-us"))
    said = [(entry, front_end.words(entry.text)) for entry in entries(options.source)]
    lines = {
        f"{word.text}\t{front_end.language.labels(form)}\n"
        for _, words in said
        for word in words
        for form in word.variants
    }
    with work_folder(options.work) as work:
        plain = (replace(entry, text=" ".join(w.text for w in words)) for entry, words in said)
        write_folder(work / "source" / "speaker", plain)
        (work / "dictionary.txt").write_text("".join(sorted(lines)), encoding="utf-8")
        api.init(work / "corpus")
        ingest_s = timed(*VOICEWRIGHT, "ingest", work / "corpus", work / "source")[0]
        ours = {
            start: ingest_s + timed(*VOICEWRIGHT, "align", work / "corpus", "--set", setting)[0]
            for start, setting in (("default", "align.start=auto"), ("flat", "align.start=flat"))
        }
        files = [work / "source", "--dict", work / "dictionary.txt", "-o", work / "viter.model"]
        viter_s = timed(viter, "train", *files, "--cpu", "--out-textgrids", work / "viter")[0]
        report(viter_s=viter_s, viter_textgrids=len(list((work / "viter").rglob("*.TextGrid"))))
    for start, seconds in ours.items():
        report(start=start, seconds=round(seconds, 1), times_as_fast=round(viter_s / seconds, 1))


if __name__ == "__main__":
    main()
