"""The map that per-utterance work and statistics run through."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NoReturn, Protocol, TypeVar, cast

from .errors import InputError

T = TypeVar("T")
R = TypeVar("R")

KILLED_TWICE = "A worker was killed twice, most likely for lack of memory. Try fewer --jobs."
_MAX_CRASHES = 10


class Mapper(Protocol):
    """Applies a module-level function to each item, perhaps in other processes.

    Results come in the order of the items, so sums over them do not depend on the workers.
    If an item keeps killing its worker, ``on_crash`` gives its result.
    """

    def __call__(
        self,
        function: Callable[[T], R],
        items: Iterable[T],
        *,
        on_crash: Callable[[T], R] | None = None,
    ) -> Iterator[R]: ...


def serial_map(
    function: Callable[[T], R], items: Iterable[T], *, on_crash: Callable[[T], R] | None = None
) -> Iterator[R]:
    """A `Mapper` that works in this process."""
    return map(function, items)


def group_pairs(pairs: Iterable[tuple[T, R]]) -> dict[T, list[R]]:
    """Collect the values under their keys, both in the order in which they come."""
    groups: dict[T, list[R]] = {}
    for key, value in pairs:
        groups.setdefault(key, []).append(value)
    return groups


def shards(items: Sequence[T], size: int) -> list[list[T]]:
    """Cut ``items`` into runs of ``size``, whatever the number of workers."""
    return [list(items[start : start + size]) for start in range(0, len(items), size)]


Job = TypeVar("Job", bound=tuple[Any, ...])


class _CrashError(Exception):
    """Its argument is the name of an item that kills every worker given it."""


def map_shards(mapper: Mapper, function: Callable[[Job], R], jobs: Iterable[Job]) -> Iterator[R]:
    """Map over jobs that begin with a shard of named items. Use inside `retry_without_crashes`."""

    def blame(job: Any) -> NoReturn:
        if len(job[0]) == 1:
            raise _CrashError(job[0][0].name)
        for item in job[0]:
            list(mapper(function, [cast(Job, ([item], *job[1:]))], on_crash=blame))
        raise InputError(KILLED_TWICE)

    return mapper(function, jobs, on_crash=blame)


def retry_without_crashes(work: Callable[[Sequence[str]], R]) -> tuple[R, list[str]]:
    """Do ``work``, and again whenever an item crashes it. Return the names of those items too.

    It is given the names to leave out, so its result is as if they had never been there.
    """
    crashed: list[str] = []
    while len(crashed) < _MAX_CRASHES:
        try:
            return work(crashed), crashed
        except _CrashError as error:
            crashed.append(error.args[0])
    raise InputError(
        f"Workers crashed on each of {', '.join(crashed)}. If memory is short, use fewer --jobs. "
        "Otherwise install Voicewright afresh."
    )
