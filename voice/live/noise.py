"""Noise as users give it."""

from pathlib import Path

from ...core.arrays import Floats
from ...core.audiofile import Audio, read_audio, to_mono
from ...core.errors import InputError
from ...dsp.perception.noise import SILENT_DB, level_db

_MIN_S = 0.02


def read_noise(source: str | Path | tuple[Floats, int], rate_hz: int) -> Floats:
    """Return the samples at ``rate_hz`` of a file, or of samples and their own rate."""
    if isinstance(source, tuple):
        name, audio = "The noise", Audio(to_mono(source[0]), source[1])
    else:
        name, audio = str(source), read_audio(Path(source))
    if audio.seconds < _MIN_S:
        raise InputError(f"{name} is too short to be noise. Give a second or more.")
    samples = audio.resample(rate_hz).samples
    if level_db(samples - samples.mean()) < SILENT_DB:
        raise InputError(f"{name} is silent, so it masks nothing. Give a recording of noise.")
    return samples
