"""The closed loop: speak 10 ms, judge the speech against the noise, and change the effort."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...dsp.frames import HOP_S
from ...dsp.perception.sii import STEP_S, BandMeter, sii_from_powers
from ..controls.clarity import Clarity
from ..controls.volume import LEVEL_DB, Volume
from ..synthesis.output import speak_lines
from ..synthesis.utterances import Script
from ..timings import Speech
from .controller import Action, EffortController
from .goal import Goal
from .passage import Passage

# The effort answers the noise of so long. A sudden one outweighs the rest of that time at once.
_MEMORY_S = 0.4
_STEP_FRAMES = round(STEP_S / HOP_S)
_MIN_GAIN = 1e-6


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
    """Speech at any moment depends only on the noise before it, however that is cut in blocks.

    ``timings`` has the blocks so far, without their samples.
    """

    def __init__(self, script: Script, goal: Goal, level_db: float, noise_hz: int) -> None:
        self.clarity = script.controls[Clarity].amount
        self.trace: list[Moment] = []
        self.timings: list[Speech] = []
        self._spec, self._controller = script.voice.spec, EffortController(goal)
        self._meter, self._noise_hz = BandMeter(noise_hz), noise_hz
        self._noise: deque[Floats] = deque(maxlen=round(_MEMORY_S / STEP_S))
        self._steps = self._speak(script, level_db - LEVEL_DB)
        # Frames wait until their samples are asked for, as a batch is filtered much faster.
        self._waiting: list[Floats] = []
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
            self._noise.append(reading)
        self._n_heard += len(noise)
        return self._give(self._n_unheard + self._n_heard * rate_hz // self._noise_hz)

    def read(self, n_samples: int) -> Floats:
        """Return the next samples with nothing heard, so that the effort holds."""
        self._noise.clear()
        self._n_unheard += n_samples
        return self._give(self._n_given + n_samples)

    def _make(self, n_samples: int) -> None:
        while self._n_made < n_samples and not self._has_ended:
            n_made = next(self._steps, None)
            self._has_ended, self._n_made = n_made is None, n_made or self._n_made

    def _filter(self) -> None:
        if self._waiting:
            self._ready.append(self._passage.filter.push(np.concatenate(self._waiting)))
            self._waiting = []

    def _give(self, until: int) -> Floats:
        self._make(until)
        self._filter()
        ready, count = np.concatenate([np.zeros(0), *self._ready]), until - self._n_given
        self._ready, self._n_given = [ready[count:]], min(until, self._n_made)
        return ready[:count]

    def _speak(self, script: Script, gain_db: float) -> Iterator[int]:
        """Yield how many samples are made in all, after each step.

        The volume comes on top of the effort, which would otherwise undo it.
        """
        turns = [turn._replace(controls=turn.controls.without(Volume)) for turn in script.turns]
        asked = {id(a): b.controls[Volume] for a, b in zip(turns, script.turns, strict=True)}
        for line, edges, blocks in speak_lines(turns, self._spec.rate_hz, is_timed=True):
            volumes = np.maximum(asked[id(line.source.turn)].gains(line.sentence), _MIN_GAIN)
            n_before = self._n_made
            for block in blocks:
                self._filter()
                self.timings.append(block._replace(samples=np.zeros(0, np.float32)))
                own_edges = edges - (self._n_made - n_before)
                self._passage = Passage(block.samples, own_edges, line, self._spec, gain_db)
                yield from self._adapt(self._passage, volumes[self._passage.phones])

    def _adapt(self, passage: Passage, volumes: Floats) -> Iterator[int]:
        n_before, n_frames, has_begun = self._n_made, passage.filter.n_frames, False
        for start in range(0, n_frames, _STEP_FRAMES):
            rows = np.arange(start, min(start + _STEP_FRAMES, n_frames))
            is_speech = bool(passage.is_speech[rows[-1]])
            # A pause is never intelligible, and no effort would make it so.
            if is_speech and self._noise:
                # A passage starts at the right effort, or its first words would be lost.
                steer = self._controller.update if has_begun else self._controller.settle
                steer(self._expected_index)
            has_begun |= is_speech
            action = self._controller.action()
            cepstra, bands = passage.change(rows, self.clarity, action)
            cepstra[:, 0] += np.log(volumes[rows])
            noise_db = index = float("nan")
            if self._noise:
                noise_db = float(10 * np.log10(self._noise[-1].sum() + 1e-12))
                heard = volumes[rows] ** 2 @ bands / len(rows)
                index = float(sii_from_powers(heard, self._noise[-1]))
            seconds, clarity = self._n_made / self._spec.rate_hz, action.added_to(self.clarity)
            self.trace.append(Moment(seconds, is_speech, noise_db, index, clarity, *action[1:]))
            self._waiting.append(cepstra)
            yield n_before + passage.filter.n_complete(start + len(rows))

    def _expected_index(self, action: Action) -> float:
        """Judge the whole passage in the recent noise.

        The index of the moment mostly says which phone it is. An effort that followed it would
        flatten the syllables, and lose more words than it gained.
        """
        bands = self._passage.sample_bands(self.clarity, action)
        return float(sii_from_powers(bands, np.mean(self._noise, axis=0)).mean())
