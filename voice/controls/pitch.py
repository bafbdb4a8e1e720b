"""A shift of F0, on top of which come SSML's pitch and emphasis."""

from collections.abc import Iterator
from dataclasses import replace

from ...core.records import record
from ..links import Prosody, Sentence, Step
from .request import Request
from .table import CONTROLS

_EMPHASIS_SEMITONES = 2.0


@record
class Pitch(Step):
    semitones: float

    def on_prosody(self, prosody: Prosody, sentence: Sentence) -> Prosody:
        markup = sentence.markup
        shifts = self.semitones + markup.semitones + _EMPHASIS_SEMITONES * markup.emphasis
        return replace(
            prosody, semitones=prosody.semitones + shifts.clip(*CONTROLS["pitch"].limits)
        )


def prepare(request: Request) -> Iterator[Step]:
    yield Pitch(request["pitch"])
