"""Word errors by a recogniser, and predicted MOS. Each model needs an extra to be installed."""

import contextlib
import importlib.util
import io
import re
import sys
import types
from collections.abc import Callable, Sequence

import numpy as np

from ..core.arrays import Floats
from ..core.audiofile import Audio
from ..core.edits import count_edits
from ..core.errors import InputError
from ..core.progress import Progress
from ..voice.protocol import AnyVoice
from ..voice.synthesis.output import speak

_RATE_HZ = 16000
# It has no language model, so it cannot guess its way past a badly spoken word.
_RECOGNISER = "facebook/wav2vec2-base-960h"
_PADDING_S = 0.2
_OPINION_RMS = 0.05
_OPINION_SENTENCES = 40


def predict_scores(
    voice: AnyVoice,
    sentences: Sequence[str],
    progress: Progress,
    *,
    word_errors: bool,
    opinion: bool,
) -> dict[str, float]:
    if word_errors and not voice.language.startswith("en"):
        raise InputError("The recogniser knows English only. Leave out --word-errors.")
    recognise = load_recogniser() if word_errors else None
    predict_mos = load_mos_predictor() if opinion else None
    said = [(text, [w.text for w in voice.front_end.words(text)]) for text in sentences]
    said = [pair for pair in said if pair[1]]
    said = said if word_errors else said[: _OPINION_SENTENCES * opinion]
    n_errors = n_words = 0
    opinions: list[float] = []
    for text, words in progress.track(said, label="judge", total=len(said)):
        audio = Audio(speak(voice, text), voice.spec.rate_hz)
        samples = audio.resample(_RATE_HZ).samples
        if recognise:
            wanted = normalise_words(" ".join(words))
            n_errors += sum(count_edits(wanted, normalise_words(recognise(samples))))
            n_words += len(wanted)
        if predict_mos and len(opinions) < _OPINION_SENTENCES:
            opinions.append(predict_mos(samples))
    scores = {"word_errors_percent": round(100 * n_errors / n_words, 1)} if n_words else {}
    return scores | ({"opinion": round(float(np.mean(opinions)), 2)} if opinions else {})


def normalise_words(text: str) -> list[str]:
    return re.findall(r"\w+", text.lower().replace("'", ""))


def _require(extra: str, *packages: str) -> None:
    if missing := [name for name in packages if importlib.util.find_spec(name) is None]:
        raise InputError(
            f"This score needs {' and '.join(missing)}. Run: pip install 'voicewright[{extra}]'"
        )


def load_recogniser() -> Callable[[Floats], str]:
    _require("asr", "torch", "transformers")
    import transformers

    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    try:
        model = transformers.pipeline("automatic-speech-recognition", _RECOGNISER)
    except OSError:
        raise InputError(f"Cannot download the model {_RECOGNISER}. Check the network.") from None
    return lambda samples: str(model(np.pad(samples, round(_PADDING_S * _RATE_HZ)))["text"])


def load_mos_predictor() -> Callable[[Floats], float]:
    _require("mos", "torch", "distillmos")
    import torch

    # Distill-MOS imports torchaudio only to read files, which we never ask of it.
    lacks_torchaudio = importlib.util.find_spec("torchaudio") is None
    if lacks_torchaudio:
        sys.modules["torchaudio"] = types.ModuleType("torchaudio")
    import distillmos

    if lacks_torchaudio:
        del sys.modules["torchaudio"]
    with contextlib.redirect_stdout(io.StringIO()):
        model = distillmos.ConvTransformerSQAModel().eval()

    def predict_mos(samples: Floats) -> float:
        scaled = samples * (_OPINION_RMS / np.sqrt(np.mean(np.square(samples))))
        with torch.no_grad():
            return float(model(torch.from_numpy(scaled)[None].float()).item())

    return predict_mos
