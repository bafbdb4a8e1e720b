"""Sharing one thread fairly among all who wait for speech.

Voices fill caches as they speak, and espeak-ng has one state for the whole process, so nothing
else may touch a voice while the server runs.
"""

import asyncio
import heapq
import threading
import time
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from typing import Any, TypeVar

from ...core.errors import InputError

T = TypeVar("T")

PATIENCE_S = 600
"""A client that neither reads nor writes for so long loses its place."""


class BusyError(InputError):
    """Every place is taken."""


@dataclass
class Slot:
    """One request's. ``due_s`` is when its next turn comes, on the clock of fair shares."""

    due_s: float = 0.0


class Scheduler:
    """Fair queueing, by the processor's time.

    The clock runs as fast as one request's share of the work, and whoever has had no more than
    that goes next. So a newcomer starts almost at once, and yet a stream of them starves nobody.
    """

    def __init__(self, max_places: int, spent_s: Callable[[], float] = time.thread_time) -> None:
        self._max_places, self._n_places = max_places, 0
        self._spent_s, self._now_s = spent_s, 0.0
        self._waiting: list[tuple[float, int, Slot, Callable[[], Any], Future[Any]]] = []
        self._arrivals = count()
        self._lock = threading.Lock()
        self._thread = ThreadPoolExecutor(1)

    @contextmanager
    def place(self) -> Iterator[Slot]:
        if self._n_places >= self._max_places:
            raise BusyError(
                f"The server is busy: it takes {self._max_places} at once. Try again shortly, "
                "or start it with a higher --max-requests."
            )
        self._n_places += 1
        try:
            yield Slot()
        finally:
            self._n_places -= 1

    async def taken(self, place: Slot, work: Callable[[], T]) -> T:
        """Do ``work`` in its turn. If the caller is cancelled first, it is never done."""
        result: Future[T] = Future()
        with self._lock:
            place.due_s = max(place.due_s, self._now_s)
            heapq.heappush(self._waiting, (place.due_s, next(self._arrivals), place, work, result))
        self._thread.submit(self._take_next)
        return await asyncio.wrap_future(result)

    async def each(self, place: Slot, chunks: Iterator[bytes]) -> AsyncIterator[bytes]:
        """Make a chunk only when the last has been taken, so that none pile up."""
        while (chunk := await self.taken(place, lambda: next(chunks, None))) is not None:
            yield chunk

    def _take_next(self) -> None:
        with self._lock:
            due_s, _, place, work, result = heapq.heappop(self._waiting)
            n_sharing = len(self._waiting) + 1
        if not result.set_running_or_notify_cancel():
            return
        started_s = self._spent_s()
        try:
            value = work()
        except Exception as error:
            result.set_exception(error)
            return
        cost_s = self._spent_s() - started_s
        with self._lock:
            place.due_s = due_s + cost_s
            self._now_s += cost_s / n_sharing
            if not self._waiting:
                # Time that nobody else wanted is not held against a request.
                self._now_s = max(self._now_s, place.due_s)
        result.set_result(value)
