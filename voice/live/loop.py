"""The closed loop: speak 10 ms, judge it against the noise, and change the effort."""

from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from ...core.arrays import Floats
from ...dsp.frames import HOP_S
from ...dsp.perception.sii import STEP_S, BandMeter, band_weights, frame_weights, sii_from_powers
from ...dsp.vocoder.parameters import SPECTRUM_BINS, Frames
from ...dsp.vocoder.pulses import PulseStream
from ..controls.clarity import Clarity
from ..controls.rate import Rate
from ..links import Controls, Prosody
from ..protocol import AnyVoice
from ..synthesis.chain import predict_prosody
from ..synthesis.utterances import Line, Turn, read_lines
from .controller import Action, EffortController
from .goal import Goal

if TYPE_CHECKING:
    from ..hsmm.live import LiveFrames

WINDOW_FRAMES, LOW_LATENCY_WINDOW_FRAMES = 30, 12
# A rehearsal goes by the noise of about the last tenth of a second.
_RECENT_SHARE = 0.15


class LiveVoice(AnyVoice, Protocol):
    def live_frames(self, prosody: Prosody, level_db: float, n_window: int) -> "LiveFrames": ...


class Moment(NamedTuple):
    """What was heard and done. ``esii`` is the extended SII, and ``noise_db`` is in dBFS."""

    seconds: float
    is_speech: bool
    noise_db: float
    esii: float
    clarity: float
    shaping: float
    gain_db: float


class ClosedLoop:
    """Speech at any moment depends only on the noise before it, however that is cut in blocks."""

    def __init__(
        self,
        voice: LiveVoice,
        text: str,
        controls: Controls,
        goal: Goal,
        level_db: float,
        noise_hz: int,
    ) -> None:
        self.clarity = controls[Clarity].amount
        self.trace: list[Moment] = []
        self._spec, self._controller = voice.spec, EffortController(goal)
        self._meter, self._noise_hz = BandMeter(noise_hz), noise_hz
        self._shares = band_weights(SPECTRUM_BINS, voice.spec.rate_hz)
        self._noise: Floats | None = None
        self._recent: Floats | None = None
        n_window = LOW_LATENCY_WINDOW_FRAMES if goal.low_latency else WINDOW_FRAMES

        def speak(line: Line) -> Iterator[int]:
            prosody = predict_prosody(voice, line.sentence)
            frames = voice.live_frames(prosody, level_db, n_window)
            # The vocoder's clock supplies whatever part of the rate the frames lack.
            share = frames.n_planned / float(prosody.durations @ prosody.stretches)
            return self._speak(frames, controls[Rate].rate * share)

        lines = read_lines([Turn.from_text(voice, controls.for_live_speech(), text)])
        self._steps = chain.from_iterable(map(speak, lines))
        self._vocoder = PulseStream(voice.spec)
        # Frames wait until their samples are asked for, as a batch is vocoded much faster.
        self._waiting: list[Frames] = []
        self._ready: list[Floats] = []
        self._n_made = self._n_given = self._n_heard = self._n_readings = self._n_unheard = 0
        self._has_ended = False

    @property
    def is_done(self) -> bool:
        return self._has_ended and self._n_given == self._n_made

    def respond(self, noise: Floats) -> Floats:
        """Hear ``noise``, and return the speech of the same stretch, or what is left of it."""
        rate_hz = self._spec.rate_hz
        for reading in self._meter.push(noise):
            self._n_readings += 1
            self._make(self._n_unheard + round(self._n_readings * STEP_S * rate_hz))
            recent = reading if self._recent is None else self._recent
            self._noise, self._recent = reading, recent + _RECENT_SHARE * (reading - recent)
        self._n_heard += len(noise)
        return self._give(self._n_unheard + self._n_heard * rate_hz // self._noise_hz)

    def read(self, n_samples: int) -> Floats:
        """Return the next samples with nothing heard, so that the effort holds."""
        self._noise = self._recent = None
        self._n_unheard += n_samples
        return self._give(self._n_given + n_samples)

    def _make(self, n_samples: int) -> None:
        while self._n_made < n_samples and not self._has_ended:
            n_made = next(self._steps, None)
            self._has_ended, self._n_made = n_made is None, n_made or self._n_made

    def _vocode(self) -> None:
        if self._waiting:
            self._ready.append(self._vocoder.push(Frames.joined(self._waiting)))
            self._waiting = []

    def _give(self, until: int) -> Floats:
        self._make(until)
        self._vocode()
        ready, count = np.concatenate([np.zeros(0), *self._ready]), until - self._n_given
        self._ready, self._n_given = [ready[count:]], min(until, self._n_made)
        return ready[:count]

    def _speak(self, sentence: "LiveFrames", rate: float) -> Iterator[int]:
        """Yield how many samples are made in all, after each step."""
        self._vocoder, weights = PulseStream(self._spec, rate), frame_weights(HOP_S / rate)
        n_before = self._n_made
        n_frames, onset = max(round(STEP_S / HOP_S * rate), 1), int(sentence.is_speech.argmax())
        bands = np.zeros_like(weights)
        while (start := sentence.n_given) < len(sentence):
            if start < max(onset, 1) <= start + n_frames:
                self._rehearse(sentence)
            action, is_speech = self._controller.action(), bool(sentence.is_speech[start])
            frames, spectra = sentence.advance(n_frames, self.clarity, action)
            bands = np.concatenate([bands, spectra @ self._shares])[-len(weights) :]
            noise_db = index = float("nan")
            if self._noise is not None:
                noise_db = float(10 * np.log10(self._noise.sum() + 1e-12))
                index = float(sii_from_powers((weights * bands).sum(axis=0), self._noise))
                # A pause is never intelligible, and no effort would make it so.
                if is_speech:
                    self._controller.update(index)
            seconds, clarity = self._n_made / self._spec.rate_hz, action.added_to(self.clarity)
            self.trace.append(Moment(seconds, is_speech, noise_db, index, clarity, *action[1:]))
            self._waiting.append(frames)
            yield n_before + self._vocoder.n_complete(sentence.n_given)
        self._vocode()
        self._ready.append(self._vocoder.flush())
        yield self._n_made + len(self._ready[-1])

    def _rehearse(self, sentence: "LiveFrames") -> None:
        """Start a sentence at the right effort, or its first words would be lost."""
        if (noise := self._recent) is None:
            return

        def expected_index(action: Action) -> float:
            bands = sentence.preview(self.clarity, action) @ self._shares
            return float(sii_from_powers(bands, noise).mean())

        self._controller.settle(expected_index)
