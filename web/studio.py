"""The routes behind the studio page. They serve that page only, and are no public interface."""

import io

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from ..core.audiofile import Audio, read_audio, write_wav
from ..corpus.directory import take_audio
from ..pipeline.studio.session import Studio
from .serving import limited_body, page_app

MAX_UPLOAD_BYTES = 64 << 20


def studio_app(studio: Studio) -> Starlette:
    def prompt_id(request: Request) -> str:
        """Requests name prompts, never files."""
        if (name := request.query_params.get("id", "")) not in studio.prompts:
            raise HTTPException(404, "The script has no such prompt. Reload the page.")
        return name

    def state(_request: Request) -> Response:
        return JSONResponse(studio.state())

    async def submit(request: Request) -> Response:
        problems = await run_in_threadpool(
            studio.submit, prompt_id(request), await _upload(request)
        )
        is_used = not any(problem.refuses for problem in problems)
        return JSONResponse({"used": is_used, "problems": [p._asdict() for p in problems]})

    def keep(request: Request) -> Response:
        studio.keep(prompt_id(request))
        return JSONResponse({"used": True, "problems": []})

    def recording(request: Request) -> Response:
        take = studio.recording(prompt_id(request))
        return _sound(take_audio(studio.corpus.root, take) if take else None)

    def example(request: Request) -> Response:
        path = studio.example(prompt_id(request))
        return _sound(read_audio(path) if path else None)

    routes = [
        Route("/api/state", state),
        Route("/api/take", submit, methods=["POST"]),
        Route("/api/take", recording),
        Route("/api/keep", keep, methods=["POST"]),
        Route("/api/example", example),
    ]
    return page_app(routes, "studio_page")


async def _upload(request: Request) -> bytes:
    body = await limited_body(request, MAX_UPLOAD_BYTES, "A take")
    if body[:4] + body[8:12] != b"RIFFWAVE":
        raise HTTPException(415, "A take must be a WAV file.")
    return body


def _sound(audio: Audio | None) -> Response:
    if audio is None:
        raise HTTPException(404, "There is nothing to play yet.")
    buffer = io.BytesIO()
    write_wav(buffer, [audio.samples], audio.rate_hz)
    return Response(buffer.getvalue(), media_type="audio/wav")
