"""Telling which layout a source has."""

from pathlib import Path

from ...configs.yamlfile import suggestion
from ...core.errors import InputError
from . import lists
from .folder import read_folder
from .source import Listing, Source

_LIST_READERS = {
    "festvox": lists.read_festvox,
    "ljspeech": lists.read_ljspeech,
    "prompts": lists.read_prompts,
}
_USUAL_LISTS = {"festvox": "etc/txt.done.data", "ljspeech": "metadata.csv"}
LAYOUTS = (*_LIST_READERS, "folder")


def read_source(source: Source, layout: str | None = None) -> tuple[str, Listing]:
    """Return the name of the layout, and what it lists."""
    if layout is not None and layout not in LAYOUTS:
        raise InputError(f"`{layout}` is not a layout. {suggestion(layout, LAYOUTS)}")
    if not source.root.is_dir():
        raise InputError(f"{source.root}: no such folder. Give the folder of the recordings.")
    if not source.recordings:
        raise InputError(f"{source.root}: holds no audio files. Give the folder of the recordings.")
    path = None if layout == "folder" else source.transcripts or _find_list(source, layout)
    if path is None and layout in _LIST_READERS:
        raise InputError(f"{source.root}: found no {layout} list. Name it with --transcripts.")
    if path is None:
        return "folder", read_folder(source)
    layout = layout or _layout_of_list(source, path)
    return layout, _LIST_READERS[layout](source, path)


def _find_list(source: Source, layout: str | None) -> Path | None:
    for name, usual in _USUAL_LISTS.items():
        if layout in (None, name) and (source.root / usual).is_file():
            return source.root / usual
    found = lists.find_prompt_lists(source) if layout in (None, "prompts") else []
    if len(found) > 1:
        raise InputError(
            f"{source.root}: several files could be the transcripts: "
            f"{', '.join(map(str, found))}. Choose one with --transcripts."
        )
    return found[0] if found else None


def _layout_of_list(source: Source, path: Path) -> str:
    lines = [line for _, line in Source(source.root, encoding=source.encoding).lines(path)]
    votes = {
        "festvox": sum(bool(lists.FESTVOX_LINE.fullmatch(line)) for line in lines),
        "ljspeech": sum("|" in line for line in lines),
        "prompts": sum(bool(lists.PROMPT_LINE.fullmatch(line)) for line in lines),
    }
    best = max(votes, key=votes.__getitem__)
    if not votes[best]:
        raise InputError(
            f'{path}: no line reads as a transcript. Write lines as ( id "Text." ), as id|text, '
            "or as name: text."
        )
    return best
