"""Word errors in noise, of the plain voice and of the closed loop, all at the same power."""

from collections.abc import Iterator, Sequence

import numpy as np

from benchmarks.common import report, sentences_in, word_errors
from benchmarks.noise.maskers import RATE_HZ, levelled, maskers, noise_parser, stretch
from voicewright import api
from voicewright.core.audiofile import Audio
from voicewright.dsp.perception.noise import level_db

# slt's plain voices have 40 to 70% word errors at these.
SNRS_DB = {
    "hsmm": {"cafe": 6, "traffic": 4, "babble": 11, "speech-shaped": 7},
    "neural": {"cafe": 4, "traffic": 2, "babble": 9, "speech-shaped": 6},
}
_LONGEST_S = 10


def mixed(
    voice: api.Voice, sentences: Sequence[str], noise: np.ndarray, snr_db: float, way: str
) -> Iterator[Audio]:
    """``way`` is plain, clear, or a mode. Each file is set to the RMS of the plain one."""
    for number, text in enumerate(sentences):
        speech = voice.speak(text)
        plain_db = level_db(speech)
        masker = stretch(noise, number, _LONGEST_S * RATE_HZ) * 10 ** ((plain_db - snr_db) / 20)
        if way == "clear":
            speech = voice.speak(text, clarity=1)
        elif way != "plain":
            speech = voice.in_noise(text, (masker, RATE_HZ), mode=way).speech
        yield Audio(levelled(speech, plain_db) + masker[: len(speech)], RATE_HZ)


def main() -> None:
    arguments = noise_parser(__doc__, count=100)
    arguments.add_argument("--ways", nargs="+", default=["plain", "clear", "combined"])
    arguments.add_argument("--snr", type=float, help="in place of the usual ones")
    arguments.add_argument("--only", nargs="+", metavar="NOISE")
    options = arguments.parse_args()
    voice = api.load_voice(options.voice)
    sentences = sentences_in(options.sentences)[: options.count]
    for name, noise in maskers(options.noises, options.talkers).items():
        if options.only and name not in options.only:
            continue
        snr_db = SNRS_DB[voice.kind].get(name, 6) if options.snr is None else options.snr
        errors = {
            way: word_errors(sentences, mixed(voice, sentences, noise, snr_db, way))
            for way in options.ways
        }
        report(noise=name, snr_db=snr_db, word_errors=errors)


if __name__ == "__main__":
    main()
