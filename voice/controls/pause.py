"""Longer or shorter pauses. They are resized in the finished audio, so the words stay the same."""

from collections.abc import Iterator

import numpy as np

from ...core.records import record
from ...text.ssml.prosody import Break
from ..durations import resize_pauses
from ..links import Sentence, Step, Waveform
from .request import Request


@record
class Pause(Step):
    scale: float

    def on_break(self, point: Break) -> Break:
        return point._replace(seconds=point.seconds * self.scale) if point.is_implied else point

    def on_audio(self, waveform: Waveform, sentence: Sentence) -> Waveform:
        pauses = np.flatnonzero(sentence.contexts.is_pause())
        pauses_s = self.scale * np.diff(waveform.edges)[pauses] / waveform.rate_hz
        blocks, edges = resize_pauses(waveform, dict(zip(pauses, pauses_s, strict=True)))
        return waveform._replace(
            samples=np.concatenate([*blocks]), edges_s=edges / waveform.rate_hz
        )


def prepare(request: Request) -> Iterator[Step]:
    if request["pause"] != 1:
        yield Pause(request["pause"])
