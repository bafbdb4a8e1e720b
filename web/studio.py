"""The routes behind the studio page. They serve that page only, and are no public interface."""

import io
from collections.abc import Callable

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from ..core.audiofile import Audio, read_audio, write_wav
from ..corpus.directory import take_audio
from ..corpus.takes import safe_name
from ..pipeline.studio.session import Studio
from ..pipeline.studio.take_checks import Capture
from .serving import limited_body, page_app, serve

MAX_UPLOAD_BYTES = 64 << 20


def serve_studio(studio: Studio, port: int, on_ready: Callable[[str], None]) -> None:
    """Port 0 means last time's, as a browser keeps unsaved takes for one address only."""
    path = studio.corpus.work_path / f"studio-{studio.speaker}.port"
    serve(studio_app(studio), port, on_ready, port_file=path, progress=studio.corpus.progress)


def studio_app(studio: Studio) -> Starlette:
    def prompt_id(request: Request, *, may_be_gone: bool = False) -> str:
        """Requests name prompts, never files."""
        if request.query_params.get("studio", studio.identity) != studio.identity:
            raise HTTPException(409, "Another corpus or speaker is at this address now.")
        name = request.query_params.get("id", "")
        if not (name in studio.prompts or (may_be_gone and name == safe_name(name))):
            raise HTTPException(404, "The script has no such prompt. Reload the page.")
        return name

    def state(_request: Request) -> Response:
        return JSONResponse(studio.state())

    async def submit(request: Request) -> Response:
        capture = _capture(request)
        name = prompt_id(request, may_be_gone=bool(capture.text))
        problems = await run_in_threadpool(studio.submit, name, await _upload(request), capture)
        is_used = not any(problem.refuses for problem in problems)
        return JSONResponse({"used": is_used, "problems": [p._asdict() for p in problems]})

    def keep(request: Request) -> Response:
        studio.keep(prompt_id(request), request.query_params.get("key"))
        return JSONResponse({"used": True, "problems": []})

    def recording(request: Request) -> Response:
        take = studio.recording(prompt_id(request), request.query_params.get("key"))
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


def _capture(request: Request) -> Capture:
    query = request.query_params
    try:
        counted_hz = int(query.get("counted_hz", 0))
    except ValueError:
        counted_hz = -1
    if not 0 <= counted_hz < 10**9:
        raise HTTPException(400, "counted_hz must be a whole number of samples a second.")
    return Capture(query.get("text"), counted_hz or None, query.get("interrupted") == "true")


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
