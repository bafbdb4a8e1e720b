"""A `Mapper` over local worker processes."""

import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

import loky
from threadpoolctl import threadpool_limits

from ..core.errors import InputError
from ..core.work import Mapper, serial_map

T = TypeVar("T")
R = TypeVar("R")

_QUEUED_PER_WORKER = 4
_WATCH_S = 0.5
# One thread a process: sums then come out the same whatever the number of jobs.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


@contextmanager
def local_mapper(jobs: int | None) -> Iterator[Mapper]:
    """Give a map over ``jobs`` processes, by default one for each core that we may use."""
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be limited)

    n_workers = jobs or loky.cpu_count()
    with threadpool_limits(1):
        if n_workers == 1:
            yield serial_map
            return
        pool = _Pool(n_workers)
        try:
            yield pool
        finally:
            pool.close()


class _Pool:
    """Starts its workers at first need, and outlives their crashes."""

    def __init__(self, n_workers: int) -> None:
        self._n_workers = n_workers
        self._executor: Any = None

    def __call__(
        self,
        function: Callable[[T], R],
        items: Iterable[T],
        *,
        on_crash: Callable[[T], R] | None = None,
    ) -> Iterator[R]:
        remaining = iter(items)
        queue: deque[tuple[T, Future[R]]] = deque()
        while True:
            room = _QUEUED_PER_WORKER * self._n_workers - len(queue)
            queue.extend((item, self._submit(function, item)) for item in islice(remaining, room))
            if not queue:
                return
            try:
                result = queue[0][1].result()
            except loky.BrokenProcessPool:
                self.close()
                while queue:
                    yield self._alone(function, queue.popleft()[0], on_crash)
            else:
                queue.popleft()
                yield result

    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)
            self._executor = None

    def _submit(self, function: Callable[[T], R], item: T) -> "Future[R]":
        if self._executor is None:
            # loky replaces a worker that has grown. That is harmless, and no leak: trees are big.
            warnings.filterwarnings(
                "ignore", "A worker (was restarted|stopped)", UserWarning, "loky"
            )
            self._executor = loky.ProcessPoolExecutor(
                self._n_workers, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD
            )
        try:
            future: Future[R] = self._executor.submit(function, item)
        except loky.BrokenProcessPool as error:
            future = Future()
            future.set_exception(error)
        return future

    def _alone(self, function: Callable[[T], R], item: T, on_crash: Callable[[T], R] | None) -> R:
        """Run an item with no other beside it, so that a second crash is known to be its own."""
        try:
            return self._submit(function, item).result()
        except loky.BrokenProcessPool:
            self.close()
            if on_crash is None:
                raise InputError(
                    "A worker process was killed twice, most likely for lack of memory. Try "
                    "again with fewer --jobs."
                ) from None
            return on_crash(item)


def _start_worker(parent: int) -> None:
    def exit_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(_WATCH_S)
        os._exit(1)

    # Ctrl-C reaches the whole process group; the parent alone answers it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()
