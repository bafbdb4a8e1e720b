"""The level of speech. Each sentence is brought to one level, and the gains come on top of that."""

from collections.abc import Iterator

import numpy as np

from ...core.arrays import Floats
from ...core.records import record
from ...dsp.level import set_level, soft_limit
from ..links import Sentence, Step, Waveform
from .request import Request
from .style import StyleQuality
from .table import CONTROLS

LEVEL_DB = -22.0
_EMPHASIS_DB, _GAIN_RAMP_S, _FADE_S = 2.5, 0.01, 0.02


class Level(Step):
    def on_audio(self, waveform: Waveform, sentence: Sentence) -> Waveform:
        return waveform._replace(samples=fade_and_level(waveform.samples, waveform.rate_hz))


@record
class Volume(Step):
    gain_db: float

    def gains(self, sentence: Sentence) -> Floats:
        """Return what each phone's samples are multiplied by, shape (n_phones,)."""
        markup = sentence.markup
        gains_db = self.gain_db + markup.gains_db + _EMPHASIS_DB * markup.emphasis
        return np.asarray(10 ** (np.minimum(gains_db, CONTROLS["volume"].limits[1]) / 20))

    def on_audio(self, waveform: Waveform, sentence: Sentence) -> Waveform:
        samples, gains = waveform.samples, self.gains(sentence)
        if (gains == gains[0]).all():
            return waveform._replace(samples=samples * float(gains[0]))
        edges = waveform.edges
        ramps = np.minimum(np.diff(edges) / 2, _GAIN_RAMP_S * waveform.rate_hz)
        knots = np.column_stack([edges[:-1] + ramps, edges[1:] - ramps]).ravel()
        envelope = np.interp(np.arange(len(samples)), knots, gains.repeat(2))
        return waveform._replace(samples=samples * envelope)


def fade_and_level(samples: Floats, rate_hz: int) -> Floats:
    fade = np.linspace(0, 1, round(_FADE_S * rate_hz))
    samples[: len(fade)] *= fade
    samples[-len(fade) :] *= fade[::-1]
    return soft_limit(set_level(samples, rate_hz, LEVEL_DB)).astype(np.float32)


def prepare(request: Request) -> Iterator[Step]:
    styled = request.controls.get(StyleQuality)
    yield from (Level(), Volume(request["volume"] + (styled.style.gain_db if styled else 0)))
