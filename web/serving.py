"""Running an application for this machine's own browser, and for nobody else."""

import socket
from collections.abc import Callable
from contextlib import suppress

import uvicorn
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..core.errors import InputError

_LOOPBACK = "127.0.0.1"
_HEADERS = {
    "content-security-policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "cross-origin-resource-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cache-control": "no-store",
}


def serve(app: ASGIApp, port: int, on_ready: Callable[[str], None]) -> None:
    """Serve until Ctrl-C. ``on_ready`` gets the address; port 0 picks a free one."""
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        raise InputError(
            f"Cannot listen on port {port}: {error.strerror}. Choose another --port."
        ) from None
    with listener, suppress(KeyboardInterrupt):
        config = uvicorn.Config(
            _own_origin_only(app), log_level="warning", lifespan="off", ws="none"
        )
        on_ready(f"http://{_LOOPBACK}:{listener.getsockname()[1]}/")
        uvicorn.Server(config).run([listener])


def _own_origin_only(app: ASGIApp) -> ASGIApp:
    """Any web page may send requests to loopback, or point a host name of its own at it."""

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        headers = Headers(scope=scope)
        host = headers.get("host", "")
        is_own = (
            host.partition(":")[0] in (_LOOPBACK, "localhost")
            and headers.get("origin", f"http://{host}") == f"http://{host}"
            and headers.get("sec-fetch-site", "none") in ("same-origin", "none")
        )
        refusal = JSONResponse({"error": "Only this server's own page may ask."}, 403)
        await (app if is_own else refusal)(scope, receive, send_with_headers)

    return guarded
