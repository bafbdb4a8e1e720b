"""A `Mapper` over workers, and the local processes that are the usual ones."""

import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any, Protocol, TypeVar

from ...core.errors import InputError
from ...core.threads import ONE_THREAD
from ...core.work import KILLED_TWICE, Mapper, serial_map

T = TypeVar("T")
R = TypeVar("R")

_QUEUED_PER_WORKER = 4
_WATCH_S, _LEAK_CHECK_S = 0.2, 60
# Left alone, glibc hands each large array back to the system, and faults the next in page by page.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**27)}


class WorkerDiedError(Exception):
    """A task was lost with its worker, which any task then running may have killed."""


class Workers(Protocol):
    def count(self) -> int: ...

    def submit(self, function: Callable[[T], R], item: T) -> Callable[[], R]:
        """Return a function that waits for the result, or raises `WorkerDiedError`."""

    def reset(self) -> None:
        """Drop the tasks that are under way."""


class OrderedMap:
    """Keeps a few tasks ahead of the results that were taken, and outlives crashes."""

    def __init__(self, workers: Workers) -> None:
        self._workers = workers

    def __call__(
        self,
        function: Callable[[T], R],
        items: Iterable[T],
        *,
        on_crash: Callable[[T], R] | None = None,
    ) -> Iterator[R]:
        remaining, length = iter(items), _QUEUED_PER_WORKER * self._workers.count()
        queue: deque[tuple[T, Callable[[], R]]] = deque()
        while True:
            following = islice(remaining, length - len(queue))
            queue.extend((item, self._workers.submit(function, item)) for item in following)
            if not queue:
                return
            try:
                result = queue[0][1]()
            except WorkerDiedError:
                self._workers.reset()
                lost = [item for item, _ in queue]
                queue.clear()
                yield from (self._alone(function, item, on_crash) for item in lost)
            else:
                queue.popleft()
                yield result

    def _alone(self, function: Callable[[T], R], item: T, on_crash: Callable[[T], R] | None) -> R:
        """Run an item with no other beside it, so that a second crash is known to be its own."""
        try:
            return self._workers.submit(function, item)()
        except WorkerDiedError:
            self._workers.reset()
        if on_crash is None:
            raise InputError(KILLED_TWICE)
        return on_crash(item)


@contextmanager
def one_thread() -> Iterator[None]:
    """SciPy's BLAS is slow to load. If that happens meanwhile, the environment limits it.

    Afterwards it gets as many threads as the others have, for the caller's own work.
    """
    from threadpoolctl import ThreadpoolController, threadpool_info, threadpool_limits

    loaded = {pool["filepath"]: pool["num_threads"] for pool in threadpool_info()}
    before = {name: os.environ[name] for name in ONE_THREAD if name in os.environ}
    os.environ.update(ONE_THREAD)
    try:
        with threadpool_limits(1):
            yield
    finally:
        for name in ONE_THREAD:
            os.environ.pop(name, None)
        os.environ.update(before)
        for late in ThreadpoolController().lib_controllers:
            if late.filepath not in loaded:
                late.set_num_threads(max(loaded.values(), default=1))


@contextmanager
def local_mapper(jobs: int | None) -> Iterator[Mapper]:
    """Give a map over ``jobs`` processes, by default one for each core that we may use.

    Even one job has a process of its own, so that a crash in native code does not end this one.
    """
    processes = _Processes(jobs)
    try:
        with one_thread():
            # A worker of the caller's own pool may have no children.
            yield serial_map if multiprocessing.current_process().daemon else OrderedMap(processes)
    finally:
        processes.reset()


class _Processes:
    """They start at first need, so a run that computes nothing pays nothing."""

    def __init__(self, jobs: int | None) -> None:
        self._jobs = jobs
        self._executor: Any = None

    def count(self) -> int:
        import loky

        return self._jobs or int(loky.cpu_count())

    def submit(self, function: Callable[[T], R], item: T) -> Callable[[], R]:
        import loky

        if self._executor is None:
            # loky replaces a worker that has grown. That is harmless, and no leak: trees are big.
            warnings.filterwarnings(
                "ignore", "A worker (was restarted|stopped)", UserWarning, "loky"
            )
            if sys.platform == "win32":
                loky.process_executor._ThreadWakeup.wakeup = _wake_with_a_byte
            self._executor = loky.ProcessPoolExecutor(
                self.count(),
                initializer=_start_worker,
                initargs=(os.getpid(),),
                env=ONE_THREAD | _KEEP_MEMORY,
            )
        try:
            future: Future[R] = self._executor.submit(function, item)
        except loky.BrokenProcessPool as error:
            future = Future()
            future.set_exception(error)

        def result() -> R:
            try:
                return future.result()
            except loky.BrokenProcessPool:
                raise WorkerDiedError from None

        return result

    def reset(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)
            self._executor = None


def _wake_with_a_byte(signaller: Any) -> None:
    """loky wakes its manager by an empty message, on which the pipes of Wine hang."""
    if not signaller._closed:
        signaller._writer.send_bytes(b".")


def _start_worker(parent: int) -> None:
    def exit_with_parent() -> None:
        if sys.platform == "win32":
            # There, a process keeps the number of a parent that has ended.
            import _winapi

            with suppress(OSError):
                handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
                _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
        else:
            while os.getppid() == parent:
                time.sleep(_WATCH_S)
        os._exit(1)

    import loky

    # loky looks for leaks every second, by collecting all garbage if it has no psutil.
    loky.process_executor._MEMORY_LEAK_CHECK_DELAY = _LEAK_CHECK_S
    # Ctrl-C reaches the whole process group; the parent alone answers it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()
