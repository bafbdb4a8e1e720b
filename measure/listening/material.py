"""A test's file, checked, with the recordings and texts that it names."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ...configs.listeningfile import ItemEntry, ListeningFile
from ...configs.settings import validate_section
from ...configs.yamlfile import Document, read_document, suggestion
from ...core.audiofile import AUDIO_SUFFIXES
from ...core.errors import InputError
from ...core.progress import Progress
from ...core.textfile import numbered_lines, read_text
from ...corpus.takes import plain_letters
from ...corpus.textgrid import read_alignment
from .design import PAIRED_KINDS

REFERENCE = ""
_SHOWING_SEVERAL = (*PAIRED_KINDS, "mushra")
_READ = ("mos", "hesitation")
_ONLY_FOR = {
    "instructions": ("mos",),
    "points": ("comparative",),
    "reference": ("mos", *_SHOWING_SEVERAL),
}


@dataclass(frozen=True)
class Material:
    """``paths`` are by system, or `REFERENCE`, and then by item. Each item has its onsets.

    A test with no sound has ``texts`` instead, in the same way.
    """

    settings: ListeningFile
    items: Mapping[str, ItemEntry]
    paths: Mapping[str, Mapping[str, Path]]
    noise: Path | None
    texts: Mapping[str, Mapping[str, str]]

    @property
    def lead_s(self) -> float:
        """How long the noise runs before the speech, and after it."""
        return 0.5 if self.noise else 0.0


def read_material(path: Path, progress: Progress) -> Material:
    document = read_document(path)
    values = {key: value for key, value in document.values.items() if value is not None}
    if isinstance(kind := values.get("kind"), str):
        values["kind"] = kind.lower()
    if isinstance(items := values.get("items"), dict):
        values["items"] = {name: own or {} for name, own in items.items()}
    if values.get("kind") == "hesitation":
        if "sentences" not in values or "systems" in values:
            raise InputError(
                f"{document.place(('kind',))}: a test of hesitation has `sentences`, a file with "
                "one on each line, and no `systems`."
            )
        values["systems"] = {"text": values["sentences"]}
    settings = validate_section(ListeningFile, values, document)
    _check(settings, document)
    texts = _read_texts(path.parent, settings, document, progress)
    folders = settings.systems | ({REFERENCE: settings.reference} if settings.reference else {})
    paths = {}
    for system, folder in () if texts else folders.items():
        place = document.place(("systems", system) if system else ("reference",))
        paths[system] = _recordings(path.parent / Path(folder).expanduser(), place)
    names = _shared_names(texts or paths, settings, document, progress)
    lines = {}
    if settings.sentences:
        sentences = path.parent / Path(settings.sentences).expanduser()
        lines = dict(numbered_lines(read_text(sentences, progress=progress)))
    entries = {name: _complete_item(name, settings, lines, paths, document) for name in names}
    if sum(entry.scored for entry in entries.values()) <= settings.practice:
        raise InputError(
            f"{document.place(('practice',))}: practice takes {settings.practice} of the "
            f"{len(names)} items, and leaves none to score. Add items, or lower `practice`."
        )
    noise = path.parent / Path(settings.noise).expanduser() if settings.noise else None
    return Material(settings, entries, paths, noise, texts)


def _check(settings: ListeningFile, document: Document) -> None:
    def refuse(key: str, fault: str) -> InputError:
        return InputError(f"{document.place((key,))}: {fault}")

    for key, kinds in _ONLY_FOR.items():
        if key in settings.model_fields_set and settings.kind not in kinds:
            raise refuse(key, f"`{key}` is for a test of kind {', '.join(kinds)}. Take it out.")
    if settings.points % 2 == 0:
        raise refuse("points", "a scale needs a middle. Give 3, 5 or 7 points.")
    if (settings.noise is None) != (settings.snr is None):
        raise refuse("noise" if settings.noise else "snr", "give both `noise` and `snr`.")
    for name in (name for group in settings.groups for name in group):
        if name not in settings.systems:
            advice = suggestion(name, list(settings.systems))
            raise refuse("groups", f"`{name}` is not one of the systems. {advice}")
    for group in settings.heard_groups:
        if len(set(group)) < max(len(group), 1 + (settings.kind in _SHOWING_SEVERAL)):
            key = "groups" if settings.groups else "systems"
            raise refuse(key, "a listener needs different systems to compare. Give two or more.")
    if unheard := set(settings.systems).difference(*settings.heard_groups):
        raise refuse("groups", f"no group hears `{min(unheard)}`. Add it to one.")


def _recordings(folder: Path, place: str) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for path in sorted(folder.glob("[!.]*")):
        if path.suffix.lower() in AUDIO_SUFFIXES and found.setdefault(path.stem, path) != path:
            raise InputError(f"{place}: {found[path.stem]} and {path.name} share a name. Keep one.")
    if not found:
        raise InputError(
            f"{place}: {folder} holds no recordings. Give a folder as seen from this file, such as "
            "one that `say --out-dir` wrote."
        )
    return found


def _read_texts(
    folder: Path, settings: ListeningFile, document: Document, progress: Progress
) -> dict[str, dict[str, str]]:
    """A system that is a file, and not a folder, is text. Line 1 is the item 0001."""
    paths = {system: folder / Path(own).expanduser() for system, own in settings.systems.items()}
    is_text = [
        path.is_file() and path.suffix.lower() not in AUDIO_SUFFIXES for path in paths.values()
    ]
    if not (any(is_text) or settings.kind == "hesitation"):
        return {}
    is_mixed = settings.kind != "hesitation" and not all(is_text)
    if settings.kind not in _READ or is_mixed or settings.noise or settings.reference:
        raise InputError(
            f"{document.place(('systems',))}: only a test of kind mos or hesitation shows text, "
            "and then it has no sound. Make all the systems files of text, or all folders."
        )
    return {
        system: {f"{n:04}": line for n, line in numbered_lines(read_text(path, progress=progress))}
        for system, path in paths.items()
    }


def _shared_names(
    paths: Mapping[str, Mapping[str, object]],
    settings: ListeningFile,
    document: Document,
    progress: Progress,
) -> list[str]:
    every = sorted(set().union(*paths.values()))
    shared = [name for name in every if all(name in own for own in paths.values())]
    for name in settings.items:
        if lacking := [system or "the reference" for system in paths if name not in paths[system]]:
            raise InputError(
                f"{document.place(('items', name))}: {lacking[0]} has no recording named {name}, "
                "or no such line. Add one, or take the item out."
            )
    if not shared:
        raise InputError(
            f"{document.place(('systems',))}: the systems share no file name or line. Give each "
            "sentence the same name in all of them."
        )
    if not settings.items and (odd := [name for name in every if name not in shared]):
        progress.remark(f"Left out, as some system lacks them: {', '.join(odd[:10])}.")
    return sorted(settings.items) or shared


def _complete_item(
    name: str,
    settings: ListeningFile,
    lines: Mapping[int, str],
    paths: Mapping[str, Mapping[str, Path]],
    document: Document,
) -> ItemEntry:
    entry, place = settings.items.get(name, ItemEntry()), document.place(("items", name))
    text = entry.text or (lines.get(int(name), "") if name.isdecimal() else "")
    if settings.kind in ("transcription", "change") and not plain_letters(text):
        raise InputError(
            f"{place}: {name} has no text. Give it one under `items`, or name as `sentences` the "
            "file whose line 1 is 0001.wav."
        )
    is_shown = entry.word and plain_letters(entry.word) in plain_letters(text)
    if settings.kind == "change" and (entry.word or entry.was) and not is_shown:
        raise InputError(
            f"{place}: the text of {name} lacks its `word`. Give the one that is shown."
        )
    if settings.kind != "reaction":
        return entry.model_copy(update={"text": text})
    if not entry.word:
        raise InputError(f"{place}: {name} has no `word` to react to. Give it one under `items`.")
    if unknown := entry.onsets.keys() - settings.systems.keys():
        advice = suggestion(min(unknown), list(settings.systems))
        raise InputError(f"{place}: `{min(unknown)}` is not one of the systems. {advice}")
    timed = (system for system in settings.systems if system not in entry.onsets and entry.scored)
    onsets = {system: _onset_s(paths[system][name], entry.word, place) for system in timed}
    return entry.model_copy(update={"onsets": entry.onsets | onsets})


def _onset_s(recording: Path, word: str, place: str) -> float:
    textgrid = recording.with_suffix(".TextGrid")
    for start_s, _, label in read_alignment(textgrid).words if textgrid.is_file() else ():
        if plain_letters(label) == plain_letters(word):
            return start_s
    raise InputError(
        f"{place}: nothing says when `{word}` starts in {recording}. Put its TextGrid beside it, "
        "or give the item `onsets`, in seconds by system."
    )
