"""Effort and a style's prosody as changes to a voice's states, which other controls build on."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import Floats
from ...dsp.cepstrum import to_mel_cepstra
from ...dsp.vocoder.parameters import SPECTRUM_BINS, Frames, FrameSpec, power_spectra
from ...text.labels.context import Contexts
from ..expression.effort import Effort
from .model import DURATION, N_STATES, PITCH, SPECTRUM, States
from .voice import HsmmVoice

if TYPE_CHECKING:
    from ..expression.styles import Style


@dataclass(frozen=True)
class Expression:
    effort: Effort | None = None
    style: "Style | None" = None

    def __bool__(self) -> bool:
        return bool(self.effort or self.style)

    @property
    def needs_phones(self) -> bool:
        return bool((self.effort and self.effort.codebooks) or (self.style and self.style.cases))


def expressed_states(
    voice: HsmmVoice, states: States, contexts: Contexts, expression: Expression
) -> States:
    if expression.style and expression.style.has_prosody:
        states = _with_prosody(states, contexts, expression.style)
    return _with_effort(voice, states, contexts, expression.effort) if expression.effort else states


def _with_prosody(states: States, contexts: Contexts, style: "Style") -> States:
    log_durations, semitones, gains_db = style.prosody(contexts).T
    factors, lasting = np.exp(log_durations)[:, None], states[DURATION]
    moved = {
        DURATION: replace(
            lasting, means=lasting.means * factors, variances=lasting.variances * factors**2
        )
    }
    for stream, shifts in (
        (PITCH, semitones * np.log(2) / 12),
        (SPECTRUM, gains_db * np.log(10) / 20),
    ):
        means = states[stream].means.copy()
        means[:, 0] += shifts.repeat(N_STATES)
        moved[stream] = replace(states[stream], means=means)
    return {**states, **moved}


def _with_effort(voice: HsmmVoice, states: States, contexts: Contexts, effort: Effort) -> States:
    spec, means = voice.spec, states[SPECTRUM].means.copy()
    rows = np.flatnonzero((states[PITCH].weights > 0.5) & ~contexts.is_pause().repeat(N_STATES))
    if not len(rows):
        return states
    entries = effort.entries(contexts, voice.front_end.language)
    own = None if entries is None else entries[rows // N_STATES]
    cepstra = voice.gv.apply_weighted(means[rows, : spec.coefficients], np.ones(1))
    frames = Frames(cepstra, np.exp(states[PITCH].means[rows, 0]), np.zeros((len(rows), 0)))
    # Generation will widen whatever is added here.
    means[rows, : spec.coefficients] += effort_shifts(frames, spec, effort, own) / voice.gv.gains
    return {**states, SPECTRUM: replace(states[SPECTRUM], means=means)}


def effort_shifts(
    voiced: Frames, spec: FrameSpec, effort: Effort, entries: Floats | None
) -> Floats:
    """Return what to add to the cepstra of these frames. Each keeps its power."""
    hz = np.maximum(np.linspace(0, spec.rate_hz / 2, SPECTRUM_BINS), voiced.f0_hz[:, None])
    gains = np.square(effort.gains(hz, entries, float(np.median(voiced.f0_hz))))
    spectra = power_spectra(voiced, spec)
    gains *= (spectra.sum(axis=1) / (spectra * gains).sum(axis=1))[:, None]
    return to_mel_cepstra(gains, spec.coefficients, spec.alpha)
