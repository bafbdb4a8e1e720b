"""Wyoming, by which Home Assistant asks for speech.

An event on the wire is a line of JSON, then any more JSON, then any payload.
"""

import asyncio
import json
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from importlib.metadata import version
from typing import Any, Literal

from pydantic import ConfigDict, Field

from ...core.errors import InputError, NothingToSayError
from ...core.progress import Progress
from ...text.g2p.lexicon import Lexicon
from ...text.normalise.sentences import split_sentences
from ...text.normalise.tokens import tokenise
from .requests import Fields, max_bytes, parse_request, require_length
from .scheduler import PATIENCE_S, Scheduler, Slot
from .voices import ServedVoice, Voices

_CHUNK_BYTES = 4096
_ENDING_CHARS = 30
_LINGER_S = 2


class _Header(Fields):
    type: str
    data: dict[str, Any] = Field(default_factory=dict)
    data_length: int = Field(0, ge=0)
    payload_length: int = Field(0, ge=0)


class _Data(Fields):
    model_config = ConfigDict(extra="allow")


class _Choice(Fields):
    name: str = ""
    language: str = ""


class _Start(Fields):
    voice: _Choice = _Choice()
    text_format: Literal["text", "ssml"] = "text"


class _Text(Fields):
    text: str


@dataclass
class Connection:
    """One client's. A refusal ends it, as some clients would wait for audio for ever."""

    voices: Voices
    scheduler: Scheduler
    max_chars: int
    reader: asyncio.StreamReader
    writer: asyncio.StreamWriter
    progress: Progress

    async def serve(self) -> None:
        try:
            with suppress(EOFError, OSError, asyncio.CancelledError):
                try:
                    while True:
                        await self._answer(*await self._read())
                except InputError as error:
                    await self._refuse(str(error))
        finally:
            self.writer.close()

    async def _answer(self, kind: str, data: dict[str, Any]) -> None:
        if kind == "describe":
            await self._send(_event("info", _info(self.voices)))
        elif kind == "ping":
            await self._send(_event("pong", {"text": data.get("text")}))
        elif kind == "synthesize":
            await self._synthesize(parse_request(_Start, data), parse_request(_Text, data).text)
        elif kind == "synthesize-start":
            await self._synthesize(parse_request(_Start, data), None)
            await self._send(_event("synthesize-stopped"))

    async def _synthesize(self, start: _Start, text: str | None) -> None:
        """If there is no ``text``, it is still to come."""
        name, language = start.voice.name, start.voice.language
        served = (
            self.voices.speaking(language) if language and not name else self.voices.named(name)
        )
        is_ssml = start.text_format == "ssml"
        require_length(len(text or ""), self.max_chars)
        with self.scheduler.place() as place:
            await self._send(_event("audio-start", _layout(served)))
            if text is None:
                text = await self._follow(place, served, is_ssml)
            await self._speak(place, served, text, is_ssml)
        await self._send(_event("audio-stop"))

    async def _follow(self, place: Slot, served: ServedVoice, is_ssml: bool) -> str:
        """Speak each sentence as its end arrives, and return what is left when the text stops."""
        text, n_chars = "", 0
        while True:
            kind, data = await self._read()
            if kind == "synthesize-stop":
                return text
            if kind == "synthesize-chunk":
                more = parse_request(_Text, data).text
                require_length(n_chars := n_chars + len(more), self.max_chars)
                text += more
                find = partial(finished_length, text, served.front_end.lexicon)
                if not is_ssml and (length := await self.scheduler.taken(place, find)):
                    await self._speak(place, served, text[:length], is_ssml)
                    text = text[length:]
            # Clients repeat the whole text as `synthesize`, for servers that cannot stream.
            elif not kind.startswith("synthesize"):
                await self._answer(kind, data)

    async def _speak(self, place: Slot, served: ServedVoice, text: str, is_ssml: bool) -> None:
        chunks = self.voices.audio(served, text, {"ssml": True} if is_ssml else {}, "pcm")
        framed = partial(_event, "audio-chunk", _layout(served))
        with suppress(NothingToSayError):
            async for chunk in self.scheduler.each(place, chunks):
                starts = range(0, len(chunk), _CHUNK_BYTES)
                await self._send(b"".join(framed(chunk[n : n + _CHUNK_BYTES]) for n in starts))

    async def _refuse(self, message: str) -> None:
        # Home Assistant ignores the event, and would leave its user with silence and no reason.
        self.progress.remark(f"Refused a Wyoming request. {message}")
        await self._send(_event("error", {"text": message}))
        self.writer.write_eof()
        # Closing with input unread would reset the connection, and lose the message.
        async with asyncio.timeout(_LINGER_S):
            while await self.reader.read(_CHUNK_BYTES):
                pass

    async def _read(self) -> tuple[str, dict[str, Any]]:
        async with asyncio.timeout(PATIENCE_S):
            return await _read_event(self.reader, max_bytes(self.max_chars))

    async def _send(self, content: bytes) -> None:
        self.writer.write(content)
        async with asyncio.timeout(PATIENCE_S):
            await self.writer.drain()


async def _read_event(reader: asyncio.StreamReader, limit: int) -> tuple[str, dict[str, Any]]:
    """Return the type and the data, or raise EOFError. No event that we answer has a payload."""
    too_large = InputError(f"An event may have {limit:,} bytes at most. Send less at a time.")
    try:
        header = parse_request(_Header, await reader.readuntil())
    except asyncio.LimitOverrunError:
        raise too_large from None
    if header.data_length + header.payload_length > limit:
        raise too_large
    more = parse_request(_Data, await reader.readexactly(header.data_length) or b"{}")
    await reader.readexactly(header.payload_length)
    return header.type, header.data | (more.model_extra or {})


def _event(kind: str, data: dict[str, Any] | None = None, payload: bytes = b"") -> bytes:
    content = json.dumps(data or {}).encode()
    header = {"type": kind, "data_length": len(content)}
    header |= {"payload_length": len(payload)} if payload else {}
    return b"".join([json.dumps(header).encode(), b"\n", content, payload])


def finished_length(text: str, lexicon: Lexicon) -> int:
    """Return how much of a text is whole sentences, whatever is still to come."""
    # Markdown's code is known only as a whole.
    if "```" in text:
        return text.index("```") if text.count("```") % 2 else text.rindex("```") + 3
    known = re.sub(r"(?<!\w)\w+\Z", "", text)
    # "Dr." goes on before a name, and "No." is another word before a figure.
    before_name, before_figure = (
        [token.text for token in tokenise(known[-_ENDING_CHARS:] + word, lexicon)[:-1]]
        for word in ("Smith", "5")
    )
    known += "Smith" if before_name == before_figure else "and"
    *_, last = split_sentences(known, lexicon)
    paragraph_ends = (match.end() for match in re.finditer(r"\n\s*\n", text))
    return max([len(known) - len(last), *paragraph_ends])


def _layout(served: ServedVoice) -> dict[str, int]:
    return {"rate": served.voice.rate_hz, "width": 2, "channels": 1}


@cache
def _info(voices: Voices) -> dict[str, Any]:
    def described(name: str, description: str, maker: str) -> dict[str, Any]:
        return {
            "name": name,
            "description": description,
            "attribution": {"name": maker, "url": ""},
            "installed": True,
            "version": version("voicewright"),
        }

    listed = [
        described(name, name, str(served.voice.provenance["speaker"]))
        | {"languages": [*dict.fromkeys([served.locale, served.locale.replace("_", "-")])]}
        for name, served in voices.all.items()
    ]
    program = described("voicewright", "Voicewright", "Voicewright")
    return {"tts": [program | {"voices": listed, "supports_synthesize_streaming": True}]}
