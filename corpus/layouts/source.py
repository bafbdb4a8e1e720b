"""A source of recordings: its files, and what a layout finds among them."""

import math
import os
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ...core.audiofile import AUDIO_SUFFIXES, has_sound
from ...core.progress import SILENT, Progress
from ...core.textfile import numbered_lines, read_text
from ..directory import SETTINGS_FILE
from ..takes import Omission

# Files with these endings are meant as recordings, so one that does not decode is a fault.
_MEDIA_SUFFIXES = (
    *AUDIO_SUFFIXES, ".m4b", ".qta", ".mp4", ".mov", ".mkv", ".avi", ".3gp", ".amr",
)  # fmt: skip
_SYSTEM_FILES = re.compile(r"\._.*|\.ds_store|\.git.*|__macosx|thumbs\.db|desktop\.ini", re.I)
_HEAD_BYTES = 2048
_PLAIN_TEXT = re.compile(rb"(?!#!AMR)[^\x00-\x08\x0e-\x19]*|\xff\xfe.\0.*|\xfe\xff\0.*", re.S)


class Span(NamedTuple):
    """A part of a recording. With no ``end_s`` it runs to the end; with no ``channel``, all mix."""

    start_s: float = 0.0
    end_s: float | None = None
    channel: int | None = None


WHOLE = Span()


@dataclass(frozen=True)
class Entry:
    """An utterance as its source describes it. ``speaker`` is None if the source names none.

    A span that ``is_rough``, as a subtitle's is, may cut into words.
    """

    id: str
    text: str
    audio: Path
    speaker: str | None = None
    tags: Mapping[str, str] = field(default_factory=dict)
    span: Span = WHOLE
    is_rough: bool = False


@dataclass(frozen=True)
class Row:
    """A line of a list, at ``place``. With no ``id``, the recording's ``name`` gives one."""

    place: str
    name: str
    text: str
    speaker: str | None = None
    id: str | None = None
    tags: Mapping[str, str] = field(default_factory=dict)
    span: Span = WHOLE


@dataclass
class Listing:
    """``untranscribed`` holds the recordings that have no text, each with how to give it one."""

    entries: list[Entry] = field(default_factory=list)
    omissions: list[Omission] = field(default_factory=list)
    untranscribed: list[tuple[Entry, str]] = field(default_factory=list)

    def omit(self, place: object, reason: object) -> None:
        self.omissions.append(Omission(str(place), str(reason)))


@dataclass(frozen=True)
class Source:
    """``columns`` and ``tiers`` are the user's choices. ``language`` chooses among subtitles.

    ``fates`` gathers what became of files: None for one that was read, or else why it was not.
    """

    root: Path
    transcripts: Path | None = None
    encoding: str | None = None
    progress: Progress = SILENT
    only: Path | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    tiers: Sequence[str] = ()
    language: str = ""
    fates: dict[Path, str | None] = field(default_factory=dict)

    @cached_property
    def files(self) -> list[Path]:
        """Every file below the root, but for hidden ones and those of a corpus inside it."""
        if only := self.only:
            return sorted(
                p for p in self.root.iterdir() if f"{p.name}.".startswith(f"{only.stem}.")
            )
        found, seen = list[Path](), set()

        def is_wanted(path: Path) -> bool:
            if _SYSTEM_FILES.fullmatch(path.name):
                return False
            if path.name[0] == ".":
                self.fates[path] = "hidden, as the name starts with a dot."
            return path.name[0] != "."

        def note_fault(error: OSError) -> None:
            self.fates[Path(error.filename)] = f"{error.strerror}. Check the folder's rights."

        for folder, subfolders, names in os.walk(self.root, onerror=note_fault, followlinks=True):
            real = os.path.realpath(folder)
            if real in seen or (SETTINGS_FILE in names and Path(folder) != self.root):
                subfolders.clear()
                continue
            seen.add(real)
            subfolders[:] = sorted(name for name in subfolders if is_wanted(Path(folder, name)))
            found += filter(is_wanted, (Path(folder, name) for name in sorted(names)))
        return found

    @cached_property
    def recordings(self) -> list[Path]:
        """The files with sound; where two share a name, the less lossy format comes first."""
        ranks = {suffix: n for n, suffix in enumerate(_MEDIA_SUFFIXES)}
        audio = [self.only] if self.only else filter(is_recording, self.files)
        return sorted(audio, key=lambda p: (p.parent, p.stem, ranks.get(p.suffix.lower(), 99)))

    @cached_property
    def _suffixes(self) -> set[str]:
        own = (path.suffix.casefold() for path in self.recordings)
        return {*_MEDIA_SUFFIXES, *(suffix for suffix in own if re.search("[a-z]", suffix))}

    @cached_property
    def _base_names(self) -> set[str]:
        return {self.key(path.name) for path in self.recordings}

    def key(self, name: str) -> str:
        """Return `name_key`, whatever ending the recordings here have."""
        return name_key(name, self._suffixes)

    def stem(self, recording: Path) -> str:
        return recording.stem if recording.suffix.casefold() in self._suffixes else recording.name

    def has_name(self, name: str) -> bool:
        """Whether a recording in any folder has this name."""
        return self.key(name).rpartition("/")[2] in self._base_names

    def has_suffix(self, name: str) -> bool:
        return f".{name.casefold().rpartition('.')[2]}" in self._suffixes and "." in name

    def unused(self, listing: Listing, kept: Collection[Path]) -> list[Omission]:
        """Return the files that gave nothing, and that the listing does not tell of."""
        entries = [*listing.entries, *(entry for entry, _ in listing.untranscribed)]
        told = {entry.audio for entry in entries} | {Path(p) for p, _ in listing.omissions}
        fates: dict[Path, str | None] = dict.fromkeys(
            () if self.only else self.files, "neither a recording nor the transcript of one."
        )
        fates |= dict.fromkeys(self.recordings, "not in the list of transcripts.")
        told = {path.absolute() for path in (*told, *kept)}
        fates = {path: why for path, why in (fates | self.fates).items() if why}
        told |= {path.absolute() for path, why in self.fates.items() if why is None}
        return [Omission(str(p), str(why)) for p, why in fates.items() if p.absolute() not in told]

    def named(self, *patterns: str) -> list[Path]:
        """Return the files whose names, in small letters, match any of the glob patterns."""
        return [p for p in self.files if any(fnmatchcase(p.name.lower(), g) for g in patterns)]

    def text(self, path: Path, *, remarks: bool = True) -> str:
        """Detection looks into files without ``remarks``, so that each is made once."""
        progress = self.progress if remarks else SILENT
        if remarks:
            self.fates[path] = None
        advice = "name the right one with --encoding"
        return read_text(path, encoding=self.encoding, progress=progress, advice=advice)

    def lines(self, path: Path, *, remarks: bool = True) -> list[tuple[str, str]]:
        """Return each line that is not blank, after its place."""
        lines = numbered_lines(self.text(path, remarks=remarks), padding=" ")
        # A spreadsheet may start with a line that names its delimiter.
        lines = lines[bool(lines and re.fullmatch(r"sep=.", lines[0][1])) :]
        return [(f"{path}:{number}", line) for number, line in lines if line.strip('\t,;|" ')]


def is_recording(path: Path) -> bool:
    """Whatever decodes as sound is one. Text is told by its bytes, which is much quicker."""
    if path.suffix.lower() in _MEDIA_SUFFIXES:
        return True
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return not _PLAIN_TEXT.fullmatch(file.read(_HEAD_BYTES)) and has_sound(path)
    except OSError:
        return False


def name_key(name: str, suffixes: Collection[str] = AUDIO_SUFFIXES) -> str:
    """Return what spellings of one recording's name share: case, slashes and suffix aside."""
    key = unicodedata.normalize("NFC", name.strip()).casefold().replace("\\", "/")
    stem, dot, suffix = key.removeprefix("./").rpartition(".")
    return stem if dot + suffix in suffixes else stem + dot + suffix


def parse_seconds(written: object) -> float:
    """Read a time in seconds, with a decimal point or comma. Raises ValueError for all else."""
    try:
        seconds = float(str(written).replace(",", "."))
    except ValueError:
        seconds = math.nan
    if not math.isfinite(seconds):
        raise ValueError(f"`{written}` is not a time. Write seconds, such as 12.5.")
    return seconds
