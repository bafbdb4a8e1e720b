"""The links of the speaking chain, and the steps by which controls change them.

text -> `Sentence` -> `Prosody` -> `Track` -> `Waveform`
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, Self, TypeVar

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.records import record
from ..dsp.vocoder.parameters import Frames, FrameSpec
from ..text.frontend import FrontEnd
from ..text.labels.context import Contexts, extract_contexts
from ..text.ssml.prosody import Break
from ..text.utterance import Pronunciation, Utterance, WrittenWord
from .timings import UnitTiming


class Markup(NamedTuple):
    """What SSML asks of each phone and pause, shape (n_phones,). 1 is moderate ``emphasis``."""

    rates: Floats
    semitones: Floats
    gains_db: Floats
    emphasis: Floats


@record
class Sentence:
    """``utterance`` is assembled from the ``words``, each in one of its ``forms``.

    In a blend it is the nearer voice's, and ``partner`` is the farther one's.
    """

    front_end: FrontEnd
    controls: "Controls"
    words: Sequence[WrittenWord]
    forms: Sequence[Pronunciation]
    utterance: Utterance
    markup: Markup
    partner: Utterance | None = None

    @cached_property
    def contexts(self) -> Contexts:
        return extract_contexts([self.utterance])


@record
class Prosody:
    """The durations that a voice predicts, and how the controls change them, the pitch and energy.

    A kind of voice subclasses it to carry the rest of its prediction on to the frames.

    Attributes
    ----------
    durations : ndarray, shape (n_phones,)
        In frames.
    stretches, semitones, gains_db : ndarray, shape (n_phones,)
    clock_rate
        How many times as fast as usual the frames are read.
    """

    durations: Floats
    stretches: Floats
    semitones: Floats
    gains_db: Floats
    clock_rate: float

    @classmethod
    def unchanged(cls, durations: Floats, *rest: object) -> Self:
        ones = np.ones(len(durations))
        return cls(durations, ones, 0 * ones, 0 * ones, 1.0, *rest)


class Excitation(NamedTuple):
    """A source-filter vocoder's unbroken F0, (n_frames,), and its gains, (n_frames, 3, KNOTS)."""

    f0_hz: Floats
    filter_gains: Floats


class Track(NamedTuple):
    """Vocoder frames.

    Attributes
    ----------
    edges : ndarray, shape (n_phones + 1,)
        The frame at which each phone starts.
    durations : ndarray, shape (n_phones,)
        The frames that each is to last before any stretch, which may be more than it has.
    shares : ndarray, shape (n_frames,)
        How the frames share the sentence's time, if not evenly. Only their ratios count.
    """

    frames: Frames
    spec: FrameSpec
    edges: Ints
    durations: Floats | Ints
    excitation: Excitation | None = None
    shares: Floats | None = None

    @property
    def frame_phones(self) -> Ints:
        """The number of each frame's phone, shape (n_frames,)."""
        return np.arange(len(self.edges) - 1).repeat(np.diff(self.edges))

    def scale_pitch(self, factors: Floats) -> "Track":
        source = self.excitation
        return self._replace(
            frames=replace(self.frames, f0_hz=self.frames.f0_hz * factors),
            excitation=source and source._replace(f0_hz=source.f0_hz * factors),
        )


class Waveform(NamedTuple):
    """``edges_s`` has shape (n_phones + 1,). ``natural_s`` is the length at a rate of 1."""

    samples: Floats
    rate_hz: int
    edges_s: Floats
    natural_s: float
    units: Sequence[UnitTiming] = ()

    @property
    def edges(self) -> Ints:
        edges: Ints = np.rint(self.edges_s * self.rate_hz).astype(np.int64)
        return np.append(edges[:-1].clip(0, len(self.samples)), len(self.samples))

    def replace_samples(self, samples: Floats) -> "Waveform":
        """The new samples are the same speech, evenly stretched if their number differs."""
        stretch = len(samples) / len(self.samples)
        return self._replace(samples=samples, edges_s=self.edges_s * stretch)


class Step:
    """One control at one setting. It overrides the method of the link that it changes."""

    def on_text(self, front_end: FrontEnd) -> FrontEnd:
        return front_end

    def check_words(self, sentences: Iterable[Sequence[WrittenWord]]) -> None:
        """Refuse a text before any of it is spoken."""

    def on_break(self, point: Break) -> Break:
        """SSML's breaks are cut into the finished audio, so no other link changes them."""
        return point

    def on_prosody(self, prosody: Prosody, sentence: Sentence) -> Prosody:
        return prosody

    def on_frames(self, track: Track, sentence: Sentence) -> Track:
        return track

    def on_audio(self, waveform: Waveform, sentence: Sentence) -> Waveform:
        return waveform


S = TypeVar("S", bound=Step)


@record
class Controls:
    """The steps in their order, and the voice's front end as they have changed it."""

    front_end: FrontEnd
    steps: tuple[Step, ...] = ()

    def add(self, step: Step) -> "Controls":
        return Controls(step.on_text(self.front_end), (*self.steps, step))

    def get(self, wanted: type[S]) -> S | None:
        return next((step for step in self.steps if isinstance(step, wanted)), None)

    def __getitem__(self, wanted: type[S]) -> S:
        """For the steps that are there even when neutral."""
        step = self.get(wanted)
        assert step
        return step

    def swap(self, new: Step) -> "Controls":
        """Put a step in the place of the one of its class."""
        return replace(self, steps=tuple(new if type(s) is type(new) else s for s in self.steps))

    def without(self, unwanted: type[Step]) -> "Controls":
        return replace(self, steps=tuple(s for s in self.steps if not isinstance(s, unwanted)))
