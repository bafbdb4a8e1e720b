"""Changing a recording's rate and pitch."""

from contextlib import nullcontext
from pathlib import Path
from typing import BinaryIO

from ..core.audiofile import read_audio, write_wav
from ..core.errors import InputError
from ..core.files import atomic_file
from ..core.progress import SILENT, Progress
from ..dsp.conversion import converted
from ..dsp.prosody import RECORDING_RATE_METHODS, Prosody, require_method
from ._targets import refuse_wrong_target

_BLOCK_SAMPLES = 2**20


def convert(
    source: str | Path,
    target: str | Path | BinaryIO,
    *,
    rate: float = 1.0,
    pitch: float = 0.0,
    rate_method: str = RECORDING_RATE_METHODS[0],
    progress: Progress = SILENT,
) -> float:
    """Write a copy ``rate`` times as fast and ``pitch`` semitones higher, and return its seconds.

    ``target``, a path or an open file, gets mono 16-bit WAV at the sample rate of ``source``.
    """
    prosody, source = Prosody(rate, pitch), Path(source)
    require_method(rate_method, RECORDING_RATE_METHODS)
    if isinstance(target, str | Path):
        target = Path(target)
        if target.exists() and source.exists() and target.samefile(source):
            raise InputError(f"{target} is the recording to convert. Write somewhere else.")
        refuse_wrong_target(target)
    audio = read_audio(source)
    samples = converted(
        audio.samples, audio.rate_hz, prosody, progress, by_wsola=rate_method == "wsola"
    )
    blocks = (samples[n : n + _BLOCK_SAMPLES] for n in range(0, len(samples), _BLOCK_SAMPLES))
    with atomic_file(target) if isinstance(target, Path) else nullcontext(target) as file:
        return write_wav(file, blocks, audio.rate_hz) / audio.rate_hz
