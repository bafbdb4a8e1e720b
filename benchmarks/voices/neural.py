"""Score the same neural predictions through each way of making their sound."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.common import parser, report, sentences_in, word_errors
from tools.world_vocoder import vocode_world
from voicewright.core.audiofile import Audio
from voicewright.measure.predictors import load_mos_predictor
from voicewright.text.labels.context import extract_contexts
from voicewright.voice.controls.volume import fade_and_level
from voicewright.voice.durations import limit_pauses
from voicewright.voice.neural.packed import PackedWeights
from voicewright.voice.neural.voice import NeuralVoice
from voicewright.voice.synthesis.output import speak
from voicewright.voice.voicefile import read_voice

_N_OPINIONS = 40


def by_world(voice: NeuralVoice, text: str) -> np.ndarray:
    contexts = extract_contexts(list(voice.front_end.utterances(text)))
    lengths = limit_pauses(voice.phone_frames(contexts), contexts.is_pause())
    samples = vocode_world(voice.frames(contexts, lengths), voice.spec)
    return fade_and_level(samples, voice.spec.rate_hz)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("voice", type=Path)
    arguments.add_argument("sentences", type=Path)
    arguments.add_argument("--units", type=Path, help="a units voice of the same corpus")
    arguments.add_argument("--word-errors", action="store_true")
    options = arguments.parse_args()
    voice, sentences = read_voice(options.voice), sentences_in(options.sentences)
    blank = PackedWeights({n: own * ("colourist/out" not in n) for n, own in voice.weights.items()})
    ways: dict[str, Callable[[str], np.ndarray]] = {
        "learned source-filter": lambda text: speak(voice, text),
        "unlearned source-filter": lambda text: speak(replace(voice, weights=blank), text),
        "world": lambda text: by_world(voice, text),
    }
    if options.units:
        guided = replace(read_voice(options.units), model=voice)
        ways["guided units"] = lambda text: speak(guided, text)
    opinion = load_mos_predictor()
    for name, way in ways.items():
        heard = sentences if options.word_errors else sentences[:_N_OPINIONS]
        speech = [Audio(way(text), voice.spec.rate_hz) for text in heard]
        scores = [opinion(audio.resample(16000).samples) for audio in speech[:_N_OPINIONS]]
        errors = word_errors(sentences, speech) if options.word_errors else None
        report(way=name, opinion=round(float(np.mean(scores)), 2), word_errors=errors)


if __name__ == "__main__":
    main()
