"""Speaking only the words that were recorded."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from ...core.records import record
from ...text.utterance import WrittenWord
from ..links import Step
from .request import Request


@record
class Strict(Step):
    refuse_unrecorded: Callable[[Iterable[Sequence[WrittenWord]]], None]

    def check_words(self, sentences: Iterable[Sequence[WrittenWord]]) -> None:
        self.refuse_unrecorded(sentences)


def prepare(request: Request) -> Iterator[Step]:
    voice: Any = request.voice
    if request["strict"]:
        yield Strict(voice.refuse_unrecorded)
