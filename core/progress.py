"""How the library tells its caller what is happening, without printing."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")


class Progress:
    """Receives news of long work. This base class drops it; override what you want to show."""

    def track(self, items: Iterable[T], *, label: str, total: int) -> Iterator[T]:
        """Yield ``items``, each of which is one finished step out of ``total``."""
        return iter(items)

    def remark(self, message: str) -> None:
        """Take a sentence that the user should see, but that stops nothing."""


SILENT = Progress()
