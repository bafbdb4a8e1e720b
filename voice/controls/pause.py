"""Longer or shorter pauses. They are resized in the finished audio, so the words stay the same."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...text.ssml.prosody import Break
from ..durations import resize_pauses
from ..links import Prosody, Sentence, Step, Waveform
from .request import Request


@dataclass(frozen=True)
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

    def for_live_speech(self) -> Step:
        return LivePause(self.scale)


@dataclass(frozen=True)
class LivePause(Step):
    """Live speech has no finished audio, so its pauses are planned at their length."""

    scale: float

    def on_prosody(self, prosody: Prosody, sentence: Sentence) -> Prosody:
        scales = np.where(sentence.contexts.is_pause(), self.scale, 1)
        return replace(prosody, stretches=prosody.stretches * scales)


def prepare(request: Request) -> Iterator[Step]:
    if request["pause"] != 1:
        yield Pause(request["pause"])
