"""Where speech may be written."""

from pathlib import Path

from ..core.audiofile import AUDIO_SUFFIXES
from ..core.errors import InputError
from ..corpus.takes import is_stored_recording


def refuse_wrong_target(path: Path) -> None:
    if is_stored_recording(path):
        raise InputError(f"{path} is one of a corpus's recordings. Write somewhere else.")
    if path.suffix.lower() in {*AUDIO_SUFFIXES, ".voice", ".txt"} - {".wav"}:
        raise InputError(f"{path}: speech is written as WAV. End the name in .wav.")
