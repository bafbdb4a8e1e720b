"""Build neural voices from so many minutes of one speaker, and score them.

In the work folder, recorded/ and each voice's spoken/ hold the same held-out sentences, for any
measure of likeness.
"""

import random
from itertools import accumulate
from pathlib import Path

import soundfile

from benchmarks.common import (
    VOICEWRIGHT,
    entries,
    parser,
    report,
    sentences_in,
    spoken,
    timed,
    word_errors,
    work_folder,
    write_folder,
)
from voicewright import api
from voicewright.core.audiofile import read_audio


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("source", type=Path)
    arguments.add_argument("--minutes", type=float, nargs="+", default=[1, 5, 15, 60])
    arguments.add_argument("--language", default="en-us")
    arguments.add_argument("--base", type=Path, help="a trial base that never heard the speaker")
    arguments.add_argument("--held-out", type=int, default=40)
    arguments.add_argument("--sentences", type=Path, help="score word errors on these")
    options = arguments.parse_args()
    # Speakers drift between sittings, so both parts are drawn from all through the corpus.
    random.Random(0).shuffle(shuffled := entries(options.source))
    held_out, rest = shuffled[: options.held_out], shuffled[options.held_out :]
    ends_s = list(accumulate(read_audio(entry.audio).seconds for entry in rest))
    choices = ["--voice", "neural", "--language", options.language]
    choices += ["--base", options.base, "--set", "voices.neural.clean=true"] if options.base else []
    with work_folder(options.work) as work:
        (work / "recorded").mkdir()
        for n, entry in enumerate(held_out):
            soundfile.write(work / f"recorded/{n:03}.wav", *read_audio(entry.audio))
        for minutes in options.minutes:
            folder, n_used = work / f"{minutes:g}", sum(end < 60 * minutes for end in ends_s) + 1
            source = write_folder(folder / "source", rest[:n_used])
            seconds, peak_gb = timed(
                *VOICEWRIGHT, "build", folder / "c", "--from", source, *choices
            )
            voice, errors = api.load_voice(folder / "c/voices/neural.voice"), None
            for n, entry in enumerate(held_out):
                voice.write(entry.text, folder / f"spoken/{n:03}.wav")
            if options.sentences:
                sentences = sentences_in(options.sentences)
                errors = word_errors(sentences, spoken(voice, sentences))
            report(minutes=minutes, build_s=seconds, peak_gb=peak_gb, word_errors=errors)


if __name__ == "__main__":
    main()
