"""Corrections to how words are said, with no rebuild."""

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from ...core.records import record
from ...core.textfile import read_text
from ...text.frontend import FrontEnd
from ...text.g2p.lexicon import parse_lexicon
from ..links import Step
from .request import Request


@record
class Corrections(Step):
    """``text`` is that of the lexicon file ``name``. Its entries win over the voice's own."""

    text: str
    name: str

    def on_text(self, front_end: FrontEnd) -> FrontEnd:
        return _correct(front_end, self)


@lru_cache(maxsize=8)
def _correct(front_end: FrontEnd, step: Corrections) -> FrontEnd:
    language = front_end.language
    entries = {**front_end.lexicon.user_entries, **parse_lexicon(step.text, step.name, language)}
    return FrontEnd(language, entries, front_end.habits, front_end.diction)


def prepare(request: Request) -> Iterator[Step]:
    """The file is read for each text, so that a server follows its edits."""
    if path := request["lexicon"]:
        yield Corrections(read_text(Path(path)), str(path))
