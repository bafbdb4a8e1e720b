"""Effort and a style's prosody as changes to a voice's states, which other controls build on."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...dsp.vocoder.parameters import Frames, FrameSpec
from ...text.labels.context import Contexts
from ...text.language.language import Language
from ..expression.effort import Effort
from ..gv import GlobalVariance
from .model import DURATION, N_STATES, PITCH, SPECTRUM, States

if TYPE_CHECKING:
    from ..expression.styles import Style


def apply_style(states: States, contexts: Contexts, style: "Style") -> States:
    log_durations, semitones, gains_db = style.prosody(contexts).T
    factors, durations = np.exp(log_durations)[:, None], states[DURATION]
    moved = {
        DURATION: replace(
            durations, means=durations.means * factors, variances=durations.variances * factors**2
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


def apply_effort(
    states: States,
    contexts: Contexts,
    effort: Effort,
    language: Language,
    spec: FrameSpec,
    gv: GlobalVariance,
) -> States:
    means, width = states[SPECTRUM].means.copy(), spec.coefficients
    rows = np.flatnonzero((states[PITCH].weights > 0.5) & ~contexts.is_pause().repeat(N_STATES))
    cepstra = gv.apply_weighted(means[rows, :width], np.ones(1))
    frames = Frames(cepstra, np.exp(states[PITCH].means[rows, 0]), np.zeros((len(rows), 0)))
    entries = effort.entries(contexts, language)
    # Generation will widen whatever is added here.
    means[rows, :width] += (
        effort.cepstral_shifts(frames, spec, entries, rows // N_STATES) / gv.gains
    )
    return {**states, SPECTRUM: replace(states[SPECTRUM], means=means)}
