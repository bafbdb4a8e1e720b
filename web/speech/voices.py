"""The voices that a server speaks with, which requests know by name alone."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

from ...api._speech import Voice
from ...configs.yamlfile import SHIPPED, suggestion
from ...core.arrays import Floats
from ...core.encoding import FORMATS, encode_blocks, resample
from ...core.errors import InputError, NothingToSayError
from ...core.progress import SILENT, Progress
from ...text.frontend import FrontEnd
from ...text.g2p.lexicon import read_lexicon
from ...text.language.tags import match_language
from ...voice.controls.table import FLAG, NUMBER, VOICE
from ...voice.voicefile import read_voice
from .requests import SERVED

OPENAI_PCM_HZ = 24000
# Many programs can ask only for one of OpenAI's voices.
_NAMES_OF_THE_FIRST = (
    "", "alloy", "ash", "ballad", "cedar", "coral", "echo", "fable", "marin", "nova", "onyx",
    "sage", "shimmer", "verse",
)  # fmt: skip
_SHIPPED = {
    name: sorted(path.stem for path in (SHIPPED / control.shipped).glob("*.yaml"))
    for name, control in SERVED.items()
    if control.shipped
}
_TRIAL_VALUE = 0.5
_OPENING_S = 0.5
# A figure and a word that no lexicon has, so that all of the front end loads.
_WARMING_TEXT = "It is 5, Zorblat."


@dataclass
class ServedVoice:
    """``controls`` are those that the voice has, each with its usual value or its choices."""

    name: str
    voice: Voice
    front_end: FrontEnd
    controls: dict[str, float | list[str]] = field(default_factory=dict)
    lexicon: Path | None = None

    @property
    def locale(self) -> str:
        """The language as Piper writes it: en_US."""
        language, *rest = self.voice.language.split("-")
        return f"{language}_{rest[0].upper()}" if rest and len(rest[0]) == 2 else language


class Voices:
    """The first is the default. The ``lexicon`` is for the voices of its language."""

    def __init__(
        self, paths: Sequence[Path], lexicon: Path | None = None, progress: Progress = SILENT
    ) -> None:
        self.all: dict[str, ServedVoice] = {}
        self._progress = progress
        for name, path in zip(_names(paths), paths, strict=True):
            voice = read_voice(path)
            self.all[name] = ServedVoice(name, Voice(voice, name, name), voice.front_end)
        first = self.named("").front_end.language
        if lexicon:
            read_lexicon(lexicon, first, progress)
        for served in self.all.values():
            served.lexicon = lexicon if served.front_end.language.shares_phone_set(first) else None

    def named(self, name: str) -> ServedVoice:
        if name not in self.all and name in _NAMES_OF_THE_FIRST:
            return next(iter(self.all.values()))
        if name not in self.all:
            raise InputError(f"There is no voice `{name}`. {suggestion(name, list(self.all))}")
        return self.all[name]

    def speaking(self, locale: str) -> ServedVoice:
        """Return the first voice of that language and region, or else of that language."""
        voices = list(self.all.values())
        locales = [served.locale for served in voices]
        if (index := match_language(locale, locales, n_subtags=2)) is not None:
            return voices[index]
        known = dict.fromkeys(locales)
        raise InputError(f"No voice speaks `{locale}`. Choose from: {', '.join(known)}.")

    def _blocks(
        self, served: ServedVoice, text: str, controls: Mapping[str, Any]
    ) -> Iterator[Floats]:
        """Nothing is done until the first is asked for, which is the scheduler's to do."""
        options = {**controls, "lexicon": served.lexicon}
        for name, value in controls.items():
            if SERVED[name].form == VOICE:
                options[name] = self.named(value).voice
            if name in _SHIPPED and value not in _SHIPPED[name]:
                raise InputError(
                    f"There is no {name} `{value}`. {suggestion(value, _SHIPPED[name])}"
                )
        if controls.get("ssml"):
            options["voices"] = {name: own.voice for name, own in self.all.items()}
        yield from served.voice.stream(text, **options)
        for remark in served.voice.remarks(text, **options):
            self._progress.remark(remark)

    def audio(
        self,
        served: ServedVoice,
        text: str,
        controls: Mapping[str, Any],
        format: str,
        rate_hz: int = 0,
    ) -> Iterator[bytes]:
        """Whatever can be refused is refused before the first bytes."""
        blocks, own_hz = self._blocks(served, text, controls), served.voice.rate_hz
        if (first := next(blocks, None)) is None:
            raise NothingToSayError
        # The opening leaves while the rest of its sentence is still being encoded.
        cut = round(_OPENING_S * own_hz)
        parts = filter(len, chain([first[:cut], first[cut:]], blocks))
        rate_hz = rate_hz or own_hz
        yield from encode_blocks(resample(parts, own_hz, rate_hz), rate_hz, format)

    def warm(self, progress: Progress) -> None:
        """Try every control. That shows which a voice has, and loads all that it will need."""
        for served in progress.track(self.all.values(), label="warm", total=len(self.all)):
            self._try_controls(served)
            for format in FORMATS:
                list(self.audio(served, "1", {}, format, OPENAI_PCM_HZ))

    def _try_controls(self, served: ServedVoice) -> None:
        def takes(name: str, value: Any, text: str = _WARMING_TEXT) -> bool:
            """A control is tried with the numbers that it needs, and at a rate that is not 1."""
            linked = {SERVED[name].goes_with, *(n for n in SERVED if SERVED[n].goes_with == name)}
            numbers = {n: _TRIAL_VALUE for n in SERVED if n in linked and SERVED[n].form == NUMBER}
            try:
                list(self._blocks(served, text, {"rate": 2, **numbers, name: value}))
            except InputError:
                return False
            return True

        others = [name for name in self.all if name != served.name]
        for name, control in SERVED.items():
            if control.form == NUMBER:
                usual = getattr(served.front_end.diction, name, control.neutral)
                if control.goes_with in served.controls or takes(name, _TRIAL_VALUE):
                    served.controls[name] = _TRIAL_VALUE if usual is None else usual
            elif control.form == FLAG:
                takes(name, True)
                served.controls |= {name: False} if takes(name, True, "") else {}
            elif control.form == VOICE:
                if found := [other for other in others if takes(name, other, "")]:
                    takes(name, found[0])
                    served.controls[name] = found
            elif found := [own for own in _SHIPPED.get(name, control.choices) if takes(name, own)]:
                served.controls[name] = found


def _names(paths: Sequence[Path]) -> list[str]:
    """A voice goes by its file's name, after its corpus's or folder's if another has the same."""
    uses, names = Counter(path.stem for path in paths), []
    for path in paths:
        folder = path.resolve().parent
        owner = folder.parent.name if folder.name == "voices" else folder.name
        name = path.stem if uses[path.stem] == 1 else f"{owner}-{path.stem}"
        if name in names:
            raise InputError(f"{path}: another voice is also called {name}. Rename or omit one.")
        names.append(name)
    return names
