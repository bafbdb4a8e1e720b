"""Parsing SSML into segments, each of which one voice says."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.parsers import expat

from ...configs.yamlfile import suggestion
from ...core.errors import SsmlError
from ..language.tags import match_language
from . import prosody
from .prosody import BREAKS_S, Break, Mark, ProsodyMarkup

_LANGUAGES = ("xml:lang", "languages", "language")
_ON_FAILURE = ("xml:lang", "onlangfailure")
_ATTRIBUTES = {
    "speak": (*_ON_FAILURE, "version", "xml:base"),
    **dict.fromkeys(("p", "s", "lang"), _ON_FAILURE),
    **dict.fromkeys(("w", "token"), (*_ON_FAILURE, "role")),
    "voice": (
        "name",
        "gender",
        "age",
        "variant",
        "required",
        "ordering",
        "onvoicefailure",
        *_LANGUAGES,
    ),
    "break": ("time", "strength"),
    "mark": ("name",),
    "prosody": ("rate", "pitch", "contour", "volume"),
    "emphasis": ("level",),
    "say-as": ("interpret-as", "format", "detail"),
    "sub": ("alias",),
    "phoneme": ("ph", "alphabet", "type"),
    "lookup": ("ref",),
}
# These of the specification's attributes have no effect.
_UNHEEDED = {"speak": ("startmark", "endmark"), "prosody": ("range", "duration")}
# Nothing inside these is spoken.
_SILENT = ("desc", "meta", "metadata", "lexicon")
_NOT_OPENED = {
    "audio": "no audio is fetched, so the text inside <audio> is read.",
    "lexicon": "no lexicon is fetched. Give it as --lexicon FILE.",
}
_SSML_DOCTYPE = "-//W3C//DTD SYNTHESIS"
_MIN_FEMALE_HZ = 165
_REQUIRED = {
    "lang": "xml:lang", "mark": "name", "say-as": "interpret-as", "sub": "alias", "phoneme": "ph",
}  # fmt: skip
_ATOMIC, _EMPTY = ("say-as", "sub", "phoneme"), ("break", "mark")
_HAS_ROOT = re.compile(r"(?s)(?:<!--.*?-->\s*)*+<(?:speak\b|\?|!DOCTYPE)")
_REFERENCE = re.compile(r"&(?:amp|lt|gt|quot|apos|#\w+);")
_PUNCTUATION = re.compile(r"\s*[.,;:?!…]+")
_NO_ENTITIES = "entities and external references are refused."


class TextRun(NamedTuple):
    """Text that lies from ``start`` to ``end`` of the document.

    It may be all that an ``element`` holds, which says how to read it.
    """

    text: str
    start: int
    end: int
    markup: ProsodyMarkup
    line: int
    element: str = ""
    attributes: Mapping[str, str] = {}


@dataclass
class VoiceSegment:
    """It ``is_unfinished`` if another voice may finish its sentence."""

    voice: str | None
    items: list[TextRun | Break | Mark] = field(default_factory=list)
    is_unfinished: bool = False


class _OpenElement(NamedTuple):
    element: str
    voice: str | None
    markup: ProsodyMarkup


class OfferedVoice(NamedTuple):
    language: str
    pitch_hz: Callable[[], float]


def read_ssml(
    document: str, voices: Mapping[str | None, OfferedVoice]
) -> tuple[list[VoiceSegment], list[str]]:
    """``voices`` are by name, and the first is under None. Also return what was not heeded.

    The specification asks for the best effort where a valid document cannot be followed.
    """
    reader = _Reader(document, voices)
    return reader.segments(), list(reader.remarks.values())


class _Reader:
    def __init__(self, document: str, voices: Mapping[str | None, OfferedVoice]) -> None:
        self._document, self._voices = document, voices
        self.remarks: dict[str, str] = {}
        self._n_silent = 0
        self._segments = [VoiceSegment(None)]
        self._open = [_OpenElement("", None, ProsodyMarkup())]
        self._atomic_run: TextRun | None = None
        body = document.lstrip("\ufeff \t\r\n")
        head, tail = ("", "") if _HAS_ROOT.match(body) else ("<speak>", "</speak>")
        self._bytes = f"{head}{body}{tail}".encode(errors="replace")
        self._lines_before = document.count("\n", 0, len(document) - len(body))
        self._n_bytes, self._n_chars = 0, len(document) - len(body) - len(head)
        self._parser = expat.ParserCreate("utf-8")

    def segments(self) -> list[VoiceSegment]:
        parser = self._parser
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        # Only a document type can declare an entity, or name another file.
        parser.StartDoctypeDeclHandler = self._check_doctype
        try:
            parser.Parse(self._bytes, True)
        except expat.ExpatError as error:
            raise SsmlError(error.lineno + self._lines_before, self._advice(error)) from None
        except ValueError as error:
            raise SsmlError(self._line, str(error)) from None
        return [segment for segment in self._segments if segment.items]

    def _check_doctype(self, _name: str, _file: str | None, public: str | None, own: int) -> None:
        """SSML's own is known, and is not fetched."""
        if own or not (public or "").startswith(_SSML_DOCTYPE):
            raise SsmlError(self._line, f"{_NO_ENTITIES} Take the DOCTYPE out.")

    def _remark(self, message: str) -> None:
        self.remarks.setdefault(message, f"Line {self._line}: {message}")

    def _advice(self, error: expat.ExpatError) -> str:
        fault = expat.errors.messages[error.code]
        if fault == expat.errors.XML_ERROR_UNDEFINED_ENTITY:
            return f"{_NO_ENTITIES} Write the character itself."
        is_open = fault in (expat.errors.XML_ERROR_TAG_MISMATCH, expat.errors.XML_ERROR_NO_ELEMENTS)
        if is_open and (element := self._open[-1].element):
            return f"the tags do not pair up inside <{element}>. Close each one that is opened."
        return f"{fault}. Put attributes in straight quotes, and write & as &amp; and < as &lt;."

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._lines_before

    def _offset(self) -> int:
        """Expat counts bytes, and we characters."""
        reached = self._parser.CurrentByteIndex
        self._n_chars += len(self._bytes[self._n_bytes : reached].decode())
        self._n_bytes = reached
        return self._n_chars

    def _start(self, element: str, given: dict[str, str]) -> None:
        outer, voice, markup = self._open[-1]
        if element in _NOT_OPENED:
            self._remark(_NOT_OPENED[element])
        if self._n_silent or element in _SILENT:
            self._n_silent += 1
            return
        if ":" in element:
            self._remark(f"<{element}> is another program's, so only its text is read.")
        is_foreign = ":" in element or element == "audio"
        attributes = _check_attributes(
            "lookup" if is_foreign else element, {} if is_foreign else given, outer
        )
        for name in attributes.keys() & _UNHEEDED.get(element, ()):
            self._remark(f"`{name}` of <{element}> has no effect.")
        if element in ("w", "token"):
            self._text(" ")
        voice = self._voice(voice, element, attributes)
        if element in ("p", "s"):
            self._start_segment(element, voice)
        elif element == "prosody":
            markup = prosody.apply_prosody(markup, attributes, self._voices[voice].pitch_hz)
        elif element == "emphasis":
            markup = prosody.apply_emphasis(markup, attributes)
        elif element == "break":
            self._segments[-1].items.append(prosody.parse_break(attributes))
        elif element == "mark":
            self._segments[-1].items.append(Mark(attributes["name"], self._offset()))
        elif element in _ATOMIC:
            start = self._offset()
            self._atomic_run = TextRun("", start, start, markup, self._line, element, attributes)
        self._open.append(_OpenElement(element, voice, markup))

    def _end(self, element: str) -> None:
        if self._n_silent:
            self._n_silent -= 1
            return
        self._open.pop()
        if element in ("p", "s"):
            self._start_segment(element, self._open[-1].voice)
        elif self._atomic_run:
            self._add(self._atomic_run)
            self._atomic_run = None

    def _text(self, text: str) -> None:
        if self._n_silent:
            return
        start, (element, _, markup) = self._offset(), self._open[-1]
        reference = _REFERENCE.match(self._document, start) if len(text) == 1 else None
        end = reference.end() if reference else start + len(text)
        # Only <p> makes a paragraph.
        text = re.sub(r"\s", " ", text)
        if element in _EMPTY and text.strip():
            raise ValueError(f"<{element}> holds nothing. Write it as <{element} …/>.")
        if atomic := self._atomic_run:
            start = atomic.start if atomic.text else start
            self._atomic_run = atomic._replace(text=atomic.text + text, start=start, end=end)
        else:
            self._add(TextRun(text, start, end, markup, self._line))

    def _add(self, run: TextRun) -> None:
        last, voice = self._segments[-1], self._open[-1].voice
        if voice != last.voice and not run.element and (mark := _PUNCTUATION.match(run.text)):
            # It ends the words of the voice before.
            last.items.append(run._replace(text=mark[0], end=run.start + mark.end()))
            run = run._replace(text=run.text[mark.end() :], start=run.start + mark.end())
        if voice != last.voice and (run.element or run.text.strip()):
            last.is_unfinished = True
            self._segments.append(VoiceSegment(voice))
        self._segments[-1].items.append(run)

    def _start_segment(self, element: str, voice: str | None) -> None:
        if element == "p":
            self._segments[-1].items.append(Break(BREAKS_S["strong"], is_implied=True))
        self._segments.append(VoiceSegment(voice))

    def _voice(self, outer: str | None, element: str, attributes: Mapping[str, str]) -> str | None:
        """The voice that is speaking goes on, unless another fits better."""
        if element == "voice" and (wanted := attributes.get("name")):
            offered = [name for name in self._voices if name is not None]
            if name := next((n for n in (wanted, *wanted.split()) if n in offered), None):
                return name
            advice = suggestion(wanted, offered) if offered else "Offer it by --voice NAME=FILE."
            self._remark(f"no voice called `{wanted}` is on offer. {advice}")
        names = list(dict.fromkeys([outer, *self._voices]))
        if (gender := attributes.get("gender")) in ("male", "female"):
            is_female = gender == "female"
            names.sort(key=lambda n: (self._voices[n].pitch_hz() >= _MIN_FEMALE_HZ) != is_female)
        asked = next((attributes[key] for key in _LANGUAGES if attributes.get(key)), "")
        language = re.split(r"[\s:]", asked)[0] or self._voices[outer].language
        languages = [self._voices[name].language for name in names]
        if (index := match_language(language, languages)) is not None:
            return names[index]
        known = ", ".join(dict.fromkeys(languages))
        self._remark(f"no voice on offer speaks `{language}`. Offer one, or keep to: {known}.")
        return outer


def _check_attributes(element: str, given: Mapping[str, str], outer: str) -> dict[str, str]:
    """Return the attributes. Any that the specification lacks is refused."""
    if element not in _ATTRIBUTES:
        raise ValueError(f"<{element}> is not supported. {suggestion(element, list(_ATTRIBUTES))}")
    if (element == "speak") == bool(outer):
        raise ValueError("one <speak> must hold the whole document. Move or remove this tag.")
    if outer in (*_ATOMIC, *_EMPTY):
        raise ValueError(f"<{outer}> cannot hold <{element}>. Close it first.")
    attributes = {k: v.strip() for k, v in given.items() if not k.startswith(("xmlns", "xsi:"))}
    if unknown := attributes.keys() - {
        *_ATTRIBUTES[element],
        *_UNHEEDED.get(element, ()),
        "xml:id",
    }:
        advice = suggestion(min(unknown), _ATTRIBUTES[element])
        raise ValueError(f"`{min(unknown)}` of <{element}> is not supported. {advice}")
    if element in _REQUIRED and not attributes.get(_REQUIRED[element]):
        raise ValueError(f"<{element}> needs `{_REQUIRED[element]}`. Give it a value.")
    return attributes
