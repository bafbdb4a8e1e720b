"""The routes of OpenAI's and Piper's servers, and the one behind the page."""

import asyncio
import base64
import json
import secrets
import wave
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import TypeVar

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from ...core.errors import InputError
from ..serving import limited_body, page_app
from .requests import (
    SERVED,
    OpenAiRequest,
    PiperRequest,
    SpeechRequest,
    max_bytes,
    parse_request,
    require_length,
)
from .scheduler import PATIENCE_S, BusyError, Scheduler
from .voices import OPENAI_PCM_HZ, Voices

D = TypeVar("D", bound=SpeechRequest)

_MEDIA_TYPES = {"mp3": "audio/mpeg", "opus": "audio/ogg"}
_WIDGETS = {name: asdict(control) for name, control in SERVED.items()}
_MODEL = {"id": "voicewright", "object": "model", "created": 0, "owned_by": "voicewright"}
_HELD_BYTES = 1 << 20
_ADVICE = {401: {"www-authenticate": "Bearer"}, 429: {"retry-after": "1"}}


def speech_app(
    voices: Voices, scheduler: Scheduler, token: str | None, max_chars: int
) -> Starlette:
    async def read_request(request: Request, form: type[D]) -> D:
        _require_token(request, token)
        limit = f"{max_chars:,} characters of text (see --max-chars)"
        body = await limited_body(request, max_bytes(max_chars), "A request", limit)
        return parse_request(form, body)

    async def speech(request: Request) -> Response:
        order = await read_request(request, OpenAiRequest)
        require_length(len(order.input), max_chars)
        served, format = voices.named(order.voice), order.response_format
        rate_hz = OPENAI_PCM_HZ if format == "pcm" else served.voice.rate_hz
        chunks = voices.audio(served, order.input, order.controls(), format, rate_hz)
        if order.stream_format == "sse":
            return _Stream(scheduler, _as_events(chunks), "text/event-stream")
        return _Stream(scheduler, chunks, _MEDIA_TYPES.get(format, f"audio/{format}"))

    async def synthesize(request: Request) -> Response:
        order = await read_request(request, PiperRequest)
        require_length(len(order.text), max_chars)
        # Piper's own server gives its default voice for a name that it lacks.
        served = voices.all.get(order.voice) or voices.named("")
        chunks = voices.audio(served, order.text, order.controls(), "pcm")
        return _Stream(scheduler, _as_whole_wav(chunks, served.voice.rate_hz), "audio/wav")

    async def listed(request: Request) -> Response:
        _require_token(request, token)
        return JSONResponse(
            {
                name: {
                    "audio": {"sample_rate": served.voice.rate_hz},
                    "language": {"code": served.locale},
                    "num_speakers": 1,
                    "speaker_id_map": {},
                }
                for name, served in voices.all.items()
            }
        )

    async def openai_voices(request: Request) -> Response:
        _require_token(request, token)
        return JSONResponse({"voices": [{"id": name, "name": name} for name in voices.all]})

    async def openai_models(request: Request) -> Response:
        """Open WebUI reads `models`, and OpenAI's own clients `data`."""
        _require_token(request, token)
        return JSONResponse({"object": "list", "data": [_MODEL], "models": [_MODEL]})

    async def state(request: Request) -> Response:
        _require_token(request, token)
        shown = [
            {
                "name": s.name,
                "kind": s.voice.kind,
                "language": s.voice.language,
                "controls": s.controls,
            }
            for s in voices.all.values()
        ]
        return JSONResponse({"voices": shown, "max_chars": max_chars, "widgets": _WIDGETS})

    routes = [
        Route("/v1/audio/speech", speech, methods=["POST"]),
        Route("/synthesize", synthesize, methods=["POST"]),
        Route("/", synthesize, methods=["POST"]),
        Route("/voices", listed),
        Route("/v1/audio/voices", openai_voices),
        Route("/v1/audio/models", openai_models),
        Route("/v1/models", openai_models),
        Route("/api/state", state),
    ]
    app = page_app(routes, "speech_page")
    for fault in (HTTPException, InputError):
        app.add_exception_handler(fault, _refusal)
    return app


class _Stream(Response):
    """Its status waits for the first bytes, and its work ends as soon as the client leaves."""

    def __init__(self, scheduler: Scheduler, chunks: Iterator[bytes], media_type: str) -> None:
        self._scheduler, self._chunks, self.media_type = scheduler, chunks, media_type
        self.init_headers()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        speaking = asyncio.create_task(self._speak(send))
        leaving = asyncio.create_task(_until_gone(receive))
        try:
            await asyncio.wait([speaking, leaving], return_when=asyncio.FIRST_COMPLETED)
        finally:
            speaking.cancel()
            leaving.cancel()
        with suppress(asyncio.CancelledError):
            await speaking

    async def _speak(self, send: Send) -> None:
        with self._scheduler.place() as place:
            chunks = (chunk async for chunk in self._scheduler.each(place, self._chunks) if chunk)
            chunk = await anext(chunks, b"")
            await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
            # It is too late for a status. A reply with no end is what tells the client of a fault.
            with suppress(InputError, TimeoutError):
                while chunk:
                    async with asyncio.timeout(PATIENCE_S):
                        await send({"type": "http.response.body", "body": chunk, "more_body": True})
                    chunk = await anext(chunks, b"")
                await send({"type": "http.response.body"})


async def _until_gone(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass


def _as_events(chunks: Iterator[bytes]) -> Iterator[bytes]:
    def event(kind: str, **fields: str) -> bytes:
        return f"data: {json.dumps({'type': f'speech.audio.{kind}', **fields})}\n\n".encode()

    yield from (event("delta", audio=base64.b64encode(chunk).decode()) for chunk in chunks)
    yield event("done")


def _as_whole_wav(chunks: Iterator[bytes], rate_hz: int) -> Iterator[bytes]:
    """Piper's clients read the length in the header. Until that is known, each turn is empty."""
    with SpooledTemporaryFile(_HELD_BYTES) as file:
        with wave.open(file, "wb") as sound:
            sound.setparams((1, 2, rate_hz, 0, "NONE", ""))
            for chunk in chunks:
                sound.writeframesraw(chunk)
                yield b""
        file.seek(0)
        yield from iter(partial(file.read, _HELD_BYTES), b"")


def _require_token(request: Request, token: str | None) -> None:
    scheme, _, given = request.headers.get("authorization", "").partition(" ")
    if token is not None and not (
        scheme.lower() == "bearer" and secrets.compare_digest(given.encode(), token.encode())
    ):
        raise HTTPException(401, "The token is missing or wrong. Send it as a Bearer token.")


def _refusal(_request: Request, error: Exception) -> Response:
    """In OpenAI's form, which its clients show to their users."""
    status, message = 429 if isinstance(error, BusyError) else 400, str(error)
    if isinstance(error, HTTPException):
        status, message = error.status_code, error.detail
    kind = "rate_limit_error" if status == 429 else "invalid_request_error"
    fault = {"message": message, "type": kind, "param": None, "code": None}
    return JSONResponse({"error": fault}, status, _ADVICE.get(status))
