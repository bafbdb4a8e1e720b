"""What effort, the styles and reduction cost in word errors, and do to the sound."""

from pathlib import Path

import soundfile

from benchmarks.common import parser, report, sentences_in, spoken, word_errors, work_folder
from benchmarks.expression.effort import means
from voicewright import api

SETTINGS = [
    {},
    *({"effort": amount} for amount in (-1, 1)),
    *({"style": name} for name in ("happy", "aggressive", "sad", "sensual")),
    {"reduction": 1},
]
_MEASURED_SENTENCES = 12


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("voice", type=Path)
    arguments.add_argument("sentences", type=Path)
    options = arguments.parse_args()
    voice, sentences = api.load_voice(options.voice), sentences_in(options.sentences)
    with work_folder(options.work) as work:
        for number, controls in enumerate(SETTINGS):
            speech = list(spoken(voice, sentences, **controls))
            (folder := work / str(number)).mkdir()
            for n, audio in enumerate(speech[:_MEASURED_SENTENCES]):
                soundfile.write(folder / f"{n}.wav", *audio)
            report(**controls, **means(folder), word_errors=word_errors(sentences, speech))


if __name__ == "__main__":
    main()
