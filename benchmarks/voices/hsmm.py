"""Build a voice, time the build against bare WORLD analysis of the same speech, and score it."""

from pathlib import Path

from benchmarks.common import (
    VOICEWRIGHT,
    analysis_floor_s,
    parser,
    report,
    sentences_in,
    timed,
    work_folder,
)
from voicewright import api


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("source", type=Path)
    arguments.add_argument("--transcripts", type=Path)
    arguments.add_argument("--sentences", type=Path, help="also score word errors and opinion")
    options = arguments.parse_args()
    floor_s = analysis_floor_s(options.source, options.transcripts)
    with work_folder(options.work) as work:
        command = [*VOICEWRIGHT, "build", work / "corpus", "--from", options.source]
        command += ["--transcripts", options.transcripts] if options.transcripts else []
        seconds, peak_gb = timed(*command)
        report(floor_s=round(floor_s, 1), build_s=seconds, ratio=round(seconds / floor_s, 2))
        report(peak_gb=peak_gb, second_build_s=timed(*command)[0])
        lines = sentences_in(options.sentences) if options.sentences else []
        judged = {"word_errors": bool(lines), "opinion": bool(lines)}
        report(**api.evaluate(work / "corpus", sentences=lines, **judged))


if __name__ == "__main__":
    main()
