"""Applying a corpus's conditioning settings to audio in memory. Stored takes are never touched."""

from ..configs.settings import ConditionSettings
from ..core.audiofile import Audio
from ..dsp.level import at_level
from ..dsp.modify.conditioning import denoised, high_passed


def conditioned(audio: Audio, settings: ConditionSettings) -> Audio:
    """The length stays, so alignments still fit."""
    samples, rate_hz = audio
    if settings.high_pass_hz:
        samples = high_passed(samples, rate_hz, settings.high_pass_hz)
    if settings.denoise:
        samples = denoised(samples, rate_hz)
    if settings.level_db is not None:
        samples = at_level(samples, rate_hz, settings.level_db)
    return Audio(samples, rate_hz)
