"""Speaking into a recording of noise."""

from pathlib import Path

import numpy as np

from ...core.arrays import Floats
from ...core.audiofile import Audio, read_audio, to_mono
from ...core.errors import InputError, NothingToSayError
from ...dsp.perception.noise import SILENT_DB, level_db, loop_noise
from ..controls.volume import LEVEL_DB
from .goal import require_snr
from .loop import ClosedLoop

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


def scale_noise(noise: Floats, snr_db: float | None) -> Floats:
    if snr_db is None:
        return noise
    return np.asarray(noise * 10 ** ((LEVEL_DB - require_snr(snr_db) - level_db(noise)) / 20))


def speak_in_noise(loop: ClosedLoop, noise: Floats, rate_hz: int) -> tuple[Floats, Floats]:
    """Return the speech, and the noise as it was heard."""
    blocks: list[Floats] = []
    while not loop.is_done:
        blocks.append(loop.respond(loop_noise(noise, rate_hz, len(blocks) * rate_hz, rate_hz)))
    if not loop.trace:
        raise NothingToSayError
    speech = np.concatenate(blocks, dtype=np.float32)
    return speech, loop_noise(noise, rate_hz, 0, len(speech)).astype(np.float32)
