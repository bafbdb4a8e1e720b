"""A map that works ahead on every core, for items that are costly to send to another process."""

import gc
import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from itertools import chain, cycle, islice
from pathlib import Path
from typing import BinaryIO, TypeVar

T = TypeVar("T")
R = TypeVar("R")

# Windows cannot fork, and the libraries of macOS do not survive it.
CAN_FORK = sys.platform == "linux"
# For each worker. Fewer would not repay its start, and more would only take memory.
_FEWEST_ITEMS, _FIRST_ITEMS, _MOST_ITEMS = 2, 16, 128
_PIPE_BYTES = 1 << 20
_CPU_QUOTA = Path("/sys/fs/cgroup/cpu.max")


def count_cores() -> int:
    """Return how many this process may use, in a container too. loky's count is slow to import."""
    if sys.platform != "linux":
        return os.cpu_count() or 1
    n_cores = len(os.sched_getaffinity(0))
    with suppress(OSError, ValueError):
        quota_us, period_us = map(int, _CPU_QUOTA.read_text().split())
        n_cores = min(n_cores, -(-quota_us // period_us))
    return n_cores


def map_ahead(function: Callable[[T], R], items: Iterable[T], jobs: int) -> Iterator[tuple[T, R]]:
    """Yield each item with its result. The first waits for no other, and warms the caches."""
    remaining = iter(items)
    for item in remaining if jobs == 1 else islice(remaining, 1):
        yield item, function(item)
    if second := list(islice(remaining, 1)):
        in_workers = _in_forks if CAN_FORK else _in_threads
        yield from in_workers(function, chain(second, remaining), jobs)


def _in_threads(function: Callable[[T], R], items: Iterator[T], jobs: int) -> Iterator[tuple[T, R]]:
    """Threads share an interpreter, so they gain only while they are in C."""
    from concurrent.futures import ThreadPoolExecutor

    threads = ThreadPoolExecutor(jobs)
    try:
        started = ((item, threads.submit(function, item)) for item in items)
        queue = deque(islice(started, 2 * jobs))
        while queue:
            item, future = queue.popleft()
            queue.extend(islice(started, 1))
            yield item, future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def _in_forks(function: Callable[[T], R], items: Iterator[T], jobs: int) -> Iterator[tuple[T, R]]:
    """Workers are forked for each batch, so they inherit it. The next is gathered meanwhile."""
    import pickle

    batch = list(islice(items, _FIRST_ITEMS * jobs))
    while batch:
        following: list[T] = []
        n_workers = min(jobs, len(batch) // _FEWEST_ITEMS)
        with ExitStack() as workers:
            shares = (batch[n::n_workers] for n in range(n_workers))
            pipes = [_fork(function, share, workers) for share in shares if n_workers > 1]
            for item, pipe in zip(batch, cycle(pipes or [None])):
                following += islice(items, min(_MOST_ITEMS * jobs - len(following), 4))
                results = []
                with suppress(EOFError, pickle.UnpicklingError):
                    results += [pickle.load(pipe)] if pipe else []
                # What a worker failed to do is done here, so that its fault is raised here.
                yield item, results[0] if results else function(item)
        batch = following


def _fork(function: Callable[[T], R], items: Sequence[T], workers: ExitStack) -> BinaryIO:
    """Return the pipe from which the results come. If no worker can be started, none come."""
    import fcntl
    import pickle

    reading, writing = os.pipe()
    with suppress(OSError):
        fcntl.fcntl(writing, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    with suppress(OSError):
        if not (pid := os.fork()):
            try:
                # The parent's garbage, such as a file with unwritten bytes, is not ours to close.
                gc.freeze()
                os.close(reading)
                with os.fdopen(writing, "wb") as pipe:
                    for item in items:
                        pickle.dump(function(item), pipe, pickle.HIGHEST_PROTOCOL)
                        pipe.flush()
            finally:
                os._exit(0)
        workers.callback(_end, pid)
    os.close(writing)
    return workers.enter_context(os.fdopen(reading, "rb"))


def _end(pid: int) -> None:
    import signal

    with suppress(OSError):
        os.kill(pid, signal.SIGKILL)
        os.waitpid(pid, 0)
