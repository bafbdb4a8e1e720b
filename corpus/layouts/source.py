"""A source of recordings: its files, and what a layout finds among them."""

import math
import os
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ...core.audiofile import AUDIO_SUFFIXES
from ...core.progress import SILENT, Progress
from ...core.textfile import numbered_lines, read_text
from ..directory import SETTINGS_FILE
from ..takes import Omission


class Span(NamedTuple):
    """A part of a recording. With no ``end_s`` it runs to the end; with no ``channel``, all mix."""

    start_s: float = 0.0
    end_s: float | None = None
    channel: int | None = None


WHOLE = Span()


@dataclass(frozen=True)
class Entry:
    """An utterance as its source describes it. ``speaker`` is None if the source names none."""

    id: str
    text: str
    audio: Path
    speaker: str | None = None
    tags: Mapping[str, str] = field(default_factory=dict)
    span: Span = WHOLE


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
    entries: list[Entry] = field(default_factory=list)
    omissions: list[Omission] = field(default_factory=list)

    def omit(self, place: object, reason: object) -> None:
        self.omissions.append(Omission(str(place), str(reason)))


@dataclass(frozen=True)
class Source:
    root: Path
    transcripts: Path | None = None
    encoding: str | None = None
    progress: Progress = SILENT
    only_stem: str | None = None

    @cached_property
    def files(self) -> list[Path]:
        """Every file below the root, but for hidden ones and those of a corpus inside it."""
        if self.only_stem is not None:
            return sorted(path for path in self.root.iterdir() if path.stem == self.only_stem)
        found, seen = [], set()
        for folder, subfolders, names in os.walk(self.root, followlinks=True):
            real = os.path.realpath(folder)
            if real in seen or (SETTINGS_FILE in names and Path(folder) != self.root):
                subfolders.clear()
                continue
            seen.add(real)
            subfolders[:] = sorted(n for n in subfolders if n[0] != "." and n != "__MACOSX")
            found += [Path(folder, name) for name in sorted(names) if name[0] != "."]
        return found

    @cached_property
    def recordings(self) -> list[Path]:
        """The audio files; where two share a name, the less lossy format comes first."""
        audio = (path for path in self.files if path.suffix.lower() in AUDIO_SUFFIXES)
        return sorted(
            audio, key=lambda p: (p.parent, p.stem, AUDIO_SUFFIXES.index(p.suffix.lower()))
        )

    @cached_property
    def _base_names(self) -> set[str]:
        return {name_key(path.name) for path in self.recordings}

    def has_name(self, name: str) -> bool:
        """Whether a recording in any folder has this name."""
        return name_key(name).rpartition("/")[2] in self._base_names

    def named(self, *patterns: str) -> list[Path]:
        """Return the files whose names, in small letters, match any of the glob patterns."""
        return [p for p in self.files if any(fnmatchcase(p.name.lower(), g) for g in patterns)]

    def text(self, path: Path, *, remarks: bool = True) -> str:
        """Detection looks into files without ``remarks``, so that each is made once."""
        progress = self.progress if remarks else SILENT
        advice = "name the right one with --encoding"
        return read_text(path, encoding=self.encoding, progress=progress, advice=advice)

    def lines(self, path: Path, *, remarks: bool = True) -> list[tuple[str, str]]:
        """Return each line that is not blank, after its place."""
        lines = numbered_lines(self.text(path, remarks=remarks), padding=" ")
        # A spreadsheet may start with a line that names its delimiter.
        lines = lines[bool(lines and re.fullmatch(r"sep=.", lines[0][1])) :]
        return [(f"{path}:{number}", line) for number, line in lines if line.strip('\t,;|" ')]


def name_key(name: str) -> str:
    """Return what spellings of one recording's name share: case, slashes and suffix aside."""
    key = unicodedata.normalize("NFC", name.strip()).casefold().replace("\\", "/")
    stem, dot, suffix = key.removeprefix("./").rpartition(".")
    return stem if dot + suffix in AUDIO_SUFFIXES else stem + dot + suffix


def parse_seconds(written: object) -> float:
    """Read a time in seconds, with a decimal point or comma. Raises ValueError for all else."""
    try:
        seconds = float(str(written).replace(",", "."))
    except ValueError:
        seconds = math.nan
    if not math.isfinite(seconds):
        raise ValueError(f"`{written}` is not a time. Write seconds, such as 12.5.")
    return seconds
