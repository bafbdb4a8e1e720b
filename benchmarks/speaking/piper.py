"""A neural voice's export in Piper and sherpa-onnx, beside `say` and beside Piper's own voice.

With --work, each one's readings are kept.
"""

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import onnxruntime
import sherpa_onnx
import soundfile
from piper import PiperVoice

from benchmarks.common import parser, report, sentences_in, word_errors, work_folder
from voicewright import api
from voicewright.core.audiofile import Audio

Speaker = Callable[[str], Audio]


def in_piper(model: Path) -> Speaker:
    """On one core."""
    voice, options = PiperVoice.load(model), onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    voice.session = onnxruntime.InferenceSession(model, options)

    def speak(text: str) -> Audio:
        chunks = [chunk.audio_float_array for chunk in voice.synthesize(text)]
        return Audio(np.concatenate(chunks), voice.config.sample_rate)

    return speak


def in_sherpa(model: Path) -> Speaker:
    is_old = sherpa_onnx.__version__.startswith("1.")
    reading = {"data_dir": "espeak-ng-data"} if is_old else {"lexicon": "lexicon.txt"}
    files = reading | {"tokens": "tokens.txt", "model": model.name}
    vits = sherpa_onnx.OfflineTtsVitsModelConfig(
        **{k: str(model.parent / v) for k, v in files.items()}
    )
    engine = sherpa_onnx.OfflineTts(
        sherpa_onnx.OfflineTtsConfig(sherpa_onnx.OfflineTtsModelConfig(vits))
    )
    return lambda text: Audio(np.array(engine.generate(text).samples), engine.sample_rate)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("voice", type=Path)
    arguments.add_argument("sentences", type=Path)
    arguments.add_argument("--peer", type=Path, help="the .onnx file of one of Piper's voices")
    arguments.add_argument("--no-word-errors", action="store_true")
    options = arguments.parse_args()
    voice, sentences = api.load_voice(options.voice), sentences_in(options.sentences)
    with work_folder(options.work) as work:
        api.export(options.voice, work / "export", to="piper")
        (model,) = (work / "export").glob("*.onnx")
        speakers = {"say": lambda text: Audio(voice.speak(text), voice.rate_hz)}
        speakers |= {"piper": in_piper(model), "sherpa": in_sherpa(model)}
        speakers |= {"peer": in_piper(options.peer)} if options.peer else {}
        report(
            megabytes=[round(own.stat().st_size / 1e6, 1) for own in (model, options.peer) if own]
        )
        for name, speak in speakers.items():
            started_s, speech = time.process_time(), list(map(speak, sentences))
            speed = sum(audio.seconds for audio in speech) / (time.process_time() - started_s)
            errors = None if options.no_word_errors else word_errors(sentences, speech)
            report(by=name, times_real_time=round(speed), word_errors=errors)
            (work / name).mkdir()
            for n, audio in enumerate(speech):
                soundfile.write(work / name / f"{n:03}.wav", *audio)


if __name__ == "__main__":
    main()
