"""Speech that adapts to noise: as it comes from a microphone, or from a recording."""

from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..core.arrays import Floats
from ..core.audiofile import to_mono
from ..core.errors import InputError
from ..dsp.level import soft_limit
from ..export.targets import refuse_overwriting, write_plot, write_speech
from ..measure.effort_plot import effort_figure
from ..voice.controls.table import check_value
from ..voice.links import Controls
from ..voice.live.goal import Goal
from ..voice.live.loop import ClosedLoop, LiveVoice, Moment
from ..voice.live.noise import read_noise, speak_in_noise

_NOISE_RATES_HZ = (4000, 384000)
_MAX_PEAK = 0.99
# Louder speech than this would clip, and a live stream cannot be turned down afterwards.
_MAX_LEVEL_DB = -12.0


class LiveSpeech:
    """Get one from `Voice.live`. Samples are mono float32 at the voice's rate, within ±1."""

    def __init__(
        self,
        voice: LiveVoice,
        controls: Controls,
        text: str,
        goal: Goal,
        level: float,
        noise_hz: int,
    ) -> None:
        if not _NOISE_RATES_HZ[0] <= noise_hz <= _NOISE_RATES_HZ[1]:
            raise InputError(f"{noise_hz} Hz is no rate for noise. Give 4000 to 384000.")
        if not -90 <= level <= 0:
            raise InputError(f"A level of {level:g} dBFS is out of range. Give -90 to 0.")
        goal = replace(goal, headroom_db=max(_MAX_LEVEL_DB - level, 0.0))
        self._loop = ClosedLoop(voice, text, controls, goal, level, noise_hz)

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
        voice: LiveVoice,
        controls: Controls,
        text: str,
        goal: Goal,
        source: str | Path | tuple[Floats, int],
        snr_db: float | None,
    ) -> None:
        self.rate_hz, self._target = voice.spec.rate_hz, goal.target
        self._sources = () if isinstance(source, tuple) else (Path(source),)
        noise = read_noise(source, self.rate_hz)
        result = speak_in_noise(voice, controls, text, goal, noise, snr_db)
        self.speech, self.noise, self.trace = result

    @property
    def seconds(self) -> float:
        return len(self.speech) / self.rate_hz

    def write(self, target: str | Path | BinaryIO, *, mix: bool = False) -> float:
        """Write 16-bit WAV, and return the dB by which it was turned down so as not to clip."""
        refuse_overwriting(self._sources, [target] if isinstance(target, str | Path) else [])
        samples = self.speech + self.noise if mix else self.speech
        excess = max(float(np.abs(samples).max()) / _MAX_PEAK, 1.0)
        write_speech(iter([samples / excess]), target, self.rate_hz)
        return float(20 * np.log10(excess))

    def plot(self, path: str | Path) -> None:
        """Draw the noise, the intelligibility and the effort over time."""
        write_plot(path, effort_figure(self.trace, self._target))
