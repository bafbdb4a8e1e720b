"""Label files for hts_engine, one for each line of a text."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from ...core.errors import InputError, NothingToSayError
from ...core.progress import Progress
from ...core.textfile import lines_by_stem
from ...voice.hsmm.voice import HsmmVoice
from ...voice.hts.voice import HtsVoice
from ..targets import write_folder
from .files import HtsFiles, format_labels


def export(
    voice: HsmmVoice | HtsVoice, speaker: str, target: Path, text: str | None, progress: Progress
) -> int:
    if text is None:
        raise InputError("--to htslabels needs a text. Give -f FILE.")
    if isinstance(voice, HsmmVoice):
        label_file: Callable[[str], str] = HtsFiles(voice).label_file
    else:
        label_file = partial(
            format_labels, voice, labels=voice.labels, phone_frames=voice.phone_frames
        )
    return write_folder(target, _label_files(label_file, text, progress))


def _label_files(
    label_file: Callable[[str], str], text: str, progress: Progress
) -> Iterator[tuple[str, str]]:
    lines, has_words = lines_by_stem(text), False
    for stem, line in progress.track(lines.items(), label="labels", total=len(lines)):
        if labels := label_file(line):
            has_words = True
            yield f"{stem}.lab", labels
        else:
            progress.remark(f"Line {int(stem)} has no word to say, so there is no {stem}.lab.")
    if not has_words:
        raise NothingToSayError
