"""The routes behind a listening test's page. No reply names a system, an item or a file."""

import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from ..core.errors import InputError
from ..core.progress import Progress
from ..measure.listening.answers import MAX_TYPED_CHARS, Answers, Listener
from ..measure.listening.checks import CHECK_TEXT, CHECK_WORD
from ..measure.listening.design import SOUNDS_FOLDER, read_design
from .serving import limited_body, page_app, serve

_MAX_BODY_BYTES = 8 * MAX_TYPED_CHARS
_LOCK_FILE, _PORT_FILE = ".serving", ".port"
_STRANGER = "Another test is at this address now. Your place is kept until yours is back."


def serve_test(
    folder: Path, host: str | None, port: int, on_ready: Callable[[str], None], progress: Progress
) -> None:
    trials = (trial for own in read_design(folder).playlists for trial in own.trials)
    for name in sorted({name for t in trials for name in (*t.sounds, t.reference) if name}):
        if not (path := folder / SOUNDS_FOLDER / name).is_file():
            raise InputError(f"{path} is missing. Copy the test's whole folder.")
    try:
        with FileLock(folder / _LOCK_FILE, timeout=0):
            app = listening_app(Answers(folder, progress))
            serve(app, port, on_ready, host, port_file=folder / _PORT_FILE, progress=progress)
    except Timeout:
        raise InputError(
            f"{folder} is being served already. Use that server, or close it."
        ) from None


def listening_app(answers: Answers) -> Starlette:
    design = answers.design

    def token_of(request: Request) -> str:
        if (token := request.headers.get("x-listener", "")) not in answers.listeners:
            raise HTTPException(404, _STRANGER)
        return token

    async def read_fields(request: Request, *required: str) -> dict[str, Any]:
        body = await limited_body(request, _MAX_BODY_BYTES, "An answer")
        with suppress(RecursionError, ValueError):
            if isinstance(given := json.loads(body), dict) and given.keys() >= set(required):
                return given
        raise HTTPException(400, "That is no answer. Reload the page.")

    def state(request: Request) -> Response:
        listener = answers.listeners.get(request.headers.get("x-listener", ""))
        about = {"title": design.title, "kind": design.kind, "points": design.points}
        about["read"] = not design.playlists[0].trials[0].sounds
        return JSONResponse(about | (_place(answers, listener) if listener else {}))

    def join(_request: Request) -> Response:
        return JSONResponse({"token": answers.join()})

    def sound(request: Request) -> Response:
        listener = answers.listeners[token_of(request)]
        # A second tab may be an item behind. It must not hear the next item's sound.
        number = len(listener.answers)
        if request.query_params.get("trial", str(number)) != str(number):
            raise HTTPException(409, "This item was answered in another tab.")
        for trial in answers.trials(listener)[number:][:1]:
            names = {str(n): name for n, name in enumerate(trial.sounds)}
            if name := (names | {"reference": trial.reference}).get(request.path_params["place"]):
                content = (answers.folder / SOUNDS_FOLDER / name).read_bytes()
                return Response(content, media_type="audio/wav")
        raise HTTPException(404, "This item has no such sound. Reload the page.")

    async def hear(request: Request) -> Response:
        token, given = token_of(request), await read_fields(request, "trial")
        if not await run_in_threadpool(answers.use_hearing, token, given["trial"]):
            raise HTTPException(409, "This item has been played already.")
        return JSONResponse({})

    async def answer(request: Request) -> Response:
        token, given = token_of(request), await read_fields(request, "trial", "answer")
        parts, is_interrupted = (given["trial"], given["answer"]), given.get("interrupted") is True
        if not await run_in_threadpool(answers.give, token, *parts, is_interrupted=is_interrupted):
            raise HTTPException(
                409, "That item was answered in another tab, and that answer stands."
            )
        return state(request)

    routes = [
        Route("/api/state", state),
        Route("/api/join", join, methods=["POST"]),
        Route("/api/sound/{place}", sound),
        Route("/api/hear", hear, methods=["POST"]),
        Route("/api/answer", answer, methods=["POST"]),
    ]
    return page_app(routes, "listening_page")


def _place(answers: Answers, listener: Listener) -> dict[str, Any]:
    playlist, number = answers.design.playlists[listener.playlist], len(listener.answers)
    place = {"listener": listener.number, "question": playlist.question}
    place |= {"trial": number, "trials": len(playlist.trials)}
    if answers.is_done(listener):
        return place
    trial, kind = playlist.trials[number], answers.design.kind
    item = answers.design.items.get(trial.item)
    shown = {
        "reaction": item.word if item else CHECK_WORD,
        "change": item.text if item else CHECK_TEXT,
    }
    return place | {
        "practice": trial.role == "practice",
        "played": number in listener.played,
        "sounds": len(trial.sounds),
        "reference": trial.reference is not None,
        "shown": shown.get(kind, trial.text),
    }
