"""Workers of a Dask cluster, which must see the corpus at the path where we do."""

import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from ...core.errors import InputError
from ...core.files import hash_bytes, hash_values
from ...core.progress import Progress
from ...core.work import Mapper
from .packages import package_versions
from .pool import OrderedMap, WorkerDiedError, one_thread

T = TypeVar("T")
R = TypeVar("R")

_CONNECT_S = 10
# espeak-ng and Praat keep state in the process, so a worker's threads take turns.
_ONE_AT_A_TIME = threading.Lock()


@contextmanager
def cluster_mapper(address: str, scratch: Path, progress: Progress) -> Iterator[Mapper]:
    """``scratch`` is a folder of this run's own, so a worker that sees it shares our storage."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Run: pip install 'voicewright[cluster]'"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, TypeError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and give "
            "the address that it prints, such as tcp://127.0.0.1:8786."
        ) from None
    with client, one_thread():
        if not client.nthreads():
            progress.remark(f"Waiting for a worker. Start one with: dask worker {address}")
            client.wait_for_workers(1)
        yield OrderedMap(_Cluster(client, address, scratch))


class _Cluster:
    """Dask itself hands the tasks of a lost worker to the others."""

    def __init__(self, client: Any, address: str, scratch: Path) -> None:
        self._client = client
        self._address = address
        self._expected = scratch, _fingerprint()

    def count(self) -> int:
        with self._reported():
            return max(sum(self._client.nthreads().values()), 1)

    def submit(self, function: Callable[[T], R], item: T) -> Callable[[], R]:
        # In a closure, Dask does not search the item for tasks, nor take its tuples apart.
        expected = self._expected
        with self._reported(), warnings.catch_warnings():
            # Its advice is for those who write Dask programs: our users cannot act on it.
            warnings.filterwarnings("ignore", "Sending large graph", UserWarning)
            future = self._client.submit(lambda: _run(function, item, *expected), pure=False)

        def result() -> R:
            with self._reported():
                value: R = future.result()
            return value

        return result

    def reset(self) -> None:
        """Dask's nannies restart what dies, and a task that nobody awaits is dropped."""

    @contextmanager
    def _reported(self) -> Iterator[None]:
        from distributed import KilledWorker
        from distributed.client import ClosedClientError
        from distributed.comm import CommClosedError

        try:
            yield
        except KilledWorker:
            raise WorkerDiedError from None
        except (CancelledError, ClosedClientError, CommClosedError):
            raise InputError(
                f"The scheduler at {self._address} went away. Run the command again to go on."
            ) from None
        except ImportError as error:
            raise InputError(
                f"A Dask worker has no {error.name}. Install the same Voicewright on every machine."
            ) from None


def _run(function: Callable[[T], R], item: T, scratch: Path, fingerprint: str) -> R:
    if not scratch.is_dir():
        raise InputError(
            f"A Dask worker cannot see {scratch.parents[1]}. Put the corpus on shared storage, at "
            "the same path on every machine."
        )
    if fingerprint != _fingerprint():
        wanted = ", ".join(f"{name} {version}" for name, version in package_versions().items())
        raise InputError(
            f"A Dask worker has other code than this machine (it has {wanted}). Install the same "
            "versions everywhere, and restart the workers."
        )
    with _ONE_AT_A_TIME, one_thread():
        return function(item)


@cache
def _fingerprint() -> str:
    """Workers with other code would give other results under the same keys."""
    package = Path(__file__).resolve().parents[2]
    folders = ("align", "configs", "core", "corpus", "dsp", "text", "train", "voice")
    paths = sorted(path for folder in folders for path in (package / folder).rglob("*.py"))
    return hash_values(
        package_versions(), [hash_bytes(path.read_text("utf-8").encode()) for path in paths]
    )
