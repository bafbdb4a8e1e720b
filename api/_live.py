"""Speech that adapts to noise: as it comes from a microphone, or from a recording."""

from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..core.arrays import Floats
from ..core.audiofile import to_mono
from ..core.errors import InputError
from ..dsp.level import soft_limit
from ..export.targets import refuse_overwriting, write_plot, write_speech
from ..measure.effort_plot import effort_figure
from ..voice.controls.table import check_value
from ..voice.controls.volume import LEVEL_DB, Volume
from ..voice.live.goal import Goal
from ..voice.live.loop import ClosedLoop, Moment
from ..voice.live.noise import read_noise, scale_noise, speak_in_noise
from ..voice.synthesis.output import stream_speech
from ..voice.synthesis.utterances import Script
from ..voice.timings import Speech

_NOISE_RATES_HZ = (4000, 384000)
_MAX_PEAK = 0.99
# Louder speech than this would clip, and a live stream cannot be turned down afterwards.
_MAX_LEVEL_DB = -12.0


class LiveSpeech:
    """Get one from `Voice.live`. Samples are mono float32 at the voice's rate, within ±1."""

    def __init__(self, script: Script, goal: Goal, level: float, noise_hz: int) -> None:
        if not _NOISE_RATES_HZ[0] <= noise_hz <= _NOISE_RATES_HZ[1]:
            raise InputError(f"{noise_hz} Hz is no rate for noise. Give 4000 to 384000.")
        if not -90 <= level <= 0:
            raise InputError(f"A level of {level:g} dBFS is out of range. Give -90 to 0.")
        headroom_db = max(_MAX_LEVEL_DB - level - script.controls[Volume].gain_db, 0.0)
        self._loop = ClosedLoop(script, replace(goal, headroom_db=headroom_db), level, noise_hz)

    @property
    def is_done(self) -> bool:
        return self._loop.is_done

    @property
    def trace(self) -> list[Moment]:
        """What was heard and done in each 10 ms so far."""
        return self._loop.trace

    @property
    def clarity(self) -> float:
        """It may be set at any time. Durations stay as they were planned."""
        return self._loop.clarity

    @clarity.setter
    def clarity(self, value: float) -> None:
        check_value("clarity", value)
        self._loop.clarity = value

    def respond(self, noise: Floats) -> Floats:
        """Hear a block, shape (n_samples,) or (n_samples, n_channels), and say as long a one."""
        return soft_limit(self._loop.respond(to_mono(noise))).astype(np.float32)

    def read(self, n_samples: int) -> Floats:
        """Return the next samples with nothing heard, so that the effort holds."""
        return soft_limit(self._loop.read(max(n_samples, 0))).astype(np.float32)


class SpeechInNoise:
    """``speech`` and ``noise`` are as the loop heard them, and so may pass ±1."""

    def __init__(
        self,
        script: Script,
        goal: Goal,
        source: str | Path | tuple[Floats, int],
        snr_db: float | None,
    ) -> None:
        self.rate_hz, self._target = script.voice.spec.rate_hz, goal.target
        self._sources = () if isinstance(source, tuple) else (Path(source),)
        noise = scale_noise(read_noise(source, self.rate_hz), snr_db)
        loop = ClosedLoop(script, goal, LEVEL_DB, self.rate_hz)
        self.speech, self.noise = speak_in_noise(loop, noise, self.rate_hz)
        self.trace, self._timings = loop.trace, loop.timings
        if not goal.motivation:
            # With no will to adapt, the voice is its plain self to the last bit.
            plain = stream_speech(script.turns, self.rate_hz)
            self.speech = np.concatenate([block.samples for block in plain])

    @property
    def seconds(self) -> float:
        return len(self.speech) / self.rate_hz

    def write(
        self, target: str | Path | BinaryIO, *, mix: bool = False, format: str | None = None
    ) -> float:
        """Write as `Voice.write` does. Return the dB by which it was turned down, not to clip."""
        refuse_overwriting(self._sources, [target] if isinstance(target, str | Path) else [])
        speech, lowered_db = self.timed(mix=mix)
        write_speech(iter([speech.samples]), target, self.rate_hz, format)
        return lowered_db

    def timed(self, *, mix: bool = False) -> tuple[Speech, float]:
        """Return what `write` writes, with its timings, and what `write` returns."""
        samples = self.speech + self.noise if mix else self.speech
        excess = max(float(np.abs(samples).max()) / _MAX_PEAK, 1.0)
        lists: list[Any] = [[*chain(*own)] for own in zip(*self._timings, strict=True)]
        return Speech(samples / excess, *lists[1:]), float(20 * np.log10(excess))

    def plot(self, path: str | Path) -> None:
        """Draw the noise, the intelligibility and the effort over time."""
        write_plot(path, effort_figure(self.trace, self._target))
