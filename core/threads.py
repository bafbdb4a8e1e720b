"""Holding the BLAS to one thread while a voice speaks.

Its threads gain little on a sentence's small matrices. On a busy machine they wait for each other,
and they sum in another order, so the samples would differ.
"""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_lock = threading.Lock()
_n_holders = 0
_limit: Any = None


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
