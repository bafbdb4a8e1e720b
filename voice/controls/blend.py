"""Dialect strength: speech between two voices. Each kind interpolates its own model."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from ...core.errors import InputError
from ...core.records import record
from ...text.dialect.switches import Switch, read_switches
from ...text.frontend import FrontEnd
from ...text.utterance import Utterance
from ..kinds import require_kind
from ..links import Sentence, Step
from ..protocol import AnyVoice
from .lexicon import Corrections
from .request import Request
from .table import require_leader
from .wording import Wording


@record
class Blend(Step):
    """``text`` is what the other voice says, if not the same words with their switches."""

    voice: AnyVoice
    front_end: FrontEnd
    strength: float
    text: str | None
    switches: Sequence[Switch]
    is_expanded: bool

    @property
    def is_past_half(self) -> bool:
        return self.strength > 0.5

    def utterances(self, sentence: Sentence) -> tuple[Utterance, Utterance]:
        """Return what the first voice says, and what this one does."""
        assert sentence.partner
        near, far = sentence.utterance, sentence.partner
        return (far, near) if self.is_past_half else (near, far)


def prepare(request: Request) -> Iterator[Step]:
    require_leader(request.options, "towards")
    voice, strength, text = request.voice, request["strength"], request["towards_text"]
    if not request["towards"]:
        return
    if strength is None:
        raise InputError("--towards needs a --strength from 0 (this voice) to 1 (the other).")
    if request["ssml"] and text is not None:
        raise InputError("With --ssml both voices read the same text. Leave out --towards-text.")
    (other, name), path = request.open_voice(request["towards"]), request["switches"]
    require_kind(other, voice.kind, name, "a blend with this voice")
    switches = read_switches(Path(path), voice.front_end, other.front_end) if path else ()
    front_end, corrections = other.front_end, request.controls.get(Corrections)
    if corrections and front_end.language.shares_phone_set(voice.front_end.language):
        front_end = corrections.on_text(front_end)
    front_end = request.controls[Wording].on_text(front_end)
    yield Blend(other, front_end, strength, text, switches, bool(request["expanded"]))
