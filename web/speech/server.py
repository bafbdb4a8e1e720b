"""Starting the speech server, and stopping it."""

import asyncio
import gc
import socket
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

import loky
import uvicorn

from ...core.errors import InputError
from ...core.progress import Progress
from ..serving import Allowed, format_address, is_open_to_others, make_config, open_socket
from .requests import max_bytes
from .routes import speech_app
from .scheduler import Scheduler
from .voices import Voices
from .wyoming import Connection

_SPARE_PORTS = 20
_SWITCH_S = 1e-4


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # There is nothing to save, and a paused player would hold the server up.
        for connection in list(self.server_state.connections):
            connection.transport.abort()
        await super().shutdown(sockets)


def _open_port(host: str | None, port: int, is_fixed: bool) -> socket.socket:
    """On macOS, AirPlay holds the usual port."""
    for tried in () if is_fixed else range(port, port + _SPARE_PORTS):
        with suppress(InputError):
            return open_socket(host, tried)
    return open_socket(host, port)


def serve_voices(
    paths: Sequence[Path],
    on_ready: Callable[[list[str], list[str]], None],
    progress: Progress,
    *,
    host: str | None,
    port: int,
    wyoming_port: int | None,
    token: str | None,
    max_chars: int,
    max_requests: int,
    allowed: Allowed,
    is_port_fixed: bool,
    lexicon: Path | None = None,
) -> None:
    """Serve until Ctrl-C. ``on_ready`` gets the addresses and the names, once all is warm."""
    voices, scheduler = (
        Voices(paths, lexicon, progress),
        Scheduler(max_requests, n_cores=loky.cpu_count()),
    )

    async def converse(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        await Connection(voices, scheduler, max_chars, reader, writer, progress).serve()

    async def run(web: socket.socket, wyoming: socket.socket | None) -> None:
        config = make_config(speech_app(voices, scheduler, token, max_chars), host, allowed)
        config.load()
        addresses = [f"http://{format_address(web, host)}/"]
        if wyoming:
            await asyncio.start_server(converse, sock=wyoming, limit=max_bytes(max_chars))
            addresses.append(f"tcp://{format_address(wyoming, host)}")
        # A walk of the collector through all that is loaded would be heard as a delay.
        gc.freeze()
        # At the usual 5 ms, a short request would wait that long after each of NumPy's calls.
        sys.setswitchinterval(_SWITCH_S)
        on_ready(addresses, list(voices.all))
        await _Server(config).serve([web])

    with ExitStack() as sockets, suppress(KeyboardInterrupt):
        web, wyoming = sockets.enter_context(_open_port(host, port, is_port_fixed)), None
        if wyoming_port is not None:
            wyoming = sockets.enter_context(open_socket(host, wyoming_port, "--wyoming-port"))
        if is_open_to_others(host) and token is None:
            progress.remark("Anyone who can reach this computer may use the voices. See --token.")
        if wyoming and token is not None:
            progress.remark("Wyoming has no tokens: its port serves anyone who can reach it.")
        voices.warm(progress)
        asyncio.run(run(web, wyoming))
