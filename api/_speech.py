"""Loading a voice and speaking with it."""

from collections.abc import Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Unpack

import numpy as np

from ..core.arrays import Floats
from ..core.audiofile import write_wav
from ..core.errors import InputError, NothingToSayError
from ..core.files import atomic_file
from ..corpus.takes import safe_name
from ..voice.controls import at_length, controlled
from ..voice.speaking import HsmmVoice
from ..voice.voicefile import AnyVoice, model_of, read_voice
from ._controls import Controls, settled
from ._targets import refuse_wrong_target

if TYPE_CHECKING:
    from ..text.domain import Domain
    from ..voice.units.speaking import UnitsVoice, UnitTiming


class Voice:
    """Get one from `load_voice`. Samples are mono float32, within ±1.

    With ``strict``, a `units` voice refuses a text that has a word which was never recorded.
    """

    def __init__(self, voice: AnyVoice, speaker: str = "", name: str = "") -> None:
        self._name = name
        self._voice = voice
        self._speaker = speaker
        self._domains: dict[str | Path | None, Domain] = {}

    @property
    def rate_hz(self) -> int:
        return self._voice.spec.rate_hz

    @property
    def language(self) -> str:
        return self._voice.language

    @property
    def provenance(self) -> Mapping[str, Any]:
        """The speaker, credit and licence, and the corpus, settings and packages that made it."""
        recorded = self._voice.provenance
        return {**recorded, "speaker": recorded.get("speaker") or self._speaker}

    def prompt_text(
        self,
        prompt: str,
        slots: Mapping[str, str] | None = None,
        *,
        domain: str | Path | None = None,
    ) -> str:
        """Return the words of a prompt of ``domain``, or else of the voice's own domain."""
        from ..text.domain import domain_from_json, load_domain

        language, own = self._voice.front_end.language, model_of(self._voice).domain
        if domain not in self._domains:
            if domain:
                self._domains[domain] = load_domain(domain, language)
            elif own:
                self._domains[domain] = domain_from_json(own, language)
            else:
                raise InputError(
                    "This voice holds no domain. Give --domain FILE, or set `domain` in "
                    "corpus.yaml and build again."
                )
        return self._domains[domain].text(prompt, slots or {})

    def units(self, text: str, **controls: Unpack[Controls]) -> list["UnitTiming"]:
        """Return where each half-phone of a `units` voice's speech lies, and is taken from."""
        voice, timings, offset_s = self._selecting("--timings"), [], 0.0
        rate = settled(voice, controls, self._opened)[0].rate
        for samples, units in voice.sentences(text, is_strict=controls.get("strict", False)):
            timings += [
                u._replace(
                    start_s=round((offset_s + u.start_s) / rate, 3),
                    end_s=round((offset_s + u.end_s) / rate, 3),
                )
                for u in units
            ]
            offset_s += len(samples) / self.rate_hz
        return timings

    def stream(self, text: str, **controls: Unpack[Controls]) -> Iterator[Floats]:
        """Yield blocks of samples as they are made. Text with no words yields none."""
        pace, blend = settled(self._voice, controls, self._opened)
        is_strict = controls.get("strict", False)
        if isinstance(self._voice, HsmmVoice) and not is_strict:
            return controlled(self._voice, text, pace, blend)
        sentences = self._selecting("--strict").sentences(text, is_strict=is_strict)
        return (at_length(s.samples, self.rate_hz, len(s.samples) / pace.rate) for s in sentences)

    def speak(self, text: str, **controls: Unpack[Controls]) -> Floats:
        """Return all the samples, shape (n_samples,)."""
        return np.concatenate([np.zeros(0, np.float32), *self.stream(text, **controls)])

    def write(
        self, text: str, target: str | Path | BinaryIO, **controls: Unpack[Controls]
    ) -> float:
        """Write 16-bit WAV to a path or an open file, and return its seconds."""
        if isinstance(target, str | Path):
            refuse_wrong_target(Path(target))
        blocks = self.stream(text, **controls)
        first = next(blocks, None)
        if first is None:
            raise NothingToSayError("The text has no word to say. Give some words.")
        if not isinstance(target, str | Path):
            return write_wav(target, chain([first], blocks), self.rate_hz) / self.rate_hz
        with atomic_file(Path(target), durable=False) as file:
            return write_wav(file, chain([first], blocks), self.rate_hz) / self.rate_hz

    @staticmethod
    def _opened(other: "Voice | str | Path") -> tuple[AnyVoice, str]:
        loaded = other if isinstance(other, Voice) else load_voice(other)
        return loaded._voice, loaded._name

    def _selecting(self, option: str) -> "UnitsVoice":
        if isinstance(self._voice, HsmmVoice):
            raise InputError(
                f"{option} is for a voice of kind units, and this is of kind hsmm. Build one with "
                "--voice units, or leave the option out."
            )
        return self._voice


def load_voice(path: str | Path) -> Voice:
    # A speaker whom nobody named goes by the name of the corpus's folder, or of the file.
    place = Path(path).resolve()
    name = place.parent.parent.name if place.parent.name == "voices" else place.stem
    return Voice(read_voice(Path(path)), safe_name(name), str(path))


def say(voice: str | Path, text: str, output: str | Path, **controls: Unpack[Controls]) -> float:
    """Speak ``text`` into a WAV file, and return its seconds."""
    return load_voice(voice).write(text, output, **controls)
