"""What a voice is, whose it is, and what it can do."""

from dataclasses import dataclass

from .controls.table import CONTROLS, flag
from .kinds import has_ability
from .protocol import AnyVoice


@dataclass(frozen=True)
class Source:
    """A voice or a corpus that another voice was made from."""

    role: str
    credit: str
    licence: str


@dataclass(frozen=True)
class Description:
    """``controls`` are the flags of `say` that the voice takes, without those that go with them."""

    language: str
    kind: str
    rate_hz: int
    speaker: str
    utterances: int
    speech_seconds: float
    credit: str
    licence: str
    sources: tuple[Source, ...]
    controls: tuple[str, ...]


def describe(voice: AnyVoice, default_speaker: str) -> Description:
    recorded = voice.provenance
    controls = [
        flag(name)
        for name, row in CONTROLS.items()
        if not row.goes_with and (not row.needs or has_ability(voice, row.needs))
    ]
    return Description(
        voice.language,
        voice.kind,
        voice.spec.rate_hz,
        recorded.get("speaker") or default_speaker,
        recorded.get("utterances", 0),
        recorded.get("seconds", 0.0),
        recorded.get("credit", ""),
        recorded.get("licence", ""),
        tuple(Source(s["role"], s["credit"], s["licence"]) for s in recorded.get("sources", ())),
        (*controls, "--noise"),
    )
