"""Build a voice, time the build against bare WORLD analysis of the same speech, and score it."""

import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from common import VOICEWRIGHT, entries, parser, report, sentences_in, timed, work_folder

from voicewright import api
from voicewright.core.audiofile import read_audio
from voicewright.dsp.world import load_pyworld


def analyse(path: Path) -> None:
    """The least that any WORLD voice must do with a recording."""
    world, (samples, rate_hz) = load_pyworld(), read_audio(path)
    world.wav2world(samples.astype(np.float64), rate_hz)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("source", type=Path)
    arguments.add_argument("--transcripts", type=Path)
    arguments.add_argument("--sentences", type=Path, help="also score word errors and opinion")
    options = arguments.parse_args()
    started_s = time.monotonic()
    with ProcessPoolExecutor() as pool:
        list(pool.map(analyse, [e.audio for e in entries(options.source, options.transcripts)]))
    floor_s = time.monotonic() - started_s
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
