"""The maskers of the benchmarks of speech in noise, at 16 kHz and with an RMS of 1."""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.common import parser
from voicewright.core.arrays import Floats
from voicewright.core.audiofile import AUDIO_SUFFIXES, read_audio
from voicewright.dsp.perception.noise import loop_noise

RATE_HZ = 16000
_SECONDS, _TALKERS = 20, 8


def noise_parser(description: str | None, count: int) -> argparse.ArgumentParser:
    result = parser(description)
    result.add_argument("voice", type=Path, help="at 16 kHz")
    result.add_argument("sentences", type=Path)
    result.add_argument("talkers", type=Path, help="a folder of speech, to mix babble from")
    result.add_argument("noises", type=Path, nargs="*")
    result.add_argument("--count", type=int, default=count, help="how many sentences")
    return result


def maskers(recordings: Sequence[Path], talkers: Path) -> dict[str, Floats]:
    """Add babble, mixed from the speech in a folder, and steady noise of the same spectrum."""
    rng, size = np.random.default_rng(0), _SECONDS * RATE_HZ
    paths = sorted(path for path in talkers.rglob("*") if path.suffix.lower() in AUDIO_SUFFIXES)
    parts = np.array_split(np.array(paths), _TALKERS)
    voices = [np.concatenate([_read(path) for path in part[:20]]) for part in parts]
    babble = sum(loop_noise(voice, RATE_HZ, rng.integers(size), size) for voice in voices)
    spectrum = np.fft.rfft(babble)
    steady = np.fft.irfft(spectrum * np.exp(2j * np.pi * rng.random(len(spectrum))))
    recorded = {path.stem: _read(path) for path in recordings}
    return recorded | {"babble": levelled(babble), "speech-shaped": levelled(steady)}


def levelled(samples: Floats, level_db: float = 0.0) -> Floats:
    return (samples * 10 ** (level_db / 20) / np.sqrt(np.mean(samples**2))).astype(np.float32)


def stretch(noise: Floats, number: int, n_samples: int) -> Floats:
    """Each sentence meets its own part of the noise, the same in every condition."""
    return loop_noise(noise, RATE_HZ, number * 21001, n_samples)


def _read(path: Path) -> Floats:
    return levelled(read_audio(path).resample(RATE_HZ).samples)


def swelling(noise: Floats, n_samples: int, level_db: float) -> Floats:
    """Rise from 15 dB under ``level_db`` to 15 dB over it and fall again, every 8 s."""
    swell_db = -15 * np.cos(2 * np.pi * np.arange(n_samples) / (8 * RATE_HZ))
    return (stretch(noise, 0, n_samples) * 10 ** ((level_db + swell_db) / 20)).astype(np.float32)
