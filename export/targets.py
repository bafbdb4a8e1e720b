"""Where speech, plots and exports may be written, and writing them."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

from ..core.arrays import Floats
from ..core.audiofile import AUDIO_SUFFIXES
from ..core.encoding import FORMATS, require_format, write_encoded
from ..core.errors import InputError, NothingToSayError
from ..core.files import atomic_file, atomic_folder, require_empty, write_atomically
from ..core.plots import render_figure
from ..corpus.takes import is_stored_recording

_PLOT_FORMATS = ("png", "svg", "pdf")
# Programs rely on a name in .pcm getting WAV, as any unknown ending does.
_CONTAINERS = tuple(format for format in FORMATS if format != "pcm")
_PROGRAM_MODE = 0o755
_ENDINGS = ".wav, .flac, .ogg, .opus, .mp3, .aac, .m4a or .m4b"
_OTHER_ENDINGS = (".voice", ".txt", ".md", ".html", ".epub", ".mp4", ".mkv", ".mov")


def refuse_wrong_target(path: Path) -> None:
    if is_stored_recording(path):
        raise InputError(f"{path} is one of a corpus's recordings. Write somewhere else.")
    if path.suffix.lower() in {*AUDIO_SUFFIXES, *_OTHER_ENDINGS} - {f".{f}" for f in FORMATS}:
        raise InputError(f"{path}: speech is not written so. End the name in {_ENDINGS}.")


def refuse_overwriting(sources: Iterable[Path], targets: Iterable[str | Path | None]) -> None:
    taken = {path.resolve() for path in sources}
    for path in map(Path, filter(None, targets)):
        if path.resolve() in taken:
            raise InputError(
                f"{path} is named twice, and would be overwritten. Choose another name."
            )
        taken.add(path.resolve())


def require_plot_name(path: str | Path | None) -> None:
    if path and Path(path).suffix[1:].lower() not in _PLOT_FORMATS:
        raise InputError(f"{path}: end the plot's name in .png, .svg or .pdf.")


def write_plot(path: str | Path, figure: Any) -> None:
    require_plot_name(path)
    write_atomically(
        Path(path), render_figure(figure, Path(path).suffix[1:].lower()), durable=False
    )


def write_speech(
    blocks: Iterator[Floats],
    target: str | Path | BinaryIO,
    rate_hz: int,
    format: str | None = None,
    *,
    durable: bool = False,
) -> float:
    """Write to a path or an open file, and return the seconds."""
    ending = ""
    if isinstance(target, str | Path):
        refuse_wrong_target(Path(target))
        ending = Path(target).suffix[1:].lower()
    if format and ending in _CONTAINERS and format != ending:
        raise InputError(f"{target} would hold {format}. End its name in .{format}.")
    format = require_format(format or (ending if ending in _CONTAINERS else "wav"))
    first = next(blocks, None)
    if first is None:
        raise NothingToSayError
    if not isinstance(target, str | Path):
        return write_encoded(target, chain([first], blocks), rate_hz, format) / rate_hz
    with atomic_file(Path(target), durable=durable) as file:
        return write_encoded(file, chain([first], blocks), rate_hz, format) / rate_hz


def write_folder(target: Path, files: Iterable[tuple[str, str | bytes]]) -> int:
    """Write files by name into a folder that appears whole or not at all. Return their number."""
    require_empty(target)
    contents = dict(files)
    with atomic_folder(target) as folder:
        for name, content in contents.items():
            write_atomically(folder / name, content, durable=False)
            if isinstance(content, str) and content.startswith("#!"):
                (folder / name).chmod(_PROGRAM_MODE)
    return len(contents)
