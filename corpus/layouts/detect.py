"""Telling which layout a source has."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ...configs.yamlfile import suggestion
from ...core.errors import InputError
from . import lhotse
from .fields import split_fields
from .folder import TEXT_TREES, TIMED_SUFFIXES, read_folder
from .kaldi import read_kaldi
from .lists import FESTVOX_LINE, PROMPT_LINE, read_festvox, read_prompts
from .source import Listing, Source, is_recording
from .subtitles import is_subtitles
from .table import Lines, find_delimiter, find_header, is_json, list_layout, read_json, read_lists

SCRIPT = "script"
_READERS: dict[str, Callable[[Source, list[Path]], Listing]] = {
    "festvox": lambda source, paths: read_festvox(source, paths[0]),
    "ljspeech": read_lists,
    "piper": read_lists,
    "prompts": lambda source, paths: read_prompts(source, paths[0]),
    "table": read_lists,
    "jsonl": read_lists,
    # Its other clips are those that listeners rejected.
    "common-voice": lambda source, paths: read_lists(source, paths, is_complete=False),
    "kaldi": lambda source, paths: read_kaldi(source, [path.parent for path in paths]),
    "lhotse": lhotse.read_lhotse,
    "vctk": lambda source, _: read_folder(source, "vctk"),
    "libritts": lambda source, _: read_folder(source, "libritts"),
    "folder": lambda source, _: read_folder(source),
    # Its lines name no recording, so they are paired by ear, which is the aligner's work.
    SCRIPT: lambda source, _: read_folder(replace(source, transcripts=None)),
}
LAYOUTS = tuple(_READERS)
_FOLDER_LAYOUTS = ("folder", "vctk", "libritts", SCRIPT)
_ALIASES = {"mfa": "folder", "textgrid": "folder", "csv": "table", "tsv": "table"}
_ALIASES |= {"commonvoice": "common-voice", "json": "jsonl", "audiofolder": "table"}
_LIST_PATTERNS = ("*.csv", "*.tsv", "*.txt", "*.txt.gz", "*.data", "*.list", "*.json", "*.jsonl*")
_MAX_LIST_BYTES = 256 << 20


def open_source(source: Source) -> Source:
    """A source may also be one recording, or a file of transcripts."""
    if source.root.is_file() and is_recording(source.root):
        source = replace(source, root=source.root.parent, only=source.root)
    elif source.root.is_file() and not source.transcripts:
        folder = source.root.absolute().parent
        root = folder.parent if folder.name == "etc" else folder
        source = replace(source, root=root, transcripts=source.root)
    if not source.root.is_dir():
        raise InputError(f"{source.root}: no such folder. Give the folder of the recordings.")
    return source


def read_source(source: Source, layout: str | None = None) -> tuple[str, Listing]:
    """Return the name of the layout, and what it lists."""
    layout = layout and _ALIASES.get(layout.lower(), layout.lower())
    if layout is not None and layout not in LAYOUTS:
        raise InputError(f"`{layout}` is not a layout. {suggestion(layout, LAYOUTS)}")
    source = open_source(source)
    found = {layout: []} if layout in _FOLDER_LAYOUTS else _candidates(source, layout)
    if len(found) > 1:
        choices = "; ".join(f"{name} ({paths[0].name})" for name, paths in found.items())
        raise InputError(f"{source.root}: could be read as {choices}. Choose one with --layout.")
    if (not found or SCRIPT in found) and not source.recordings:
        raise InputError(f"{source.root}: holds no audio files. Give the folder of the recordings.")
    if not found and layout:
        raise InputError(f"{source.root}: found no {layout} list. Name it with --transcripts.")
    tops = {path.relative_to(source.root).parts[0] for path in source.recordings}
    has_trees = any((source.root / name).is_dir() and name not in tops for name in TEXT_TREES)
    name, paths = found.popitem() if found else ("vctk" if has_trees else "folder", [])
    if layout in ("ljspeech", "piper"):
        return layout, read_lists(source, paths, layout)
    return str(name), _READERS[str(name)](source, paths)


def _candidates(source: Source, layout: str | None) -> dict[str | None, list[Path]]:
    """Return the lists of each layout that the source may have."""
    if given := source.transcripts:
        if given.name in ("wav.scp", "text") and given.with_name("wav.scp").exists():
            return {"kaldi": [given]}
        if given in (beside := lhotse.find_manifests(Source(given.parent))):
            return {"lhotse": [p for p in beside if p == given or "recordings" in p.name]}
        return {layout or _detect_list_layout(source, given): [given]}
    festvox, kaldi = source.named("txt.done.data"), source.named("wav.scp")
    found: dict[str | None, list[Path]] = {
        "festvox": [path for path in festvox if path.parent.parent == source.root],
        "kaldi": [path for path in kaldi if not path.parent.parent.name.startswith("split")],
        "lhotse": lhotse.find_manifests(source),
        "common-voice": source.named("validated.tsv"),
        "libritts": source.named("*_*.normalized.txt"),
    }
    if len(found["common-voice"]) > 1:
        raise InputError(f"{source.root}: holds several Common Voice sets. Give the folder of one.")
    found = {name: paths for name, paths in found.items() if paths and layout in (None, name)}
    if not found and layout not in ("kaldi", "lhotse") and (paths := _general_lists(source)):
        name = layout or _detect_list_layout(source, paths[0])
        if len(paths) > 1 and name in ("festvox", "prompts"):
            raise _several(source, paths)
        return {name: paths}
    return found


def _general_lists(source: Source) -> list[Path]:
    """Return the files whose lines name the recordings. No two of them name the same one."""

    def may_be_list(path: Path) -> bool:
        is_nested = path.relative_to(source.root).parts[0] in TEXT_TREES
        is_nested &= path.parent.parent != source.root
        return not is_nested and not source.has_name(path.stem) and path.is_file()

    paths = list(filter(may_be_list, source.named(*_LIST_PATTERNS)))
    for name in ("metadata.csv", "metadata.jsonl"):
        if usual := [p for p in paths if p.name.lower() == name and p.parent == source.root]:
            return usual
    lists: dict[Path, set[str]] = {}
    for path in (path for path in paths if path.stat().st_size < _MAX_LIST_BYTES):
        with suppress(InputError):
            lines = [pair for pair in source.lines(path, remarks=False) if pair[1][0] not in ";#"]
            named = _named_recordings(source, path, lines)
            n_votes = len(named) if is_json(lines) else max(_votes(source, lines).values())
            # Most recordings are named, or most lines name one.
            if (find_header(lines) and named) or n_votes > min(
                len(lines), len(source.recordings)
            ) / 2:
                lists[path] = named
    is_nested = any(a.parent in b.parent.parents for a in lists for b in lists)
    scoped = [(None if is_nested else p.parent, name) for p in lists for name in lists[p]]
    if len(lists) > 1 and (len(set(scoped)) < len(scoped) or not all(lists.values())):
        raise _several(source, list(lists))
    return list(lists)


def _several(source: Source, paths: list[Path]) -> InputError:
    return InputError(
        f"{source.root}: several files could be the transcripts: {', '.join(map(str, paths))}. "
        "Choose one with --transcripts."
    )


def _named_recordings(source: Source, path: Path, lines: Lines) -> set[str]:
    if is_json(lines):
        rows = [cells for _, cells in read_json(path, lines, Listing()).rows]
    else:
        delimiter = find_delimiter(source, lines)[0]
        rows = [split_fields(line, delimiter) for _, line in lines]
    names = (next(filter(source.has_name, cells), None) for cells in rows)
    return {source.key(name) for name in names if name}


def _votes(source: Source, lines: Lines) -> dict[str, int]:
    """Count the lines that name a recording in each form."""
    votes = {"columns": find_delimiter(source, lines)[1]}
    for name, pattern in (("festvox", FESTVOX_LINE), ("prompts", PROMPT_LINE)):
        matches = (pattern.fullmatch(line.strip()) for _, line in lines)
        votes[name] = sum(source.has_name(match[1]) for match in matches if match)
    return votes


def _detect_list_layout(source: Source, path: Path) -> str:
    if path.suffix.lower() in TIMED_SUFFIXES or is_subtitles(source.text(path, remarks=False)):
        return "folder"
    lines = source.lines(path, remarks=False)
    if is_json(lines):
        return "jsonl"
    votes = _votes(source, lines)
    best = max(votes, key=votes.__getitem__)
    # A list may lead to recordings outside the source.
    cells = (cell for _, line in lines[-3:] for cell in re.split(r'[|\t;,"]', line))
    if not votes[best] and not any(map(source.has_suffix, cells)):
        return SCRIPT
    if find_header(lines):
        return "table"
    return list_layout(source, path) if best == "columns" else best
