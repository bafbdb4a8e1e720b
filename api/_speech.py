"""Loading a voice and speaking with it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..core.arrays import Floats
from ..core.audiofile import write_wav
from ..core.errors import NothingToSayError
from ..core.files import atomic_file
from ..corpus.takes import safe_name
from ..voice.speaking import HsmmVoice
from ..voice.voicefile import read_voice
from ._targets import refuse_wrong_target


class Voice:
    """Get one from `load_voice`. Samples are mono float32, within ±1."""

    def __init__(self, voice: HsmmVoice) -> None:
        self._voice = voice

    @property
    def rate_hz(self) -> int:
        return self._voice.spec.rate_hz

    @property
    def language(self) -> str:
        return self._voice.language

    @property
    def provenance(self) -> Mapping[str, Any]:
        """The speaker, credit and licence, and the settings and packages that made the voice."""
        return self._voice.provenance

    def stream(self, text: str) -> Iterator[Floats]:
        """Yield blocks of samples as they are made. Text with no words yields none."""
        return self._voice.stream(text)

    def speak(self, text: str) -> Floats:
        """Return all the samples, shape (n_samples,)."""
        return np.concatenate([np.zeros(0, np.float32), *self.stream(text)])

    def write(self, text: str, target: str | Path | BinaryIO) -> float:
        """Write 16-bit WAV to a path or an open file, and return its seconds."""
        if isinstance(target, str | Path):
            refuse_wrong_target(Path(target))
        blocks = self.stream(text)
        first = next(blocks, None)
        if first is None:
            raise NothingToSayError("The text has no word to say. Give some words.")
        if not isinstance(target, str | Path):
            return write_wav(target, chain([first], blocks), self.rate_hz) / self.rate_hz
        with atomic_file(Path(target), durable=False) as file:
            return write_wav(file, chain([first], blocks), self.rate_hz) / self.rate_hz


def load_voice(path: str | Path) -> Voice:
    voice, place = read_voice(Path(path)), Path(path).resolve()
    if voice.provenance.get("speaker") == "":
        # A speaker whom nobody named goes by the name of the corpus's folder, or of the file.
        name = place.parent.parent.name if place.parent.name == "voices" else place.stem
        voice = replace(voice, provenance={**voice.provenance, "speaker": safe_name(name)})
    return Voice(voice)


def say(voice: str | Path, text: str, output: str | Path) -> float:
    """Speak ``text`` into a WAV file, and return its seconds."""
    return load_voice(voice).write(text, output)
