"""The map that per-utterance work and statistics run through."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Protocol, TypeVar

T = TypeVar("T")
R = TypeVar("R")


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


def shards(items: Sequence[T], size: int) -> list[list[T]]:
    """Cut ``items`` into runs of ``size``, whatever the number of workers."""
    return [list(items[start : start + size]) for start in range(0, len(items), size)]
