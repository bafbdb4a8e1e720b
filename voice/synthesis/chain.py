"""Speaking with controls. Each changes one link of the chain, and is bypassed when neutral."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...core.arrays import Floats
from ...core.audiofile import Audio
from ...dsp.frames import HOP_S
from ...dsp.modify.shaping import apply_clarity
from ...text.dialect.regions import pair_regions
from ...text.dialect.switches import Switch
from ...text.frontend import FrontEnd
from ...text.labels.context import extract_contexts
from ...text.utterance import Utterance
from ..durations import round_durations
from ..hsmm.durations import resample_frames, scale_durations, warp_time
from ..hsmm.expression import Expression, expressed_states
from ..hsmm.generation import GlobalVariance, speech_ramp
from ..hsmm.model import DURATION, PITCH
from ..hsmm.states import StateSequence, stream_name
from ..hsmm.voice import HsmmVoice
from ..links import Changes, Rendering, at_length, fade_and_level, interpolate_phones

VOLUMES_DB = (-60, 20)
_STATE_METHODS = ("linear", "variance", "interpolation")


@dataclass(frozen=True)
class Pace:
    """``fast`` has the durations that the method `interpolation` moves towards."""

    rate: float = 1.0
    method: str = "frames"
    fast: HsmmVoice | None = None


@dataclass(frozen=True)
class Blend:
    """``text`` is what the other voice says, if not the same words with their switches.

    ``partner`` is the farther voice's reading of the sentence at hand.
    """

    voice: HsmmVoice
    front_end: FrontEnd
    strength: float
    text: str | None = None
    switches: Sequence[Switch] = ()
    is_expanded: bool = False
    partner: Utterance | None = None

    @property
    def is_past_half(self) -> bool:
        return self.strength > 0.5


@dataclass(frozen=True)
class Manner:
    """How a voice is to speak. ``is_live`` plans for a clarity that changes on the way.

    ``front_end`` stands for the voice's own, where controls have changed its diction.
    """

    pace: Pace = field(default_factory=Pace)
    blend: Blend | None = None
    clarity: float = 0.0
    expression: Expression = field(default_factory=Expression)
    is_live: bool = False
    front_end: FrontEnd | None = None
    semitones: float = 0.0
    volume_db: float = 0.0
    is_strict: bool = False


def rendered(voice: HsmmVoice, utterance: Utterance, manner: Manner, changes: Changes) -> Rendering:
    plan, gv = planned(voice, utterance, manner)
    rate_hz, pace = voice.spec.rate_hz, manner.pace
    n_samples = float(plan.frames @ changes.stretches[plan.phones]) / pace.rate * HOP_S * rate_hz
    plan = hurried(plan, pace)
    frames, durations = voice.generated(plan, gv), round_durations(plan.frames)
    if manner.clarity:
        shares = speech_ramp(np.repeat(plan.is_speech, durations))
        frames = apply_clarity(frames, voice.spec, manner.clarity, shares)
    lengths = np.bincount(plan.phones, durations, len(changes.stretches)).astype(np.int64)
    stretches = changes.stretches / (pace.rate if pace.method == "frames" else 1)
    own_edges = np.append(0, np.cumsum(lengths))
    if changes.semitones.any():
        frames = replace(
            frames, f0_hz=frames.f0_hz * 2 ** interpolate_phones(changes.semitones / 12, own_edges)
        )
    places, edges = warp_time(own_edges, lengths * stretches)
    if (stretches != 1).any():
        frames = resample_frames(frames, places)
    samples = at_length(np.concatenate(list(voice.vocoder.render([frames]))), rate_hz, n_samples)
    samples = fade_and_level(with_quality(samples, rate_hz, manner.expression), rate_hz)
    return Rendering(samples, edges / edges[-1] * len(samples) / rate_hz)


def with_quality(samples: Floats, rate_hz: int, expression: Expression) -> Floats:
    """The frames have taken all of an expression but its voice quality."""
    if not (expression.style and expression.style.factors):
        return samples
    from ..expression.modification import apply_expression  # late, as it loads the compiler

    result = apply_expression(
        Audio(samples, rate_hz), Expression(style=expression.style.without_prosody())
    )
    return result[0] if result else samples


def planned(
    voice: HsmmVoice, utterance: Utterance, manner: Manner
) -> tuple[StateSequence, GlobalVariance]:
    """In a blend, ``utterance`` is the nearer voice's."""
    if blend := manner.blend:
        return _blended(voice, utterance, manner, blend)
    return _plan(voice, utterance, manner), voice.gv


def hurried(plan: StateSequence, pace: Pace) -> StateSequence:
    """Apply a rate method that changes the durations of states."""
    if pace.rate == 1 or pace.method not in _STATE_METHODS:
        return plan
    return replace(plan, frames=scale_durations(plan, pace.rate, pace.method))


def _plan(voice: HsmmVoice, utterance: Utterance, manner: Manner) -> StateSequence:
    contexts = extract_contexts([utterance])
    plain = voice.states(contexts)
    states = expressed_states(voice, plain, contexts, manner.expression)
    if manner.is_live or manner.clarity:
        assert voice.contrast
        moved = voice.contrast.with_ends if manner.is_live else voice.contrast.at_clarity
        states = moved(states, contexts, manner.clarity)
    plan = voice.plan(contexts, states=states)
    if manner.pace.fast is None:
        return plan
    duration_ratios = manner.pace.fast.states(contexts)[DURATION].means / plain[DURATION].means
    return replace(plan, duration_ratios=duration_ratios.ravel())


def raised(plan: StateSequence, semitones: float) -> StateSequence:
    shifts = np.array([semitones * np.log(2) / 12, 0, 0])
    pitches = {key: own for key, own in plan.states.items() if stream_name(key) == PITCH}
    moved = {key: replace(own, means=own.means + shifts) for key, own in pitches.items()}
    return replace(plan, states={**plan.states, **moved})


def _blended(
    voice: HsmmVoice, utterance: Utterance, manner: Manner, blend: Blend
) -> tuple[StateSequence, GlobalVariance]:
    from ..hsmm.interpolation import interpolate_states  # late, as it loads the compiler

    assert blend.partner
    first, second = (blend.partner, utterance) if blend.is_past_half else (utterance, blend.partner)
    unhurried = replace(manner, pace=replace(manner.pace, fast=None))
    both = _plan(voice, first, manner), _plan(blend.voice, second, unhurried)
    emphases, strength = (voice.gv, blend.voice.gv), blend.strength
    if strength in (0, 1):
        return both[int(strength)], emphases[int(strength)]
    parts = pair_regions(first, second, blend.switches)
    plan = interpolate_states(*both, parts, strength, is_expanded=blend.is_expanded)
    ends = zip(*(vars(gv).values() for gv in emphases), strict=True)
    return plan, GlobalVariance(*((1 - strength) * a + strength * b for a, b in ends))
