"""Telling which layout a source has."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ...configs.yamlfile import suggestion
from ...core.audiofile import AUDIO_SUFFIXES
from ...core.errors import InputError
from . import lhotse
from .columns import columns_layout, find_delimiter, read_columns
from .folder import TEXT_TREES, read_folder
from .kaldi import read_kaldi
from .lists import FESTVOX_LINE, PROMPT_LINE, read_festvox, read_prompts
from .source import Listing, Source
from .table import find_header, read_table

_READERS: dict[str, Callable[[Source, list[Path]], Listing]] = {
    "festvox": lambda source, paths: read_festvox(source, paths[0]),
    "ljspeech": lambda source, paths: read_columns(source, paths[0], "ljspeech"),
    "piper": lambda source, paths: read_columns(source, paths[0], "piper"),
    "prompts": lambda source, paths: read_prompts(source, paths[0]),
    "table": read_table,
    # Its other clips are those that listeners rejected.
    "common-voice": lambda source, paths: read_table(source, paths, is_complete=False),
    "kaldi": lambda source, paths: read_kaldi(source, [path.parent for path in paths]),
    "lhotse": lhotse.read_lhotse,
    "vctk": lambda source, _: read_folder(source, has_trees=True),
    "folder": lambda source, _: read_folder(source),
}
LAYOUTS = tuple(_READERS)
_ALIASES = {"mfa": "folder", "textgrid": "folder", "csv": "table", "tsv": "table"}
_ALIASES |= {"commonvoice": "common-voice"}
_LIST_PATTERNS = ("*.csv", "*.tsv", "*.txt", "*.txt.gz", "*.data", "*.list")
_MAX_LIST_BYTES = 256 << 20


def read_source(source: Source, layout: str | None = None) -> tuple[str, Listing]:
    """Return the name of the layout, and what it lists. A source may also be a file."""
    layout = layout and _ALIASES.get(layout.lower(), layout.lower())
    if layout is not None and layout not in LAYOUTS:
        raise InputError(f"`{layout}` is not a layout. {suggestion(layout, LAYOUTS)}")
    if source.root.is_file() and source.root.suffix.lower() in AUDIO_SUFFIXES:
        source = replace(source, root=source.root.parent, only_stem=source.root.stem)
    elif source.root.is_file() and not source.transcripts:
        folder = source.root.absolute().parent
        root = folder.parent if folder.name == "etc" else folder
        source = replace(source, root=root, transcripts=source.root)
    if not source.root.is_dir():
        raise InputError(f"{source.root}: no such folder. Give the folder of the recordings.")
    found = {layout: []} if layout in ("folder", "vctk") else _candidates(source, layout)
    if len(found) > 1:
        choices = "; ".join(f"{name} ({paths[0].name})" for name, paths in found.items())
        raise InputError(f"{source.root}: could be read as {choices}. Choose one with --layout.")
    if not found and not source.recordings:
        raise InputError(f"{source.root}: holds no audio files. Give the folder of the recordings.")
    if not found and layout:
        raise InputError(f"{source.root}: found no {layout} list. Name it with --transcripts.")
    tops = {path.relative_to(source.root).parts[0] for path in source.recordings}
    has_trees = any((source.root / name).is_dir() and name not in tops for name in TEXT_TREES)
    name, paths = found.popitem() if found else ("vctk" if has_trees else "folder", [])
    return str(name), _READERS[str(name)](source, paths)


def _candidates(source: Source, layout: str | None) -> dict[str | None, list[Path]]:
    """Return the lists of each layout that the source may have."""
    if given := source.transcripts:
        if given.name in ("wav.scp", "text") and given.with_name("wav.scp").exists():
            return {"kaldi": [given]}
        if given in (beside := Source(given.parent).named(*lhotse.PATTERNS)):
            return {"lhotse": [p for p in beside if p == given or "recordings" in p.name]}
        return {layout or _detect_list_layout(source, given): [given]}
    festvox, kaldi = source.named("txt.done.data"), source.named("wav.scp")
    found: dict[str | None, list[Path]] = {
        "festvox": [path for path in festvox if path.parent.parent == source.root],
        "kaldi": [path for path in kaldi if not path.parent.parent.name.startswith("split")],
        "lhotse": source.named(*lhotse.PATTERNS),
        "common-voice": source.named("validated.tsv"),
    }
    if len(found["common-voice"]) > 1:
        raise InputError(f"{source.root}: holds several Common Voice sets. Give the folder of one.")
    found = {name: paths for name, paths in found.items() if paths and layout in (None, name)}
    if not found and layout not in ("kaldi", "lhotse") and (paths := _general_lists(source)):
        return {layout or _detect_list_layout(source, paths[0]): paths}
    return found


def _general_lists(source: Source) -> list[Path]:
    """Return the file whose lines name the recordings, if there is one."""

    def may_be_list(path: Path) -> bool:
        is_nested = path.relative_to(source.root).parts[0] in TEXT_TREES
        is_nested &= path.parent.parent != source.root
        return not is_nested and not source.has_name(path.stem) and path.is_file()

    paths = list(filter(may_be_list, source.named(*_LIST_PATTERNS)))
    if usual := [p for p in paths if p.name.lower() == "metadata.csv" and p.parent == source.root]:
        return usual
    tables, lists = [], []
    for path in (path for path in paths if path.stat().st_size < _MAX_LIST_BYTES):
        with suppress(InputError):
            lines = [pair for pair in source.lines(path, remarks=False) if pair[1][0] not in ";#"]
            if find_header(lines):
                tables.append(path)
            elif max(_votes(source, lines).values()) > min(len(lines), len(source.recordings)) / 2:
                lists.append(path)
    if len(tables + lists) > 1:
        raise InputError(
            f"{source.root}: several files could be the transcripts: "
            f"{', '.join(map(str, tables + lists))}. Choose one with --transcripts."
        )
    return tables + lists


def _votes(source: Source, lines: list[tuple[str, str]]) -> dict[str, int]:
    """Count the lines that name a recording in each form."""
    votes = {"columns": find_delimiter(source, lines)[1]}
    for name, pattern in (("festvox", FESTVOX_LINE), ("prompts", PROMPT_LINE)):
        matches = (pattern.fullmatch(line.strip()) for _, line in lines)
        votes[name] = sum(source.has_name(match[1]) for match in matches if match)
    return votes


def _detect_list_layout(source: Source, path: Path) -> str:
    lines = source.lines(path, remarks=False)
    if find_header(lines):
        return "table"
    votes = _votes(source, lines)
    best = max(votes, key=votes.__getitem__)
    if not votes[best] and not any("|" in line for _, line in lines):
        raise InputError(
            f"{path}: no line names a recording in {source.root} and its text. Write lines as "
            '( id "Text." ), as id|text or as name: text, or start with the header file,text.'
        )
    return columns_layout(source, path) if best == "columns" else best
