"""Sharing the cores fairly among all who wait for speech."""

import asyncio
import heapq
import threading
import time
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from typing import Any, TypeVar

from ...core.errors import InputError

T = TypeVar("T")

PATIENCE_S = 600
"""A client that neither reads nor writes for so long loses its place."""
_LONG_TURN_S = 0.05


class BusyError(InputError):
    """Every place is taken."""


@dataclass
class Slot:
    """One request's. ``due_s`` is when its next turn comes, on the clock of fair shares."""

    due_s: float = 0.0


@dataclass
class Places:
    """How many requests each of a server's processes has taken, and which one is ours."""

    taken: list[int] | memoryview = field(default_factory=lambda: [0])
    own: int = 0


class Scheduler:
    """Fair queueing, by the processor's time.

    The clock runs as fast as one request's share of the work, and whoever has had no more than
    that goes next. So a newcomer starts almost at once, and yet a stream of them starves nobody.
    A turn cannot be interrupted, so one that has lasted ``long_turn_s`` goes on beside the next.
    """

    def __init__(
        self,
        max_places: int,
        spent_s: Callable[[], float] = time.thread_time,
        *,
        places: Places | None = None,
        n_cores: int = 1,
        long_turn_s: float = _LONG_TURN_S,
    ) -> None:
        self._n_cores, self._long_turn_s = n_cores, long_turn_s
        self._long_at_s: list[float] = []
        self._max_places, self._places = max_places, places or Places()
        self._spent_s, self._now_s = spent_s, 0.0
        self._waiting: list[tuple[float, int, Slot, Callable[[], Any], Future[Any]]] = []
        self._arrivals = count()
        self._lock = threading.Condition()
        # The last turn of one who has left may still be running.
        self._threads = ThreadPoolExecutor(2 * max_places)

    @contextmanager
    def place(self) -> Iterator[Slot]:
        taken, own = self._places.taken, self._places.own
        # It is counted first, so that two processes cannot both take the last place.
        taken[own] += 1
        try:
            if sum(taken) > self._max_places:
                raise BusyError(
                    f"The server is busy: it takes {self._max_places} at once. Try again shortly, "
                    "or start it with a higher --max-requests."
                )
            yield Slot()
        finally:
            taken[own] -= 1

    async def taken(self, place: Slot, work: Callable[[], T]) -> T:
        """Do ``work`` in its turn. If the caller is cancelled first, it is never done."""
        result: Future[T] = Future()
        with self._lock:
            place.due_s = max(place.due_s, self._now_s)
            heapq.heappush(self._waiting, (place.due_s, next(self._arrivals), place, work, result))
        self._threads.submit(self._take_next)
        return await asyncio.wrap_future(result)

    async def each(self, place: Slot, chunks: Iterator[bytes]) -> AsyncIterator[bytes]:
        """Make a chunk only when the last has been taken, so that none pile up."""
        while (chunk := await self.taken(place, lambda: next(chunks, None))) is not None:
            yield chunk

    def _take_next(self) -> None:
        with self._lock:
            while (wait_s := self._wait_for_core_s()) > 0:
                self._lock.wait(wait_s)
            due_s, _, place, work, result = heapq.heappop(self._waiting)
            if not result.set_running_or_notify_cancel():
                self._lock.notify()
                return
            self._long_at_s.append(long_at_s := time.monotonic() + self._long_turn_s)
            n_sharing = len(self._waiting) + len(self._long_at_s)
        started_s = self._spent_s()
        try:
            finish = partial(result.set_result, work())
        except Exception as error:
            finish = partial(result.set_exception, error)
        cost_s = self._spent_s() - started_s
        with self._lock:
            self._long_at_s.remove(long_at_s)
            place.due_s = due_s + cost_s
            self._now_s += cost_s / n_sharing
            if not (self._waiting or self._long_at_s):
                # Time that nobody else wanted is not held against a request.
                self._now_s = max(self._now_s, place.due_s)
            finish()
            self._lock.notify()

    def _wait_for_core_s(self) -> float:
        """Return how long it is until fewer turns than cores are short."""
        latest = self._long_at_s[-self._n_cores :]
        return latest[0] - time.monotonic() if len(latest) == self._n_cores else 0.0
