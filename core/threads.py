"""The threads that a voice speaks on: one of the BLAS's, and perhaps several of our own.

The BLAS's threads gain little on a sentence's small matrices. On a busy machine they wait for each
other, and they sum in another order, so the samples would differ.
"""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from itertools import chain, islice
from typing import Any, TypeVar

T = TypeVar("T")
R = TypeVar("R")

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_lock = threading.Lock()
_n_holders = 0
_limit: Any = None


def count_cores() -> int:
    """Return how many this process may use."""
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def map_ahead(function: Callable[[T], R], items: Iterable[T], n_threads: int) -> Iterator[R]:
    """As `map`, with a few results made before they are asked for. The first waits for no other."""
    remaining = iter(items)
    yield from map(function, remaining if n_threads == 1 else islice(remaining, 1))
    if not (second := list(islice(remaining, 1))):
        return
    from concurrent.futures import Future, ThreadPoolExecutor

    queue: deque[Future[R]] = deque()
    threads = ThreadPoolExecutor(n_threads)
    try:
        for item in chain(second, remaining):
            queue.append(threads.submit(function, item))
            if len(queue) > 2 * n_threads:
                yield queue.popleft().result()
        while queue:
            yield queue.popleft().result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def start_with_one_blas_thread() -> None:
    """For a process that only speaks. It spares starting the threads, and then holding them."""
    global _n_holders
    if "numpy" not in sys.modules:
        os.environ.update(ONE_THREAD)
        _n_holders += 1


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The setting is the whole process's, so it lasts until the last thread has left."""
    global _n_holders, _limit
    with _lock:
        if not _n_holders:
            _limit = _controller().limit(limits=1, user_api="blas")
        _n_holders += 1
    try:
        yield
    finally:
        with _lock:
            _n_holders -= 1
            if not _n_holders:
                _limit.restore_original_limits()


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
