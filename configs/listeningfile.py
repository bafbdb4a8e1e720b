"""The schema of a listening test's file."""

from typing import Annotated, Literal

from pydantic import Field

from .settings import Section, Text

Kind = Literal[
    "mos", "ab", "mushra", "comparative", "transcription", "reaction", "change", "hesitation"
]


class ItemEntry(Section):
    """``word`` is the one to react to, or the one in ``text`` that stands where ``was`` is said."""

    text: str = ""
    word: str = ""
    was: str = ""
    onsets: dict[str, Annotated[float, Field(ge=0)]] = Field(default_factory=dict)
    scored: bool = True


class ListeningFile(Section):
    kind: Kind
    systems: dict[Text, Text] = Field(min_length=1)
    reference: Text | None = None
    sentences: Text | None = None
    items: dict[str, ItemEntry] = Field(default_factory=dict)
    language: str = "en-us"
    title: str = "Listening test"
    question: str = ""
    instructions: list[Literal["bare", "conversation", "reading"]] = Field(["bare"], min_length=1)
    groups: list[Annotated[list[str], Field(min_length=1)]] = Field(default_factory=list)
    points: int = Field(7, ge=3, le=7)
    noise: Text | None = None
    snr: float | None = Field(None, ge=-60, le=60)
    listeners: int = Field(30, ge=1, le=2000)
    practice: int = Field(2, ge=0, le=50)
    checks: int = Field(3, ge=0, le=20)
    seed: int = Field(0, ge=0)

    @property
    def heard_groups(self) -> list[list[str]]:
        return self.groups or [list(self.systems)]
