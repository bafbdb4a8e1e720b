"""The .voice file: an archive that speaks without its corpus. Each kind stores its own model."""

from pathlib import Path

from ..configs.yamlfile import DEFAULT_VOICE_FILE, SHIPPED, SHIPPED_NAME
from ..core.archive import DAMAGE_ERRORS, read_archive, write_archive
from ..core.errors import InputError, NewerFormatError
from .kinds import KINDS, load_module
from .protocol import AnyVoice

VOICE_FORMAT = 5
_HTSVOICE_START = b"[GLOBAL]"


def write_voice(path: Path, voice: AnyVoice) -> None:
    storage = load_module(KINDS[voice.kind].storage)
    # Inflating a voice would take as long as all the rest of its first sentence.
    write_archive(path, *storage.store_voice(voice), compress=False)


def locate_voice(path: Path) -> Path:
    """A file that has the shipped voice's name wins over it."""
    return DEFAULT_VOICE_FILE if str(path) == SHIPPED_NAME and not path.is_file() else path


def read_voice(path: Path) -> AnyVoice:
    path = locate_voice(path)
    remedy = "Copy it again, or rebuild it with `voicewright build`."
    if path.parent == SHIPPED:
        remedy = "It comes with Voicewright, so install that again."
        if not path.is_file():
            raise InputError(f"{path}: this file is missing. {remedy}")
    if not path.is_file():
        inside = sorted(path.glob("voices/*.voice"))
        advice = f"Did you mean {inside[0]}?" if inside else "`voicewright build` makes one."
        raise InputError(f"{path}: there is no such voice file. {advice}")
    try:
        if _is_htsvoice(path):
            from .hts.reader import read_htsvoice

            remedy = "Copy it again."
            return read_htsvoice(path)
        header, arrays = read_archive(path)
        if header["format"] > VOICE_FORMAT:
            raise NewerFormatError(path, "voice", header["format"], VOICE_FORMAT)
        if header["kind"] not in KINDS or not KINDS[header["kind"]].storage:
            raise InputError(f"{path}: a voice of kind {header['kind']}. Upgrade Voicewright.")
        voice: AnyVoice = load_module(KINDS[header["kind"]].storage).restore_voice(header, arrays)
        if not isinstance(voice.provenance, dict):
            raise ValueError("its provenance is not a mapping")
    except DAMAGE_ERRORS as error:
        raise InputError(f"{path}: not a voice, or a damaged one ({error}). {remedy}") from None
    return voice


def _is_htsvoice(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_HTSVOICE_START)) == _HTSVOICE_START
