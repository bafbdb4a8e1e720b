"""Speak at five strengths between two voices, and measure the way to the second.

Give two .voice files, and --drop-r to have the second lose its r after vowels; or two of
espeak-ng's accents and --pool, whereupon each is built from its readings.
"""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.common import parser, report, sentences_in, spoken, word_errors, work_folder
from benchmarks.corpora import add_readings, short_sentences
from voicewright import api
from voicewright.core.audiofile import Audio
from voicewright.dsp.cepstrum import distortion_db
from voicewright.dsp.dtw import euclidean_costs, warping_path
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, track_pitch
from voicewright.dsp.vocoder.parameters import FrameSpec
from voicewright.dsp.vocoder.world import analyse
from voicewright.text.frontend import FrontEnd
from voicewright.voice.voicefile import read_voice, write_voice

_READINGS, _COMPARED = 400, 15


def non_rhotic(path: Path, sentences: list[str], target: Path) -> Path:
    voice, lexicon = read_voice(path), {}
    for word in voice.front_end.words(" ".join(sentences)):
        labels = voice.front_end.language.labels(word.variants[0])
        dropped = re.sub(
            r"(?<=\d) R(?! [AEIOU])", "", re.sub(r"ER(\d)(?! [AEIOU])", r"AH\1", labels)
        )
        lexicon |= {word.text: [dropped]} if dropped != labels else {}
    own = voice.front_end
    changed = {"front_end": FrontEnd(own.language, lexicon, own.habits, own.diction)}
    write_voice(target, replace(voice, **{"lexicon": lexicon} if voice.kind == "hsmm" else changed))
    return target


def cepstra(audio: Audio, spec: FrameSpec) -> np.ndarray:
    return analyse(audio.samples, track_pitch(*audio, ANY_SPEAKER), spec).cepstra


def warped_distortion_db(first: np.ndarray, second: np.ndarray) -> float:
    path = warping_path(euclidean_costs(first[:, 1:], second[:, 1:]))
    return float(distortion_db(first[path[:, 0]], second[path[:, 1]]).mean())


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("voices", nargs=2)
    arguments.add_argument("sentences", type=Path)
    arguments.add_argument("--pool", type=Path)
    arguments.add_argument("--expanded", action="store_true")
    arguments.add_argument("--drop-r", action="store_true")
    options = arguments.parse_args()
    sentences = sentences_in(options.sentences)
    with work_folder(options.work) as work:
        if options.pool:
            for accent in options.voices:
                add_readings(work / accent, accent, "m3", short_sentences(options.pool, _READINGS))
            paths = [api.train(work / accent).voice for accent in options.voices]
        else:
            first, second = map(Path, options.voices)
            changed = work / "non-rhotic.voice"
            paths = [first, non_rhotic(second, sentences, changed) if options.drop_r else second]
        (voice, other), spec = map(api.load_voice, paths), read_voice(paths[0]).spec
    goals = [cepstra(audio, spec) for audio in spoken(other, sentences[:_COMPARED])]
    for strength in (n / 4 for n in range(5)):
        controls = {"towards": other, "strength": strength, "expanded": options.expanded}
        speech = list(spoken(voice, sentences, **controls))
        pairs = zip(goals, speech, strict=False)
        distance_db = np.mean([warped_distortion_db(b, cepstra(a, spec)) for b, a in pairs])
        errors = word_errors(sentences, speech)
        f0_hz = np.concatenate([track_pitch(*audio, ANY_SPEAKER) for audio in speech[:_COMPARED]])
        figures = {"f0_hz": round(np.median(f0_hz[f0_hz > 0])), "word_errors": errors}
        report(strength=strength, to_second_db=round(distance_db, 2), **figures)


if __name__ == "__main__":
    main()
