"""Running an application for this machine's own browser, and unless asked for nobody else."""

import mimetypes
import socket
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import BaseRoute, Mount
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..core.errors import InputError
from ..core.files import write_atomically
from ..core.progress import SILENT, Progress

_LOOPBACK = "127.0.0.1"
_OWN_NAMES = (_LOOPBACK, "localhost")
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html"}
_HEADERS = {
    "content-security-policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "cross-origin-resource-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cache-control": "no-store",
}


class Allowed(NamedTuple):
    """The other host names, and the origins of the other sites' pages, that the user has named."""

    hosts: Sequence[str] = ()
    origins: Sequence[str] = ()


def serve(
    app: ASGIApp,
    port: int,
    on_ready: Callable[[str], None],
    host: str | None = None,
    *,
    port_file: Path | None = None,
    progress: Progress = SILENT,
) -> None:
    """Serve until Ctrl-C. ``on_ready`` gets the address.

    Port 0 is the one that ``port_file`` has kept from the last time, or else a free one.
    """
    listener = _reopen(host, port, port_file, progress) if port_file else open_socket(host, port)
    with listener, suppress(KeyboardInterrupt):
        config = make_config(app, host)
        on_ready(f"http://{format_address(listener, host)}/")
        uvicorn.Server(config).run([listener])


def _reopen(host: str | None, port: int, port_file: Path, progress: Progress) -> socket.socket:
    """An open page, and all that a browser keeps for it, are bound to the port."""
    last = 0
    with suppress(OSError, ValueError):
        last = int(port_file.read_bytes())
    if not port and 0 < last < 1 << 16:
        with suppress(InputError):
            return open_socket(host, last)
        progress.remark(
            f"Port {last} is taken, so the address is new. Pages from the last time can go on "
            f"only at the old one: free that port, and start again with --port {last}."
        )
    listener = open_socket(host, port)
    write_atomically(port_file, f"{listener.getsockname()[1]}\n")
    return listener


def open_socket(host: str | None, port: int, option: str = "--port") -> socket.socket:
    host = host or _LOOPBACK
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        options = option if host == _LOOPBACK else f"--host or {option}"
        raise InputError(
            f"Cannot listen on port {port} of {host}: {error.strerror}. Choose another {options}."
        ) from None
    # Connections inherit this. Without it, a body waits some 40 ms for its headers' receipt.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
    return listener


def format_address(listener: socket.socket, host: str | None) -> str:
    host = host or _LOOPBACK
    return f"{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"


def is_open_to_others(host: str | None) -> bool:
    return (host or _LOOPBACK) not in _OWN_NAMES


def make_config(app: ASGIApp, host: str | None, allowed: Allowed | None = None) -> uvicorn.Config:
    if allowed and allowed.origins:
        app = CORSMiddleware(app, allowed.origins, ["GET", "POST"], ["*"])
    guarded = _own_origin_only(app, allowed, is_open=is_open_to_others(host))
    return uvicorn.Config(guarded, log_level="warning", lifespan="off", ws="none")


def page_app(routes: Sequence[BaseRoute], folder: str) -> Starlette:
    """Add the files of a page to its routes, and give every fault as JSON."""
    # Windows's registry may call a script plain text, which a browser then refuses to run.
    for suffix, kind in _MEDIA_TYPES.items():
        mimetypes.add_type(kind, suffix)
    here = Path(__file__).parent
    files = [
        Mount("/common", StaticFiles(directory=here / "common_page")),
        Mount("/", StaticFiles(directory=here / folder, html=True)),
    ]
    faults = (HTTPException, InputError, OSError, ClientDisconnect)
    return Starlette(routes=[*routes, *files], exception_handlers=dict.fromkeys(faults, _explain))


async def limited_body(request: Request, max_bytes: int, what: str, limit: str = "") -> bytes:
    """``limit`` words the limit as the user knows it, if that is not in bytes."""
    size = f"{max_bytes >> 20} MiB" if max_bytes >> 20 else f"{max_bytes:,} bytes"
    too_large = HTTPException(413, f"{what} may have {limit or size} at most.")
    if int(request.headers.get("content-length", 0)) > max_bytes:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > max_bytes:
            raise too_large
    return bytes(body)


def _explain(_request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code)
    return JSONResponse({"error": str(error)}, 507 if isinstance(error, OSError) else 400)


def _own_origin_only(app: ASGIApp, allowed: Allowed | None, *, is_open: bool) -> ASGIApp:
    """Any web page may send requests to loopback, or point a host name of its own at it.

    A server that ``is_open`` goes by any name, and a link may lead to its page.
    """
    hosts, others = allowed or Allowed()

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        headers = Headers(scope=scope)
        host = headers.get("host", "")
        origins = [f"http://{host}", *[f"https://{host}"] * is_open]
        is_named = is_open or host.partition(":")[0].lower() in (*_OWN_NAMES, *hosts)
        is_own = headers.get("origin", origins[0]) in origins
        is_own &= headers.get("sec-fetch-site", "none") in ("same-origin", "none")
        is_linked = is_open and (scope["method"], scope["path"]) == ("GET", "/")
        if is_named and (is_own or is_linked or headers.get("origin") in others):
            await app(scope, receive, send_with_headers)
            return
        message = "Only this server's own page may ask."
        if allowed is not None:
            option = "--allow-origin URL" if is_named else "--allow-host NAME"
            message += f" To let this client in, start the server with {option}."
        await JSONResponse({"error": message}, 403)(scope, receive, send_with_headers)

    return guarded
