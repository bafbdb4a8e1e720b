"""Applying a corpus's conditioning settings to audio in memory. Stored takes are never touched."""

from ..configs.settings import ConditionSettings
from ..core.audiofile import Audio
from ..dsp.level import set_level
from ..dsp.modify.conditioning import high_pass, subtract_noise


def condition_audio(audio: Audio, settings: ConditionSettings) -> Audio:
    """The length stays, so alignments still fit."""
    samples, rate_hz = audio
    if settings.high_pass_hz:
        samples = high_pass(samples, rate_hz, settings.high_pass_hz)
    if settings.denoise:
        samples = subtract_noise(samples, rate_hz, with_reverberation=settings.denoise == "room")
    if settings.level_db is not None:
        samples = set_level(samples, rate_hz, settings.level_db)
    return Audio(samples, rate_hz)
