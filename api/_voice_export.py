"""Exporting a voice to another program."""

from pathlib import Path

from ..configs.yamlfile import suggestion
from ..core.errors import InputError, NothingToSayError
from ..core.files import atomic_folder, require_empty, write_atomically
from ..core.progress import Progress
from ..core.textfile import lines_by_stem
from ..export.hts.files import SAMPLE_TEXT, HtsVoice
from ..voice.compatibility import require_hsmm
from ..voice.voicefile import read_voice
from ._speech import load_voice

HTS_VOICE, HTS_LABELS, SPEECH_DISPATCHER = "htsvoice", "htslabels", "speech-dispatcher"
VOICE_FORMATS = (HTS_VOICE, HTS_LABELS, SPEECH_DISPATCHER)
_PROGRAM_MODE = 0o755


def export_voice(path: Path, target: Path, to: str, text: str | None, progress: Progress) -> int:
    """Return the number of files."""
    if to not in VOICE_FORMATS:
        raise InputError(f"`{to}` is not a format for a voice. {suggestion(to, VOICE_FORMATS)}")
    if to == HTS_LABELS and text is None:
        raise InputError(f"--to {HTS_LABELS} needs a text. Give -f FILE.")
    if to == HTS_VOICE and target.suffix == ".htsvoice":
        if target.exists():
            raise InputError(f"{target} exists. Remove it, or write to another.")
        engine = _for_engine(path, to)
        write_atomically(target, next(engine.files()))
        if engine.n_sets > 1:
            progress.remark(
                f"One file holds one of the voice's {engine.n_sets} sets of trees. "
                "Export to a folder for all of them, which sound better."
            )
        return 1
    require_empty(target)
    files: dict[str, str | bytes] = {}
    if to == SPEECH_DISPATCHER:
        from ..export.speechd import make_module_files

        files |= make_module_files(path, load_voice(path).provenance["speaker"])
    elif to == HTS_VOICE:
        engine = _for_engine(path, to)
        files |= {f"{n}.htsvoice": content for n, content in enumerate(engine.files(), 1)}
        files["sample.lab"] = engine.label_file(SAMPLE_TEXT)
    else:
        files |= _label_files(_for_engine(path, to), text or "", progress)
    with atomic_folder(target) as folder:
        for name, content in files.items():
            write_atomically(folder / name, content, durable=False)
            if isinstance(content, str) and content.startswith("#!"):
                (folder / name).chmod(_PROGRAM_MODE)
    return len(files)


def _for_engine(path: Path, to: str) -> HtsVoice:
    return HtsVoice(require_hsmm(read_voice(path), path, f"--to {to}"))


def _label_files(engine: HtsVoice, text: str, progress: Progress) -> dict[str, str]:
    lines, files = lines_by_stem(text), {}
    for stem, line in progress.track(lines.items(), label="labels", total=len(lines)):
        name = f"{stem}.lab"
        if labels := engine.label_file(line):
            files[name] = labels
        else:
            progress.remark(f"Line {int(stem)} has no word to say, so there is no {name}.")
    if not files:
        raise NothingToSayError
    return files
