"""espeak-ng's own speech, with the time of each phone.

The synthesiser carries state from one text to the next. So each batch is spoken by a new
process, which runs this module, and the same batch always gives the same samples.
"""

import ctypes
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..core.archive import read_archive, write_archive
from ..core.audiofile import Audio
from ..core.errors import InputError
from .g2p import espeak

_RATE_HZ = 22050
_END_OF_EVENTS, _PHONEME = 0, 7
_BY_CHARACTER, _UTF8 = 1, 1


class TimedSpeech(NamedTuple):
    """``starts`` holds each sound's IPA and its time in seconds. A pause has no IPA letter."""

    audio: Audio
    starts: list[tuple[str, float]]


class _Event(ctypes.Structure):
    _fields_ = (
        ("type", ctypes.c_int),
        ("unused", ctypes.c_int * 3),
        ("audio_ms", ctypes.c_int),
        ("sample", ctypes.c_int),
        ("user_data", ctypes.c_void_p),
        ("name", ctypes.c_char * 8),
    )


_Callback = ctypes.CFUNCTYPE(
    ctypes.c_int, ctypes.POINTER(ctypes.c_short), ctypes.c_int, ctypes.POINTER(_Event)
)


def speak(texts: Sequence[str], language: str) -> list[TimedSpeech]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "speech.zip")
        write_archive(path, {"texts": list(texts), "language": language}, {}, durable=False)
        command = [sys.executable, "-P", "-m", __name__, str(path)]
        if subprocess.run(command, capture_output=True, check=False).returncode:
            raise InputError(f"espeak-ng failed to speak {language}. Try --set align.start=flat.")
        header, arrays = read_archive(path)
    return [
        TimedSpeech(Audio(arrays[str(n)] / np.float32(32768), _RATE_HZ), starts)
        for n, starts in enumerate(header["starts"])
    ]


def _synthesise(text: str, language: str) -> tuple[bytes, list[tuple[str, float]]]:
    blocks: list[bytes] = []
    starts: list[tuple[str, float]] = []

    def receive(samples: Any, n_samples: int, events: Any) -> int:
        blocks.append(ctypes.string_at(samples, 2 * n_samples) if samples else b"")
        for event in events:
            if event.type == _END_OF_EVENTS:
                break
            if event.type == _PHONEME:
                starts.append((event.name.decode(errors="ignore"), event.audio_ms / 1000))
        return 0

    callback, encoded = _Callback(receive), text.encode(errors="ignore")
    with espeak.use_voice(language) as library:
        library.espeak_SetSynthCallback(callback)
        size = ctypes.c_size_t(len(encoded) + 1)
        library.espeak_Synth(encoded, size, 0, _BY_CHARACTER, 0, _UTF8, None, None)
    return b"".join(blocks), starts


def _serve_request(path: Path) -> None:
    request, _ = read_archive(path)
    spoken = [_synthesise(text, request["language"]) for text in request["texts"]]
    arrays = {str(n): np.frombuffer(samples, np.int16) for n, (samples, _) in enumerate(spoken)}
    header = {"starts": [starts for _, starts in spoken]}
    write_archive(path, header, arrays, compress=False, durable=False)


if __name__ == "__main__":
    _serve_request(Path(sys.argv[1]))
