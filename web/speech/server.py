"""Starting the speech server, and stopping it."""

import asyncio
import gc
import signal
import socket
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

import uvicorn

from ...core.ahead import CAN_FORK, count_cores
from ...core.errors import InputError
from ...core.progress import Progress
from ..serving import Allowed, format_address, is_open_to_others, make_config, open_socket
from .requests import max_bytes
from .routes import speech_app
from .scheduler import Places, Scheduler
from .voices import Voices
from .workers import serve_in_workers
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
    jobs: int | None = None,
) -> None:
    """Serve until Ctrl-C. ``on_ready`` gets the addresses and the names, once all is warm."""
    voices, n_cores = Voices(paths, lexicon, progress), min(jobs or count_cores(), max_requests)
    is_forked = CAN_FORK and n_cores > 1

    def configure(scheduler: Scheduler) -> uvicorn.Config:
        config = make_config(speech_app(voices, scheduler, token, max_chars), host, allowed)
        config.load()
        return config

    async def run(listeners: Sequence[socket.socket], places: Places) -> None:
        scheduler = Scheduler(max_requests, places=places, n_cores=1 if is_forked else n_cores)

        async def converse(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            await Connection(voices, scheduler, max_chars, reader, writer, progress).serve()

        for wyoming in listeners[1:]:
            await asyncio.start_server(converse, sock=wyoming, limit=max_bytes(max_chars))
        await _Server(configure(scheduler)).serve([listeners[0]])

    def serve(listeners: Sequence[socket.socket], places: Places) -> None:
        asyncio.run(run(listeners, places))

    with ExitStack() as sockets, suppress(KeyboardInterrupt):
        listeners = [sockets.enter_context(_open_port(host, port, is_port_fixed))]
        if wyoming_port is not None:
            listeners += [sockets.enter_context(open_socket(host, wyoming_port, "--wyoming-port"))]
        if is_open_to_others(host) and token is None:
            progress.remark("Anyone who can reach this computer may use the voices. See --token.")
        if wyoming_port is not None and token is not None:
            progress.remark("Wyoming has no tokens: its port serves anyone who can reach it.")
        voices.warm(progress)
        # So that what it loads is loaded before the first request, and for all workers.
        configure(Scheduler(max_requests))
        # A walk of the collector would be heard as a delay, and would unshare the memory.
        gc.freeze()
        # At the usual 5 ms, a short request would wait that long after each of NumPy's calls.
        sys.setswitchinterval(_SWITCH_S)
        # A shell's background job ignores SIGINT, and a container's first process SIGTERM.
        for ending in (signal.SIGINT, signal.SIGTERM):
            signal.signal(ending, signal.default_int_handler)
        forms = zip(("http://{}/", "tcp://{}"), listeners, strict=False)
        on_ready([form.format(format_address(own, host)) for form, own in forms], list(voices.all))
        if is_forked:
            serve_in_workers(serve, listeners, n_cores, progress)
        serve(listeners, Places())
