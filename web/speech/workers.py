"""A server in several processes, since the threads of one share an interpreter.

They are forked once the voices are warm, so they share one copy of each. The first process only
hands each connection to the worker that has least to do, and replaces one that has died.
"""

import mmap
import os
import select
import signal
import socket
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, NoReturn

from ...core.progress import Progress
from .scheduler import Places

Serve = Callable[[Sequence[socket.socket], Places], None]
"""It serves what comes to the sockets, for ever."""


class _Handover(socket.socket):
    """A worker's stand-in for a listening socket."""

    def listen(self, backlog: int = 0, /) -> None:
        pass

    def accept(self) -> tuple[socket.socket, Any]:
        message, descriptors, *_ = socket.recv_fds(self, 1, 1)
        if not message:
            # The first process has ended.
            os._exit(0)
        if not descriptors:
            raise ConnectionAbortedError("no more files can be opened")
        return socket.socket(fileno=descriptors[0]), None


class _Worker(NamedTuple):
    """It has a channel for each listening socket."""

    pid: int
    channels: list[socket.socket]

    def end(self) -> None:
        os.kill(self.pid, signal.SIGKILL)
        os.waitpid(self.pid, 0)
        for channel in self.channels:
            channel.close()


def serve_in_workers(
    serve: Serve, listeners: Sequence[socket.socket], n_workers: int, progress: Progress
) -> NoReturn:
    taken = memoryview(mmap.mmap(-1, 8 * n_workers)).cast("q")
    workers: dict[int, _Worker] = {}
    for listener in listeners:
        listener.setblocking(False)
    try:
        while True:
            for n in sorted(set(range(n_workers)) - workers.keys()):
                taken[n] = 0
                ours = [
                    *listeners,
                    *(own for worker in workers.values() for own in worker.channels),
                ]
                workers[n] = _fork(serve, Places(taken, n), len(listeners), ours)
            # A worker never writes, so a channel that can be read has been closed.
            numbers = {worker.channels[0]: n for n, worker in workers.items()}
            for ready in select.select([*listeners, *numbers], [], [])[0]:
                if ready in numbers:
                    workers.pop(numbers[ready]).end()
                    progress.remark("A worker of the server ended, and another takes its place.")
                    break
                # It goes to the back, so that of those equally busy each has its turn.
                n = min(workers, key=taken.__getitem__)
                workers[n] = workers.pop(n)
                with suppress(OSError), ready.accept()[0] as connection:
                    channel = workers[n].channels[listeners.index(ready)]
                    socket.send_fds(channel, [b"."], [connection.fileno()])
    finally:
        for worker in workers.values():
            worker.end()


def _fork(serve: Serve, places: Places, n_channels: int, ours: list[socket.socket]) -> _Worker:
    near, far = map(list, zip(*(socket.socketpair() for _ in range(n_channels)), strict=True))
    if pid := os.fork():
        for channel in far:
            channel.close()
        return _Worker(pid, near)
    try:
        # Ctrl-C then reaches only the first process.
        os.setpgid(0, 0)
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)
        # Left to move, two workers' threads often meet on one core while another is idle.
        if len(cores := sorted(os.sched_getaffinity(0))) == len(places.taken):
            with suppress(OSError):
                os.sched_setaffinity(0, [cores[places.own]])
        for own in (*ours, *near):
            own.close()
        serve([_Handover(fileno=channel.detach()) for channel in far], places)
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(1)
