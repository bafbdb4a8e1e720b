"""A source of recordings: its files, and what a layout finds among them."""

import difflib
import os
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ...core.audiofile import AUDIO_SUFFIXES
from ...core.progress import SILENT, Progress
from ...core.textfile import numbered_lines, read_text
from ..directory import SETTINGS_FILE
from ..takes import Omission

_MAX_NEAR_MISS_SEARCHES = 50


@dataclass(frozen=True)
class Entry:
    """An utterance as its source describes it. ``speaker`` is None if the source names none."""

    id: str
    text: str
    audio: Path
    speaker: str | None = None
    tags: Mapping[str, str] = field(default_factory=dict)


class Row(NamedTuple):
    """A line of a transcript list; ``place`` is its file and line."""

    place: str
    name: str
    text: str


@dataclass
class Listing:
    entries: list[Entry] = field(default_factory=list)
    omissions: list[Omission] = field(default_factory=list)


@dataclass(frozen=True)
class Source:
    root: Path
    transcripts: Path | None = None
    encoding: str | None = None
    progress: Progress = SILENT

    @cached_property
    def files(self) -> list[Path]:
        """Every file below the root, but for hidden ones and those of a corpus inside it."""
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

    def text(self, path: Path) -> str:
        return read_text(path, encoding=self.encoding, progress=self.progress)

    def lines(self, path: Path) -> list[tuple[str, str]]:
        """Return each line that is not blank, after its place."""
        return [(f"{path}:{number}", line) for number, line in numbered_lines(self.text(path))]

    def pair(self, rows: Iterable[Row], listing: Listing, prefer: str = "") -> Listing:
        """Find each row's recording, and account for the recordings that no row names.

        Names are taken to start at the folder where most of them are found; on a tie, at the
        one called ``prefer``.
        """
        rows = list(rows)
        folder, index = self._best_folder({name_key(row.name) for row in rows}, prefer)
        unnamed = {path for paths in index.values() for path in paths}
        unnamed_keys = sorted(index.keys() - {name_key(row.name) for row in rows})
        for row in rows:
            candidates = index.get(name_key(row.name))
            if not candidates:
                may_search = len(listing.omissions) < _MAX_NEAR_MISS_SEARCHES
                near = near_miss(name_key(row.name), unnamed_keys if may_search else [], index)
                reason = f"there is no recording named {row.name} in {folder}.{near}"
                listing.omissions.append(Omission(row.place, reason))
                continue
            written = PurePosixPath(row.name.replace("\\", "/"))
            exact = (path for path in candidates if written.name in (path.name, path.stem))
            audio = next(exact, candidates[0])
            unnamed.discard(audio)
            name = audio.relative_to(folder).with_suffix("").as_posix()
            listing.entries.append(Entry(name, row.text, audio))
        reason = "it has no transcript. Add a line for it to the list."
        listing.omissions += [Omission(str(path), reason) for path in sorted(unnamed)]
        return listing

    def _best_folder(self, keys: set[str], prefer: str) -> tuple[Path, dict[str, list[Path]]]:
        indexes: dict[Path, dict[str, list[Path]]] = {self.root: {}}
        votes: Counter[Path] = Counter()
        for path in self.recordings:
            parts = path.relative_to(self.root).parts
            for depth in range(len(parts)):
                folder, key = self.root.joinpath(*parts[:depth]), name_key("/".join(parts[depth:]))
                same_name = indexes.setdefault(folder, {}).setdefault(key, [])
                votes[folder] += key in keys and not same_name
                same_name.append(path)
        best = max(indexes, key=lambda folder: (votes[folder], folder.name == prefer))
        return best, indexes[best]


def name_key(name: str) -> str:
    """Return what spellings of one recording's name share: case, slashes and suffix aside."""
    key = unicodedata.normalize("NFC", name.strip()).casefold().replace("\\", "/")
    stem, dot, suffix = key.removeprefix("./").rpartition(".")
    return stem if dot + suffix in AUDIO_SUFFIXES else stem + dot + suffix


def near_miss(key: str, spare_keys: list[str], paths: Mapping[str, list[Path]]) -> str:
    """Return a sentence that points to a spare file with nearly this name, if there is one."""
    close = difflib.get_close_matches(key, spare_keys, n=1, cutoff=0.8)
    return f" Is {paths[close[0]][0].name} meant? Make the names agree." if close else ""
