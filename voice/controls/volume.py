"""The level of speech. Each sentence is brought to one level, and the gains come on top of that."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...dsp.level import set_level, soft_limit
from ..links import Sentence, Step, Waveform
from .request import Request
from .table import CONTROLS

LEVEL_DB = -22.0
FADE_S = 0.02
_EMPHASIS_DB, _GAIN_RAMP_S = 2.5, 0.01


class Level(Step):
    def on_audio(self, waveform: Waveform, sentence: Sentence) -> Waveform:
        return waveform._replace(samples=fade_and_level(waveform.samples, waveform.rate_hz))


@dataclass(frozen=True)
class Volume(Step):
    gain_db: float

    def on_audio(self, waveform: Waveform, sentence: Sentence) -> Waveform:
        samples, markup = waveform.samples, sentence.markup
        gains_db = self.gain_db + markup.gains_db + _EMPHASIS_DB * markup.emphasis
        gains = 10 ** (np.minimum(gains_db, CONTROLS["volume"].limits[1]) / 20)
        if (gains == gains[0]).all():
            return waveform._replace(samples=samples * float(gains[0]))
        edges = waveform.edges
        ramps = np.minimum(np.diff(edges) / 2, _GAIN_RAMP_S * waveform.rate_hz)
        knots = np.column_stack([edges[:-1] + ramps, edges[1:] - ramps]).ravel()
        envelope = np.interp(np.arange(len(samples)), knots, gains.repeat(2))
        return waveform._replace(samples=samples * envelope)

    def for_live_speech(self) -> Step:
        if self.gain_db:
            raise InputError("--noise sets the level itself, and takes no --ssml or --volume.")
        return self


def fade_and_level(samples: Floats, rate_hz: int) -> Floats:
    fade = np.linspace(0, 1, round(FADE_S * rate_hz))
    samples[: len(fade)] *= fade
    samples[-len(fade) :] *= fade[::-1]
    return soft_limit(set_level(samples, rate_hz, LEVEL_DB)).astype(np.float32)


def prepare(request: Request) -> Iterator[Step]:
    yield from (Level(), Volume(request["volume"]))
