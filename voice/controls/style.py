"""A speaking style: its prosody phone by phone, and its voice quality through the HNM."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...core.audiofile import Audio
from ...core.records import record
from ..links import Prosody, Sentence, Step, Track, Waveform
from .request import Request

if TYPE_CHECKING:
    from ..expression.styles import Style


@record
class StyleProsody(Step):
    style: "Style"

    def on_prosody(self, prosody: Prosody, sentence: Sentence) -> Prosody:
        log_stretches, semitones, gains_db = self.style.prosody(sentence.contexts).T
        return replace(
            prosody,
            stretches=prosody.stretches * np.exp(log_stretches),
            semitones=prosody.semitones + semitones,
            gains_db=prosody.gains_db + gains_db,
        )


@record
class StyleRange(Step):
    style: "Style"

    def on_frames(self, track: Track, sentence: Sentence) -> Track:
        frames, source = track.frames, track.excitation
        factors = self.style.range_factors((source or frames).f0_hz, frames.f0_hz > 0)
        return track.scale_pitch(factors)


@record
class StyleQuality(Step):
    style: "Style"

    def on_audio(self, waveform: Waveform, sentence: Sentence) -> Waveform:
        if not self.style.factors:
            return waveform
        from ..expression.modification import apply_expression  # late, as it loads the compiler

        audio = Audio(waveform.samples, waveform.rate_hz)
        result = apply_expression(audio, None, self.style.without_prosody())
        return waveform.replace_samples(result[0]) if result else waveform


def prepare(request: Request) -> Iterator[Step]:
    if request["style"] is not None:
        from ..expression.styles import load_style  # late, as its schema is slow to import

        style = load_style(request["style"])
        yield from [StyleProsody(style)] * style.has_prosody
        yield from [StyleRange(style)] * (style.pitch_range != 1)
        yield StyleQuality(style)
