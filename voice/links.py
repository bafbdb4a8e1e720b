"""What every kind of voice is given for a sentence, and what it gives back."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..dsp.frames import HOP_S
from ..dsp.level import set_level, soft_limit
from ..dsp.vocoder.parameters import FrameSpec
from ..text.frontend import FrontEnd
from ..text.utterance import Pronunciation, Utterance, WrittenWord
from .timings import UnitTiming

if TYPE_CHECKING:
    from .synthesis.chain import Manner

LEVEL_DB = -22.0
FADE_S = 0.02
_LEADING_PAUSE_S, _TRAILING_PAUSE_S = 0.1, 0.25
_INNER_PAUSE_S = (0.12, 0.4)


class Wording(NamedTuple):
    """``utterance`` is assembled from the ``words``, each in one of its ``forms``."""

    words: Sequence[WrittenWord]
    forms: Sequence[Pronunciation]
    utterance: Utterance


class Changes(NamedTuple):
    """How much longer and higher each phone and pause is to be, shape (n_phones,)."""

    stretches: Floats
    semitones: Floats


class Rendering(NamedTuple):
    """``edges_s`` are those of the phones and pauses, shape (n_phones + 1,)."""

    samples: Floats
    edges_s: Floats
    units: Sequence[UnitTiming] = ()


class Renderer(Protocol):
    """A voice that makes its own sound. An HSMM's is made by `controls.rendered`."""

    @property
    def front_end(self) -> FrontEnd: ...

    @property
    def spec(self) -> FrameSpec: ...

    def rendered(self, wording: Wording, manner: "Manner", changes: Changes) -> Rendering: ...


def limit_pauses(frames: Floats, is_pause: Bools) -> Floats:
    """The silence around a recording says how it was cut, not how the speaker pauses."""
    frames[is_pause] = frames[is_pause].clip(*np.divide(_INNER_PAUSE_S, HOP_S))
    frames[[0, -1]] = _LEADING_PAUSE_S / HOP_S, _TRAILING_PAUSE_S / HOP_S
    return frames


def interpolate_phones(values: Floats, edges: Ints) -> Floats:
    """Spread the phones' values over their frames, gliding from each one's middle to the next."""
    glide: Floats = np.interp(np.arange(edges[-1]) + 0.5, (edges[:-1] + edges[1:]) / 2, values)
    return glide


def fade_and_level(samples: Floats, rate_hz: int) -> Floats:
    """Fade a sentence's ends, and set its level."""
    fade = np.linspace(0, 1, round(FADE_S * rate_hz))
    samples[: len(fade)] *= fade
    samples[-len(fade) :] *= fade[::-1]
    return soft_limit(set_level(samples, rate_hz, LEVEL_DB)).astype(np.float32)


def at_length(samples: Floats, rate_hz: int, n_samples: float) -> Floats:
    """Let WSOLA supply whatever is left to do, unless that is within a frame."""
    if abs(len(samples) - n_samples) <= HOP_S * rate_hz:
        return samples
    from ..dsp.modify.wsola import stretch_wsola  # late, as it loads the compiler

    return stretch_wsola(samples, rate_hz, round(n_samples))
