"""Loading a voice and speaking with it."""

from collections.abc import Iterator, Mapping
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Unpack

import numpy as np

from ..core.ahead import count_cores
from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.files import hash_file, hash_values
from ..core.progress import SILENT, Progress
from ..export.targets import write_speech
from ..export.voices import name_speaker
from ..text.documents import reader
from ..text.documents.document import Document
from ..text.proofreading import Pronounced, count_words, remark_on_silent
from ..text.ssml.annotation import SsmlText
from ..text.ssml.reader import OfferedVoice, read_ssml
from ..voice.controls.request import prepare_controls
from ..voice.controls.table import CONTROLS, Keywords
from ..voice.controls.volume import LEVEL_DB
from ..voice.kinds import CONTRAST, RECORDED_UNITS, STATES, has_ability, require_ability
from ..voice.links import Controls
from ..voice.live.goal import Goal
from ..voice.protocol import AnyVoice
from ..voice.synthesis.output import stream_speech, usual_pitch_hz
from ..voice.synthesis.utterances import Script, Turn, read_sentences
from ..voice.timings import Speech, UnitTiming
from ..voice.voicefile import read_voice

if TYPE_CHECKING:
    from ..export.audiobook import BookChapter
    from ..text.domain.domain import Domain
    from ..voice.description import Description
    from ._live import LiveSpeech, SpeechInNoise

Text = str | Document


class Voice:
    """Get one from `load_voice`. Samples are mono float32, within ±1.

    With ``strict``, a `units` voice refuses a text that has a word which was never recorded.
    """

    def __init__(self, voice: AnyVoice, speaker: str = "", name: str = "", jobs: int = 1) -> None:
        self._jobs = jobs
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

        language, own = self._voice.front_end.language, self._voice.domain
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

    def spoken_text(self, text: str, **controls: Unpack[Keywords]) -> str:
        """Return ``text`` with the fillers that ``disfluency`` puts into it."""
        if controls.get("ssml"):
            raise InputError("--print-text reads plain text. Leave out --ssml.")
        front_end = self._prepare(controls).front_end
        return front_end.diction.insert_fillers(text, front_end.lexicon)

    def spoken_words(self, text: Text, **controls: Unpack[Keywords]) -> Iterator[str]:
        """Yield each sentence as the words that would be said, with the marks of its pauses."""
        for source in read_sentences(self._read(text, controls, is_timed=False).turns):
            yield " ".join(word.text + word.end for word in source.annotated.words)

    def guessed_words(self, text: Text, **controls: Unpack[Keywords]) -> list[Pronounced]:
        """Return the words that no lexicon or rule has, the commonest first."""
        script = self._read(text, controls, is_timed=False)
        sources = read_sentences([turn for turn in script.turns if turn.voice is script.voice])
        words = (word for source in sources for word in source.annotated.words if word.guessed)
        return sorted(count_words(words, script.controls.front_end), key=lambda own: -own.times)

    def remarks(self, text: Text, **controls: Unpack[Keywords]) -> list[str]:
        """Return what would be skipped or not heeded, such as code, emoji or parts of SSML."""
        script = self._read(text, controls, is_timed=False)
        texts = [text] if isinstance(text, str) else (block.text for block in text.blocks())
        return [*script.remarks, *remark_on_silent(texts, script.controls.front_end.lexicon)]

    def write_book(
        self,
        text: Text,
        target: str | Path,
        *,
        format: str = "wav",
        progress: Progress = SILENT,
        **controls: Unpack[Keywords],
    ) -> "list[BookChapter]":
        """Write an .m4b file with chapters, or else a folder with a file in ``format`` for each."""
        from ..export.audiobook import Narrator, write_chapters, write_m4b

        document = (
            reader.parse_document(text, controls.get("markup")) if isinstance(text, str) else text
        )
        given = {
            name: hash_file(Path(own))
            if isinstance(own, str | Path) and Path(own).is_file()
            else getattr(own, "_name", str(own))
            for name, own in controls.items()
        }
        key = hash_values(given, self._voice.front_end.lexicon.user_entries)
        narrator = Narrator(partial(self.stream, **controls), self.rate_hz, key)
        if Path(target).suffix.lower() == ".m4b":
            return write_m4b(document, Path(target), narrator, progress)
        return write_chapters(document, Path(target), format, narrator, progress)

    def units(self, text: Text, **controls: Unpack[Keywords]) -> list[UnitTiming]:
        """Return where each half-phone of a `units` voice's speech lies, and is taken from."""
        require_ability(self._voice, RECORDED_UNITS, "a list of units")
        return [unit for speech in self.timed(text, **controls) for unit in speech.units]

    def stream(self, text: Text, **controls: Unpack[Keywords]) -> Iterator[Floats]:
        """Yield blocks of samples as they are made. Text with no words yields none."""
        return (speech.samples for speech in self._stream(text, controls, is_timed=False))

    def timed(self, text: Text, **controls: Unpack[Keywords]) -> Iterator[Speech]:
        """Yield the blocks of `stream`, with when their words, phones and marks come."""
        return self._stream(text, controls, is_timed=True)

    def speak(self, text: Text, **controls: Unpack[Keywords]) -> Floats:
        """Return all the samples, shape (n_samples,)."""
        return np.concatenate([np.zeros(0, np.float32), *self.stream(text, **controls)])

    def write(
        self,
        text: Text,
        target: str | Path | BinaryIO,
        *,
        format: str | None = None,
        **controls: Unpack[Keywords],
    ) -> float:
        """Write to a path or an open file, and return the seconds.

        The ``format`` is that of the path's ending, or else 16-bit WAV.
        """
        return write_speech(self.stream(text, **controls), target, self.rate_hz, format)

    def live(
        self,
        text: Text,
        *,
        target: float = Goal.target,
        motivation: float = Goal.motivation,
        mode: str = Goal.mode,
        low_latency: bool = False,
        level_db: float = LEVEL_DB,
        noise_rate_hz: int | None = None,
        **controls: Unpack[Keywords],
    ) -> "LiveSpeech":
        """Begin speech that is made as it is asked for, and adapts to the noise that it hears."""
        from ._live import LiveSpeech

        goal = Goal(target, motivation, mode, low_latency)
        script = self._read(text, controls, is_timed=True, goal=goal)
        return LiveSpeech(script, goal, level_db, noise_rate_hz or self.rate_hz)

    def in_noise(
        self,
        text: Text,
        noise: str | Path | tuple[Floats, int],
        *,
        snr: float | None = None,
        target: float = Goal.target,
        motivation: float = Goal.motivation,
        mode: str = Goal.mode,
        low_latency: bool = False,
        **controls: Unpack[Keywords],
    ) -> "SpeechInNoise":
        """Speak into a recording of noise, or its samples and rate, ``snr`` dB under the voice."""
        from ._live import SpeechInNoise

        goal = Goal(target, motivation, mode, low_latency)
        return SpeechInNoise(self._read(text, controls, is_timed=True, goal=goal), goal, noise, snr)

    def _stream(
        self, text: Text, options: Mapping[str, Any], *, is_timed: bool
    ) -> Iterator[Speech]:
        turns = self._read(text, options, is_timed=is_timed).turns
        return stream_speech(turns, self.rate_hz, is_timed, self._jobs)

    def _read(
        self, text: Text, options: Mapping[str, Any], *, is_timed: bool, goal: Goal | None = None
    ) -> Script:
        if goal and goal.mode == "contrast":
            require_ability(self._voice, CONTRAST, "--mode contrast")
        controls = self._prepare(options, is_live=bool(goal))
        if not options.get("ssml"):
            if isinstance(text, str):
                markup = options.get("markup") or reader.guess_markup(text)
                text = text if markup == reader.PLAIN else reader.parse_document(text, markup)
            turn = Turn.from_text(self._voice, controls, text, keeps_offsets=is_timed)
            return Script(
                self._voice, controls, [turn], () if isinstance(text, str) else text.remarks
            )
        if options.get("markup") or not isinstance(text, str):
            raise InputError("SSML is a markup of its own. Leave out --ssml, or --markup.")
        shared = {name: value for name, value in options.items() if CONTROLS[name].is_shared}
        speakers: dict[str | None, tuple[AnyVoice, Controls]] = {None: (self._voice, controls)}
        for name, given in (options.get("voices") or {}).items():
            other = given if isinstance(given, Voice) else load_voice(given)
            own = controls if other is self else other._prepare(shared, is_live=bool(goal))
            speakers[name] = other._voice, own
        offered = {
            name: OfferedVoice(voice.language, cache(partial(usual_pitch_hz, voice)))
            for name, (voice, _) in speakers.items()
        }
        segments, remarks = read_ssml(text, offered)
        turns = [Turn.from_ssml(*speakers[segment.voice], segment) for segment in segments]
        remarks += [
            r for turn in turns if isinstance(turn.text, SsmlText) for r in turn.text.remarks
        ]
        return Script(self._voice, controls, turns, remarks)

    def _prepare(self, options: Mapping[str, Any], *, is_live: bool = False) -> Controls:
        needs_contrast = is_live or options.get("clarity")

        def open_voice(given: Any) -> tuple[AnyVoice, str]:
            other = given if isinstance(given, Voice) else load_voice(given)
            if needs_contrast and given in (self, options.get("towards")):
                other._learn_contrast()
            return other._voice, other._name

        return prepare_controls(open_voice(self)[0], options, open_voice)

    def _learn_contrast(self) -> None:
        """A voice from before the clarity control learns it when it is first asked for."""
        voice: Any = self._voice
        if has_ability(voice, STATES) and not voice.contrast:
            from ..train.hsmm.contrast import learn_contrast

            self._voice = learn_contrast(voice)


def load_voice(path: str | Path, *, jobs: int | None = 1) -> Voice:
    """``default`` is the shipped voice, unless a file has that name.

    It speaks ``jobs`` sentences of a text at once. None is one for each core.
    """
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs is {jobs}. Give 1 or more, or None for every core.")
    voice = read_voice(Path(path))
    return Voice(voice, name_speaker(Path(path)), str(path), jobs or count_cores())


def read_document(
    path: str | Path, *, markup: str | None = None, progress: Progress = SILENT
) -> Document:
    """Read an EPUB, HTML, Markdown or plain file, to give to a voice in place of a text."""
    return reader.read_document(Path(path), markup, progress)


def describe_voice(path: str | Path) -> "Description":
    from ..voice.description import describe

    return describe(read_voice(Path(path)), name_speaker(Path(path)))


def say(voice: str | Path, text: str, output: str | Path, **controls: Unpack[Keywords]) -> float:
    """Speak ``text`` into an audio file, and return its seconds."""
    return load_voice(voice).write(text, output, **controls)
