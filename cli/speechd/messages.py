"""From a message of speech-dispatcher's, and its settings, to sound and marks."""

import html
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

from ... import api
from ...core.arrays import Floats
from ...core.errors import InputError
from ...text.ssml.writing import blank_controls, name_character, spell_character
from ...voice.kinds import FRAME_CLOCK, has_ability

KINDS = ("SPEAK", "CHAR", "KEY", "SOUND_ICON")
SENTENCE_MARK = "__spd_"


class Icon(NamedTuple):
    """A sound that the server has, and plays."""

    name: str


Sound: TypeAlias = Floats | str | Icon

# What a setting of 100 gives. At -100 the rate is a half.
_FASTEST, _SEMITONES = 4.0, 8.0
_QUIETEST_DB = -60.0
_TAG = re.compile(r"(<[^>]*>)")
_MARK = re.compile(r"""<mark\s+name=(?:"[^"<&]*"|'[^'<&]*')\s*/>""")
_NAMED_SIGNS = {"some": r"[#$%&*+/<=>@\\^_|~]", "most": r"[^\w\s.,!?']|_", "all": r"[^\w\s]|_"}


def sounds(voice: api.Voice, kind: str, text: str, settings: Mapping[str, str]) -> Iterator[Sound]:
    """Yield samples, with the name of each mark where it comes."""
    if kind == "SOUND_ICON":
        yield Icon(text)
        return
    capitals = settings.get("cap_let_recogn") if kind != "SPEAK" else None
    if capitals == "icon" and _is_capital(text):
        yield Icon("capital")
    controls, document = _controls(settings), _document(kind, blank_controls(text), settings)
    if has_ability(voice, FRAME_CLOCK):
        controls["rate_method"] = "uneven"
    try:
        blocks = voice.timed(document, ssml=True, **controls)
        block = next(blocks, None)
    except InputError:
        # A listener would rather lose the markup that we do not know than the words.
        blocks = voice.timed(_only_marks(document), ssml=True, **controls)
        block = next(blocks, None)
    n_given, marks = 0, list[tuple[int, str]]()
    while block:
        marks += [(round(mark.time_s * voice.rate_hz), mark.mark) for mark in block.marks]
        samples = block.samples
        while marks and (cut := max(marks[0][0] - n_given, 0)) <= len(samples):
            yield from (samples[:cut], marks.pop(0)[1])
            n_given, samples = n_given + cut, samples[cut:]
        yield samples
        n_given, block = n_given + len(samples), next(blocks, None)
    yield from (name for _, name in marks)


def _controls(settings: Mapping[str, str]) -> dict[str, Any]:
    def share(name: str, usual: int = 0) -> float:
        written = settings.get(name, "")
        return max(min(int(written) if re.fullmatch(r"-?\d+", written) else usual, 100), -100) / 100

    rate, amplitude = share("rate"), (share("volume", 100) + 1) / 2
    return {
        "rate": (_FASTEST if rate > 0 else 2) ** rate,
        "pitch": _SEMITONES * share("pitch"),
        "volume": max(20 * math.log10(amplitude), _QUIETEST_DB) if amplitude else _QUIETEST_DB,
    }


def _document(kind: str, text: str, settings: Mapping[str, str]) -> str:
    def spell(char: str) -> str:
        is_named = settings.get("cap_let_recogn") == "spell" and _is_capital(char)
        return "capital " * is_named + spell_character(char)

    if kind == "CHAR":
        return "space" if text == "space" else spell(text)
    if kind != "SPEAK":
        keys = re.split(r"(?<=.)[-_]", text)
        return " ".join(spell(key) if len(key) == 1 else html.escape(key) for key in keys)
    signs = _NAMED_SIGNS.get(settings.get("punctuation_mode", ""))
    is_spelled = settings.get("spelling_mode") == "on"

    def read(written: str) -> str:
        plain = html.unescape(written)
        if is_spelled:
            return " ".join(spell(char) for char in plain if not char.isspace())
        return html.escape(
            re.sub(signs, lambda m: f" {name_character(m[0])} ", plain) if signs else plain
        )

    parts = _TAG.split(text)
    return "".join(part if n % 2 else read(part) for n, part in enumerate(parts))


def _is_capital(text: str) -> bool:
    return len(text) == 1 and text.isupper()


def _only_marks(document: str) -> str:
    return _TAG.sub(lambda tag: tag[0] if _MARK.fullmatch(tag[0]) else " ", document)
