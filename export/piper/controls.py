"""The controls that a graph can hold: pitch, length and envelope, the same throughout."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...dsp.cepstrum import to_mel_cepstra
from ...dsp.modify.effort import tilt_gains
from ...dsp.modify.shaping import SHAPING_PER_CLARITY, shaping_cepstrum
from ...dsp.vocoder.parameters import SPECTRUM_BINS
from ...dsp.vocoder.sourcefilter import bases
from ...voice.controls.request import prepare_controls
from ...voice.expression.styles import Style, load_style
from ...voice.neural.voice import CLEAR_STRETCH, NeuralVoice
from .frames import GraphFrames

# What an effort of 1 adds to pe1000. A tilt stands in for a style's voice quality.
_PE1000_DB_PER_EFFORT = 5.7
# The power of a frame is summed over one bin in so many.
_BIN_STEP = 2


@dataclass(frozen=True)
class BakedControls:
    """``tilt`` is added to the cepstra of voiced frames, and ``shaping`` to those of all."""

    stretch: float
    semitones: float
    pitch_range: float
    tilt: Floats
    shaping: Floats


def bake_controls(voice: NeuralVoice, options: Mapping[str, Any]) -> BakedControls:
    prepare_controls(voice, options)
    effort, pitch, clarity = (options.get(name, 0) for name in ("effort", "pitch", "clarity"))
    style, spec = load_style(options["style"]) if "style" in options else Style({}), voice.spec
    effort += 10 * np.log10(style.factors.get("pe1000", 1)) / _PE1000_DB_PER_EFFORT
    gains = tilt_gains(np.linspace(0, spec.rate_hz / 2, SPECTRUM_BINS)[None], effort)
    return BakedControls(
        style.duration * CLEAR_STRETCH**clarity,
        style.semitones + pitch,
        style.pitch_range,
        to_mel_cepstra(gains**2, spec.coefficients, spec.alpha)[0],
        SHAPING_PER_CLARITY * clarity * shaping_cepstrum(spec),
    )


def apply_controls(frames: GraphFrames, baked: BakedControls, voice: NeuralVoice) -> GraphFrames:
    """Change all but the length. Each frame keeps its power above the speaker's usual F0."""
    cepstra, mean = frames.cepstra, voice.scales.pitch[0]
    if baked.tilt.any() or baked.shaping.any():
        to_amplitudes = bases(voice.spec)[0]
        first = round(np.exp(mean) * 2 / voice.spec.rate_hz * to_amplitudes.shape[1])
        to_powers = 2 * to_amplitudes[:, first::_BIN_STEP]
        changed = cepstra + frames.voicing * baked.tilt + baked.shaping
        old, new = ((own @ to_powers).map("Exp").sum(1) for own in (cepstra, changed))
        cepstra = changed + (old / new).map("Log").column * (np.eye(1, len(baked.tilt)) / 2)
    log_f0 = (frames.log_f0 - mean) * baked.pitch_range + (mean + baked.semitones / 12 * np.log(2))
    return frames._replace(cepstra=cepstra, log_f0=log_f0)
