"""Loading a voice and speaking with it."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Unpack, cast

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError
from ..corpus.takes import safe_name
from ..export.targets import write_speech
from ..text.ssml.reader import read_ssml
from ..voice.compatibility import require_hsmm, require_units
from ..voice.hsmm.voice import HsmmVoice
from ..voice.links import LEVEL_DB
from ..voice.live.goal import Goal
from ..voice.synthesis.chain import Manner
from ..voice.synthesis.output import narrated
from ..voice.synthesis.utterances import Part
from ..voice.timings import Speech, UnitTiming
from ..voice.voicefile import AnyVoice, model_of, read_voice
from ._controls import Controls, settled

if TYPE_CHECKING:
    from ..text.domain.domain import Domain
    from ._live import LiveSpeech, SpeechInNoise

_SHARED = ("rate", "pitch", "volume")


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
    def kind(self) -> str:
        return self._voice.kind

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
        from ..text.domain.domain import domain_from_json, load_domain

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

    def spoken_text(self, text: str, **controls: Unpack[Controls]) -> str:
        """Return ``text`` with the fillers that ``disfluency`` puts into it."""
        if controls.get("ssml"):
            raise InputError("--print-text reads plain text. Leave out --ssml.")
        front_end = self._manner(controls).front_end or self._voice.front_end
        return front_end.diction.insert_fillers(text, front_end.lexicon)

    def units(self, text: str, **controls: Unpack[Controls]) -> list[UnitTiming]:
        """Return where each half-phone of a `units` voice's speech lies, and is taken from."""
        require_units(self._voice, "A list of units")
        return [unit for speech in self.timed(text, **controls) for unit in speech.units]

    def stream(self, text: str, **controls: Unpack[Controls]) -> Iterator[Floats]:
        """Yield blocks of samples as they are made. Text with no words yields none."""
        return (speech.samples for speech in self._narrated(text, controls, is_timed=False))

    def timed(self, text: str, **controls: Unpack[Controls]) -> Iterator[Speech]:
        """Yield the blocks of `stream`, with when their words, phones and marks come."""
        return self._narrated(text, controls, is_timed=True)

    def speak(self, text: str, **controls: Unpack[Controls]) -> Floats:
        """Return all the samples, shape (n_samples,)."""
        return np.concatenate([np.zeros(0, np.float32), *self.stream(text, **controls)])

    def write(
        self,
        text: str,
        target: str | Path | BinaryIO,
        *,
        format: str | None = None,
        **controls: Unpack[Controls],
    ) -> float:
        """Write to a path or an open file, and return the seconds.

        The ``format`` is that of the path's ending, or else 16-bit WAV.
        """
        return write_speech(self.stream(text, **controls), target, self.rate_hz, format)

    def live(
        self,
        text: str,
        *,
        target: float = Goal.target,
        motivation: float = Goal.motivation,
        mode: str = Goal.mode,
        low_latency: bool = False,
        level_db: float = LEVEL_DB,
        noise_rate_hz: int | None = None,
        **controls: Unpack[Controls],
    ) -> "LiveSpeech":
        """Begin speech that is made as it is asked for, and adapts to the noise that it hears."""
        from ._live import LiveSpeech

        goal, parts = Goal(target, motivation, mode, low_latency), self._live(controls)
        return LiveSpeech(*parts, text, goal, level_db, noise_rate_hz or self.rate_hz)

    def in_noise(
        self,
        text: str,
        noise: str | Path | tuple[Floats, int],
        *,
        snr: float | None = None,
        target: float = Goal.target,
        motivation: float = Goal.motivation,
        mode: str = Goal.mode,
        low_latency: bool = False,
        **controls: Unpack[Controls],
    ) -> "SpeechInNoise":
        """Speak into a recording of noise, or its samples and rate, ``snr`` dB under the voice."""
        from ._live import spoken_in_noise

        goal = Goal(target, motivation, mode, low_latency)
        return spoken_in_noise(*self._live(controls), text, goal, noise, snr)

    def _narrated(self, text: str, controls: Controls, *, is_timed: bool) -> Iterator[Speech]:
        manner = self._manner(controls)
        if controls.get("ssml"):
            parts = self._marked_parts(text, manner, controls)
        else:
            parts = [Part.plain(self._voice, manner, text, keeps_offsets=is_timed)]
        return narrated(parts, self.rate_hz, is_timed=is_timed)

    def _marked_parts(self, document: str, manner: Manner, controls: Controls) -> list[Part]:
        """The other voices share only the rate, the pitch and the volume."""
        shared = cast(Controls, {key: own for key, own in controls.items() if key in _SHARED})
        speakers: dict[str | None, tuple[AnyVoice, Manner]] = {None: (self._voice, manner)}
        for name, given in (controls.get("voices") or {}).items():
            other = given if isinstance(given, Voice) else load_voice(given)
            speakers[name] = other._voice, manner if other is self else other._manner(shared)
        languages = {name: voice.language for name, (voice, _) in speakers.items()}
        return [Part.marked(*speakers[own.voice], own) for own in read_ssml(document, languages)]

    def _live(self, controls: Controls) -> tuple[HsmmVoice, Manner]:
        self._learn_contrast()
        voice = require_hsmm(self._voice, "This voice", "--noise")
        if controls.get("ssml") or controls.get("volume"):
            raise InputError("--noise sets the level itself, and takes no --ssml or --volume.")
        manner = self._manner(controls, is_live=True)
        if manner.pace.method == "wsola":
            raise InputError(
                "wsola needs a whole sentence, so --noise cannot use it. Leave it out."
            )
        if manner.expression.style:
            raise InputError(
                "A style needs a whole sentence, so --noise cannot use one. Leave it out."
            )
        return voice, manner

    def _manner(self, controls: Controls, *, is_live: bool = False) -> Manner:
        needs_contrast = is_live or bool(controls.get("clarity"))

        def opened(other: "Voice | str | Path") -> tuple[AnyVoice, str]:
            loaded = other if isinstance(other, Voice) else load_voice(other)
            if needs_contrast and other in (self, controls.get("towards")):
                loaded._learn_contrast()
            return loaded._voice, loaded._name

        return settled(opened(self)[0], controls, opened)

    def _learn_contrast(self) -> None:
        """A voice from before the clarity control learns it when it is first asked for."""
        if isinstance(self._voice, HsmmVoice) and not self._voice.contrast:
            from ..train.hsmm.contrast import learn_contrast

            self._voice = learn_contrast(self._voice)


def load_voice(path: str | Path) -> Voice:
    # A speaker whom nobody named goes by the name of the corpus's folder, or of the file.
    place = Path(path).resolve()
    name = place.parent.parent.name if place.parent.name == "voices" else place.stem
    return Voice(read_voice(Path(path)), safe_name(name), str(path))


def say(voice: str | Path, text: str, output: str | Path, **controls: Unpack[Controls]) -> float:
    """Speak ``text`` into an audio file, and return its seconds."""
    return load_voice(voice).write(text, output, **controls)
