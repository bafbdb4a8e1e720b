"""Exporting a voice to another program."""

from pathlib import Path
from typing import Any

from ..configs.yamlfile import suggestion
from ..core.errors import InputError
from ..core.progress import Progress
from ..corpus.takes import safe_name
from ..voice.kinds import KINDS, load_module, require_ability
from ..voice.voicefile import locate_voice, read_voice
from .targets import write_folder

# These run Voicewright itself, so they take every kind.
_MODULES = {
    "speech-dispatcher": ("export.speechd", "make_module_files"),
    "sapi5": ("export.sapi5.files", "make_engine_files"),
}
VOICE_FORMATS = (*{to: 0 for kind in KINDS.values() for to in kind.exports}, *_MODULES)


def export_voice(
    path: Path, target: Path, to: str, text: str | None, progress: Progress, **controls: Any
) -> int:
    """Return the number of files."""
    if to not in VOICE_FORMATS:
        raise InputError(f"`{to}` is not a format for a voice. {suggestion(to, VOICE_FORMATS)}")
    voice = read_voice(path)
    speaker = voice.provenance.get("speaker") or name_speaker(path)
    if to in _MODULES:
        make_files = getattr(load_module(_MODULES[to][0]), _MODULES[to][1])
        return write_folder(target, make_files(locate_voice(path), speaker).items())
    require_ability(voice, to, f"--to {to}", path)
    exporter = load_module(KINDS[voice.kind].exports[to])
    return int(exporter.export(voice, speaker, target, text, progress, **controls))


def name_speaker(path: Path) -> str:
    """A speaker whom nobody named goes by the name of the corpus's folder, or of the file."""
    place = path.resolve()
    return safe_name(place.parent.parent.name if place.parent.name == "voices" else place.stem)
