"""Finding the recording that each line of a list means."""

import difflib
import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePosixPath

from ...core.work import group_pairs
from .source import Entry, Listing, Row, Source

_MAX_NEAR_MISS_SEARCHES = 50
_AUDIO_FOLDERS = ("wavs", "wav", "clips", "audio", "wave", "flac", "recordings")
_NOT_A_FILE = re.compile(
    r"^\s*\||\|\s*$|^-$|^[a-z][a-z0-9+.-]+://|^(ark|scp|pipe)[,:]|\.ark:\d+$", re.I
)

_Index = dict[str, list[Path]]


def suggest_recording(key: str, spare: Mapping[str, Sequence[Path]], listing: Listing) -> str:
    """Return a sentence that points to a spare file with nearly this name, if there is one."""
    n_told = len(listing.omissions) + len(listing.untranscribed)
    names = list(spare) if n_told < _MAX_NEAR_MISS_SEARCHES else []
    close = difflib.get_close_matches(key, names, n=1, cutoff=0.75)
    return f" Is {spare[close[0]][0].name} meant? Make the names agree." if close else ""


def pair_rows(
    source: Source, rows: Sequence[Row], listing: Listing, *, is_complete: bool = True
) -> Listing:
    """Add an entry or an omission for each row.

    A list that ``is_complete`` should name every recording, so those that it does not are told.
    """
    reason = "it names a command or an address, which is never run or fetched. Give a file."
    for row in (row for row in rows if _NOT_A_FILE.search(row.name)):
        listing.omit(row.place, reason)
    rows = [row for row in rows if not _NOT_A_FILE.search(row.name)]
    folder, index, keys = _find_audio_root(source, [source.key(row.name) for row in rows])
    wanted = set(keys)
    spare = {key: paths for key, paths in index.items() if key not in wanted}
    by_base_name = group_pairs((key.rpartition("/")[2], paths[0]) for key, paths in spare.items())
    for row, key in zip(rows, keys, strict=True):
        candidates = _resolve_path(source, row) or index.get(key) or by_base_name.get(key, [])
        if len({path.parent for path in candidates}) == 1:
            listing.entries.append(_entry(source, row, candidates, folder))
        elif candidates:
            a, b = candidates[:2]
            listing.omit(row.place, f"{row.name} could be {a} or {b}. Write its folder too.")
        else:
            near = suggest_recording(key, spare, listing)
            listing.omit(row.place, f"there is no recording named {row.name} in {folder}.{near}")
    if is_complete:
        used = {entry.audio for entry in listing.entries}
        unused = [path for paths in index.values() for path in paths if path not in used]
        named = {os.path.realpath(path) for path in used} if unused else set()
        for path in sorted(path for path in unused if os.path.realpath(path) not in named):
            entry = _entry(source, Row("", path.name, ""), [path], folder)
            listing.untranscribed.append((entry, "Add a line for it to the list."))
    return listing


def _resolve_path(source: Source, row: Row) -> list[Path]:
    """A path with a suffix may lead from the list's folder, or one above, to outside the source."""
    written = Path(row.name.replace("\\", "/"))
    if len(written.parts) < 2 or not written.suffix:
        return []
    above = Path(row.place.rpartition(":")[0]).absolute().parents[:3]
    paths = (Path(os.path.normpath(base / written)) for base in (source.root, *above))
    return [path for path in paths if os.path.isfile(path)][:1]  # noqa: PTH113 (never raises)


def _entry(source: Source, row: Row, candidates: Sequence[Path], folder: Path) -> Entry:
    written = PurePosixPath(row.name.replace("\\", "/")).name
    audio = next((path for path in candidates if written in (path.name, path.stem)), candidates[0])
    home, top = audio.parent.absolute(), folder.absolute()
    parts = list(home.relative_to(top).parts) if home.is_relative_to(top) else []
    # Such folders say where a recording is kept, not which one it is.
    while parts and (parts[0].lower() in _AUDIO_FOLDERS or parts[0] == row.speaker):
        del parts[0]
    name = row.id or "/".join([*parts, source.stem(audio)])
    return Entry(name, row.text, audio, row.speaker, row.tags, row.span)


def _find_audio_root(source: Source, keys: list[str]) -> tuple[Path, _Index, list[str]]:
    """Choose the folder that the names start at, and cut off a path that they all share.

    The choice is the one that finds most of them, so a list from another machine still works.
    """
    indexes: dict[Path, _Index] = {source.root: {}}
    homes: dict[str, set[Path]] = {}
    for path in source.recordings:
        parts = path.relative_to(source.root).parts
        for depth in range(len(parts)):
            folder, key = source.root.joinpath(*parts[:depth]), source.key("/".join(parts[depth:]))
            indexes.setdefault(folder, {}).setdefault(key, []).append(path)
            homes.setdefault(key, set()).add(folder)
    shared = os.path.commonprefix(keys)  # noqa: RUF071 (only its whole folders are used)
    cuts = [0, *(match.end() for match in re.finditer("/", shared))]
    votes = Counter(
        (cut, home) for cut in cuts for key in set(keys) for home in homes.get(key[cut:], ())
    )

    def rank(choice: tuple[int, Path]) -> tuple[int, int, bool, str]:
        cut, folder = choice
        return -votes[choice], cut, folder.name.lower() not in _AUDIO_FOLDERS, str(folder)

    cut, folder = min(votes, key=rank, default=(0, source.root))
    rivals = [home for (at, home), n in votes.items() if at == cut and n == votes[cut, folder]]
    # Names that are spread over subfolders, or fit several alike, are looked for from the top.
    is_usual = folder.name.lower() in _AUDIO_FOLDERS or folder == source.root
    is_tied = len(rivals) > 1 and not is_usual
    if is_tied or votes[cut, folder] < len({key for key in keys if key[cut:] in homes}) / 1.25:
        folder = source.root
    elif others := {h for at, h in votes if at == cut and not h.is_relative_to(folder)}:
        source.progress.remark(
            f"The recordings are taken from {folder}, though {min(others)} has some of the same "
            "names. If that is wrong, write each name with its folder."
        )
    return folder, indexes[folder], [key[cut:] for key in keys]
