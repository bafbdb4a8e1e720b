"""The files of a Piper voice, and those that sherpa-onnx wants beside them."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import espeakng_loader
from onnx import ModelProto, helper

from ...core.errors import InputError
from ...core.progress import Progress
from ...corpus.takes import safe_name
from ...text.g2p.espeak import voices
from ...text.g2p.lexicon import dictionary_words
from ...text.phones import Phone, phone_from_ipa
from ...voice.controls.table import CONTROLS
from ...voice.description import describe
from ...voice.neural.voice import NeuralVoice
from ..targets import write_folder
from .contexts import encode_phones, read_phones
from .controls import BakedControls, apply_controls, bake_controls
from .frames import generate_frames, stretch_frames
from .graph import FLOAT, INT64, Graph, Tensor
from .symbols import END, START, SYMBOLS, Spelling
from .vocoder import set_level, vocode

_INPUTS: dict[str, tuple[int, list[Any]]] = {
    "input": (INT64, [1, "symbols"]),
    "input_lengths": (INT64, [1]),
    "scales": (FLOAT, [3]),
}
# Piper's usual scales, at which the voice speaks as `say` has it.
_SCALES = {"noise_scale": 0.667, "length_scale": 1.0, "noise_w": 0.8}


def export(
    voice: NeuralVoice, speaker: str, target: Path, text: None, progress: Progress, **controls: Any
) -> int:
    language = voice.front_end.language
    if not language.has_espeak:
        raise InputError(
            f"Piper reads text with espeak-ng, which lacks the language {language.code}. Speak "
            "this voice with `voicewright serve`, which answers Piper's clients."
        )
    if voice.networks.phone_encoder.categories:
        raise InputError(
            "This voice reads syntax or categorical positions, which Piper cannot give it. Export "
            "one that was built with --voice neural."
        )
    if voice.front_end.lexicon.user_entries:
        progress.remark("Piper pronounces by espeak-ng, so the voice's own lexicon is left out.")
    return write_folder(target, _files(voice, speaker, bake_controls(voice, controls), progress))


def make_spelling(voice: NeuralVoice) -> Spelling:
    """A voice from a base knows other languages' phones too, which its own must not be read as."""
    language, known = voice.front_end.language, voice.networks.phone_encoder.phones
    usual: set[Phone] = {language.segment(name).phone for name in language.dictionary_phones}
    if not usual and (heard := voice.front_end.diction.phone_model):
        usual = {phone_from_ipa(own) for own in heard.symbols if own not in ".#"}
    return Spelling(language, known, usual or known)


def make_model(voice: NeuralVoice, baked: BakedControls) -> ModelProto:
    graph, spelling = Graph(), make_spelling(voice)
    edges = [[SYMBOLS.index(own)] for own in (START, END)]
    ids = Tensor(graph, "input").cast(FLOAT).reshape(-1).clip(0, len(SYMBOLS) - 1)
    phones = read_phones(graph.join([edges[0], ids, edges[1]]), spelling)
    inputs = encode_phones(phones, spelling, voice.networks.phone_encoder)
    noise, length = (Tensor(graph, "scales").cut(n, n + 1).sum() for n in (0, 1))
    frames = generate_frames(voice, inputs, phones.is_pause, noise / _SCALES["noise_scale"])
    slowest, fastest = CONTROLS["rate"].limits
    frames = stretch_frames(
        apply_controls(frames, baked, voice), baked.stretch * length.clip(1 / fastest, 1 / slowest)
    )
    # A text with no phone is one pause, whose hiss must not be raised to the level of speech.
    samples = set_level(vocode(frames, voice.spec)) * (phones.is_pause.length > 1)
    return graph.model(_INPUTS, samples.reshape(1, 1, 1, -1), [1, 1, 1, "samples"])


def _files(
    voice: NeuralVoice, speaker: str, baked: BakedControls, progress: Progress
) -> Iterator[tuple[str, str | bytes]]:
    about, code = describe(voice, speaker), voice.front_end.language.espeak_code
    family, _, region = code.partition("-")
    locale = f"{family}_{region.upper()}" if len(region) == 2 else family
    speaker = safe_name(about.speaker).replace("-", "_")
    model, name = make_model(voice, baked), f"{locale}-{speaker}-medium.onnx"
    facts = {"model_type": "vits", "comment": "piper", "language": locale, "voice": code}
    facts |= {"has_espeak": "1", "n_speakers": "1", "sample_rate": str(about.rate_hz)}
    helper.set_model_props(model, facts)
    settings = {
        "dataset": speaker,
        "audio": {"sample_rate": about.rate_hz, "quality": "medium"},
        "language": {"code": locale, "family": family},
        "espeak": {"voice": code},
        "inference": _SCALES,
        "phoneme_type": "espeak",
        "phoneme_map": {},
        "phoneme_id_map": {symbol: [n] for n, symbol in enumerate(SYMBOLS)},
        "num_symbols": len(SYMBOLS),
        "num_speakers": 1,
        "speaker_id_map": {},
    }
    credits = [(about.credit, about.licence), *((own.credit, own.licence) for own in about.sources)]
    yield name, model.SerializeToString()
    yield f"{name}.json", json.dumps(settings, indent=1) + "\n"
    yield "tokens.txt", "".join(f"{symbol} {n}\n" for n, symbol in enumerate(SYMBOLS))
    yield "MODEL_CARD", "".join(f"{'. '.join(filter(None, own))}\n" for own in credits if any(own))
    yield from _espeak_data(code)
    if words := dictionary_words(voice.front_end.language):
        tracked = progress.track(words, label="lexicon", total=len(words))
        yield "lexicon.txt", "".join(_lexicon_lines(make_spelling(voice), tracked))
    else:
        progress.remark("This language has no word list, which sherpa-onnx 2 needs. Use version 1.")


def _lexicon_lines(spelling: Spelling, words: Iterable[str]) -> Iterator[str]:
    """From its version 2, sherpa-onnx has no espeak-ng, and looks words up in these."""
    for word in words:
        # A function word by itself would be stressed.
        weak = word in spelling.language.word_classes and spelling.spell(word, "{} cat")
        if symbols := weak or spelling.spell(word):
            yield f"{word} {' '.join(symbols)}\n"


def _espeak_data(code: str) -> Iterator[tuple[str, bytes]]:
    """Only this language, and English, in which espeak-ng starts and reads foreign words."""
    folder = Path(espeakng_loader.get_data_path())
    files = [Path("lang", voices()[own].decode()) for own in (code, "en", "en-us")]
    for file in list(files):
        named = [
            line.split()[1]
            for line in (folder / file).read_text("utf-8").splitlines()
            if line.startswith("dictionary ")
        ]
        files += [Path(f"{own}_dict") for own in named or [file.name.partition("-")[0].lower()]]
    for file in [*map(Path, ("intonations", "phondata", "phonindex", "phontab")), *files]:
        yield Path("espeak-ng-data", file).as_posix(), (folder / file).read_bytes()
