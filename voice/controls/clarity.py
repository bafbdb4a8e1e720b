"""Clear and mumbled speech, by spectral shaping. An HSMM first moves its states by contrast."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...dsp.modify.shaping import apply_clarity
from ..gv import speech_ramp
from ..links import Sentence, Step, Track
from .request import Request


@dataclass(frozen=True)
class Clarity(Step):
    """If it ``is_live``, the amount is only where it starts."""

    amount: float
    is_live: bool = False

    def on_frames(self, track: Track, sentence: Sentence) -> Track:
        if not self.amount:
            return track
        shares = speech_ramp(np.repeat(~sentence.contexts.is_pause(), np.diff(track.edges)))
        return track._replace(frames=apply_clarity(track.frames, track.spec, self.amount, shares))

    def for_live_speech(self) -> Step:
        return replace(self, is_live=True)


def prepare(request: Request) -> Iterator[Step]:
    yield Clarity(request["clarity"])
