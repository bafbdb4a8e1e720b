"""Speaking rate: the frames are read faster, or an HSMM's states shrink. WSOLA does the rest."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core.errors import InputError
from ...core.records import record
from ...dsp.frames import HOP_S
from ...text.ssml.prosody import Break
from ..kinds import FRAME_CLOCK, STATES, has_ability, require_ability
from ..links import Prosody, Sentence, Step, Track, Waveform
from ..protocol import AnyVoice
from ..timesharing import share_time
from .request import Request
from .table import CONTROLS

# Voices built before `uneven` lack this in their provenance, and so keep the rhythm that they had.
DEFAULT_METHOD_KEY = "rate_method"
_METHODS = CONTROLS["rate_method"].choices
_EMPHASIS_STRETCH = 1.25


@record
class Rate(Step):
    """``fast`` has the durations that the method `interpolation` moves towards."""

    rate: float
    method: str
    fast: AnyVoice | None = None

    @property
    def scales_states(self) -> bool:
        return self.rate != 1 and _METHODS[self.method] == STATES

    def on_break(self, point: Break) -> Break:
        return point if point.is_timed else point._replace(seconds=point.seconds / self.rate)

    def on_prosody(self, prosody: Prosody, sentence: Sentence) -> Prosody:
        rates = sentence.markup.rates.clip(*np.divide(CONTROLS["rate"].limits, self.rate))
        stretches = prosody.stretches * _EMPHASIS_STRETCH**sentence.markup.emphasis / rates
        clock_rate = self.rate if _METHODS[self.method] == FRAME_CLOCK else 1.0
        return replace(prosody, stretches=stretches, clock_rate=clock_rate)

    def on_frames(self, track: Track, sentence: Sentence) -> Track:
        # Slow speech is for those who need time within the words, so it is slowed evenly.
        if self.method != "uneven" or self.rate <= 1:
            return track
        return track._replace(shares=share_time(track, sentence.contexts, self.rate))

    def on_audio(self, waveform: Waveform, sentence: Sentence) -> Waveform:
        samples, rate_hz = waveform.samples, waveform.rate_hz
        n_samples = waveform.natural_s / self.rate * rate_hz
        if abs(len(samples) - n_samples) <= HOP_S * rate_hz:
            return waveform
        from ...dsp.modify.wsola import stretch_wsola  # late, as it loads the compiler

        return waveform.replace_samples(stretch_wsola(samples, rate_hz, round(n_samples)))


def prepare(request: Request) -> Iterator[Step]:
    voice, fast = request.voice, request["fast"]
    usual = next(name for name, needs in _METHODS.items() if not needs or has_ability(voice, needs))
    if voice.provenance.get(DEFAULT_METHOD_KEY) == "uneven" and has_ability(voice, FRAME_CLOCK):
        usual = "uneven"
    method = request["rate_method"] or ("interpolation" if fast else usual)
    if (method == "interpolation") != bool(fast):
        raise InputError(
            "--rate-method interpolation and --fast VOICE go together. Make that voice from fast "
            "readings, with `build --voice fast-durations --base VOICE`."
        )
    if fast:
        fast, name = request.open_voice(fast)
        if fast.language != voice.language:
            raise InputError(
                f"{name} does not fit this voice: its language is {fast.language}, not "
                f"{voice.language}. Give --fast a voice of the same language."
            )
        require_ability(fast, STATES, "--fast", name)
    yield Rate(request["rate"], method, fast or None)
