"""Speaking with controls. Each changes one link of the chain, and is bypassed when neutral."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..core.arrays import Floats
from ..core.audiofile import Audio
from ..core.errors import InputError
from ..dsp.frames import HOP_S
from ..dsp.shaping import clarified
from ..text.context import contexts_of
from ..text.frontend import FrontEnd, WrittenWord
from ..text.regions import regions
from ..text.switches import Switch, switched
from ..text.utterance import Utterance
from .durations import whole_frames
from .expression.states import Expression, expressed_states
from .generation import Emphasis, speech_ramp
from .hsmm import DURATION
from .plan import Plan
from .rate import resampled_frames, scaled_durations
from .speaking import HsmmVoice

_STATE_METHODS = ("linear", "variance", "interpolation")


@dataclass(frozen=True)
class Pace:
    """``fast`` has the durations that the method `interpolation` moves towards."""

    rate: float
    method: str
    fast: HsmmVoice | None = None


@dataclass(frozen=True)
class Blend:
    """``text`` is what the other voice says, if not the same words with their switches."""

    voice: HsmmVoice
    front_end: FrontEnd
    strength: float
    text: str | None = None
    switches: Sequence[Switch] = ()
    is_expanded: bool = False


@dataclass(frozen=True)
class Manner:
    """How a voice is to speak. ``is_live`` plans for a clarity that changes on the way.

    ``front_end`` stands for the voice's own, where controls have changed its diction.
    """

    pace: Pace
    blend: Blend | None = None
    clarity: float = 0.0
    expression: Expression = field(default_factory=Expression)
    is_live: bool = False
    front_end: FrontEnd | None = None
    semitones: float = 0.0
    volume_db: float = 0.0


def controlled(voice: HsmmVoice, text: str, manner: Manner) -> Iterator[Floats]:
    """Yield the samples of each sentence."""
    for plan, emphasis in plans(voice, text, manner):
        samples = _paced(voice, plan, emphasis, manner)
        yield voice.finished(_with_quality(samples, voice.spec.rate_hz, manner.expression))


def _with_quality(samples: Floats, rate_hz: int, expression: Expression) -> Floats:
    """The states have taken all of an expression but its voice quality."""
    if not (expression.style and expression.style.factors):
        return samples
    from .expression.samples import expressed  # late, as it loads the compiler

    result = expressed(
        Audio(samples, rate_hz), Expression(style=expression.style.without_prosody())
    )
    return result[0] if result else samples


def plans(voice: HsmmVoice, text: str, manner: Manner) -> Iterator[tuple[Plan, Emphasis]]:
    front_end = manner.front_end or voice.front_end
    if blend := manner.blend:
        return (_blended(voice, *pair, manner, blend) for pair in _paired(front_end, text, blend))
    return ((_plan(voice, u, manner), voice.emphasis) for u in front_end.utterances(text))


def hurried(plan: Plan, pace: Pace) -> Plan:
    """Apply a rate method that changes the durations of states."""
    if pace.rate == 1 or pace.method not in _STATE_METHODS:
        return plan
    return replace(plan, frames=scaled_durations(plan, pace.rate, pace.method))


def _plan(voice: HsmmVoice, utterance: Utterance, manner: Manner) -> Plan:
    contexts = contexts_of([utterance])
    plain = voice.states(contexts)
    states = expressed_states(voice, plain, contexts, manner.expression)
    if manner.is_live or manner.clarity:
        assert voice.contrast
        moved = voice.contrast.with_ends if manner.is_live else voice.contrast.at_clarity
        states = moved(states, contexts, manner.clarity)
    plan = voice.plan(contexts, states=states)
    if manner.pace.fast is None:
        return plan
    haste = manner.pace.fast.states(contexts)[DURATION].means / plain[DURATION].means
    return replace(plan, haste=haste.ravel())


def _paired(
    front_end: FrontEnd, text: str, blend: Blend
) -> Iterator[tuple[list[WrittenWord], list[WrittenWord]]]:
    own = list(front_end.sentences(text))
    others = list(blend.front_end.sentences(text if blend.text is None else blend.text))
    if len(own) != len(others):
        raise InputError(
            f"The two voices read different numbers of sentences: {len(own)} and {len(others)}. "
            "Give a --towards-text with one sentence for each of the text's."
        )
    if blend.text is None:
        others = [switched(words, blend.switches) for words in others]
    return zip(own, others, strict=True)


def _blended(
    voice: HsmmVoice, own: list[WrittenWord], other: list[WrittenWord], manner: Manner, blend: Blend
) -> tuple[Plan, Emphasis]:
    from .interpolation import interpolated  # late, as it loads the compiler

    first = (manner.front_end or voice.front_end).utterance(own)
    second = blend.front_end.utterance(other)
    unhurried = replace(manner, pace=replace(manner.pace, fast=None))
    both = _plan(voice, first, manner), _plan(blend.voice, second, unhurried)
    emphases, strength = (voice.emphasis, blend.voice.emphasis), blend.strength
    if strength in (0, 1):
        return both[int(strength)], emphases[int(strength)]
    parts = regions(first, second, blend.switches)
    plan = interpolated(*both, parts, strength, is_expanded=blend.is_expanded)
    ends = zip(*(vars(emphasis).values() for emphasis in emphases), strict=True)
    return plan, Emphasis(*((1 - strength) * a + strength * b for a, b in ends))


def _paced(voice: HsmmVoice, plan: Plan, emphasis: Emphasis, manner: Manner) -> Floats:
    rate_hz, pace = voice.spec.rate_hz, manner.pace
    n_samples = float(plan.frames.sum()) / pace.rate * HOP_S * rate_hz
    plan = hurried(plan, pace)
    frames = voice.generated(plan, emphasis)
    frames = replace(frames, f0_hz=frames.f0_hz * 2 ** (manner.semitones / 12))
    if manner.clarity:
        shares = speech_ramp(np.repeat(plan.is_speech, whole_frames(plan.frames)))
        frames = clarified(frames, voice.spec, manner.clarity, shares)
    if pace.rate != 1 and pace.method == "frames":
        frames = resampled_frames(frames, pace.rate)
    return at_length(np.concatenate(list(voice.vocoder.render([frames]))), rate_hz, n_samples)


def at_length(samples: Floats, rate_hz: int, n_samples: float) -> Floats:
    """Let WSOLA supply whatever is left to do, unless that is within a frame."""
    if abs(len(samples) - n_samples) <= HOP_S * rate_hz:
        return samples
    from ..dsp.wsola import fitted_by_wsola  # late, as it loads the compiler

    return fitted_by_wsola(samples, rate_hz, round(n_samples))
