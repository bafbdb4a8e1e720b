"""What the versions of a corpus hold, and how two differ."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.progress import Progress
from ...corpus.directory import LEXICON_FILE, SETTINGS_FILE, Corpus
from ...corpus.identity import corpus_version
from ...corpus.takes import TAKES_FILE, Take
from .snapshots import CURRENT, Hashes, Snapshot, hash_current_files, read_snapshot, snapshot_names


@dataclass(frozen=True)
class Version:
    """``content`` is the hash that voices record. It is None if the files cannot be read."""

    name: str
    saved: str
    message: str
    content: str | None
    utterances: int
    seconds: float
    is_current: bool


@dataclass(frozen=True)
class Change:
    """``old`` is None for what was added, and ``new`` for what was removed."""

    kind: str
    name: str
    old: str | None
    new: str | None


def describe_version(snapshot: Snapshot, current: Hashes) -> Version:
    try:
        corpus = Corpus(snapshot.folder)
        takes, content = corpus.stored_takes(), corpus_version(corpus, corpus.takes())
    except InputError:
        takes, content = [], None
    seconds = round(sum(take.seconds for take in takes), 1)
    labels = snapshot.name, snapshot.saved, snapshot.message
    return Version(*labels, content, len(takes), seconds, snapshot.files == current)


def describe_versions(root: Path, progress: Progress) -> list[Version]:
    """The oldest is first."""
    current, versions = hash_current_files(root), []
    for name in snapshot_names(root):
        try:
            versions.append(describe_version(read_snapshot(root, name), current))
        except InputError as error:
            progress.remark(str(error))
    return sorted(versions, key=lambda version: version.saved)


def find_changes(root: Path, old: str, new: str) -> list[Change]:
    before, after = (_contents(root, name) for name in (old, new))
    in_both = before["take"].keys() & after["take"].keys()
    found = []
    for kind in before:
        for name in sorted({*before[kind], *after[kind]}):
            values = before[kind].get(name), after[kind].get(name)
            # A take that comes or goes brings its words with it.
            if values[0] != values[1] and (kind not in ("transcript", "tags") or name in in_both):
                found.append(Change(kind, name, *values))
    return found


def _contents(root: Path, name: str) -> dict[str, Mapping[str, str]]:
    if name == CURRENT:
        folder, files = root, dict(hash_current_files(root))
    else:
        snapshot = read_snapshot(root, name)
        snapshot.check()
        folder, files = snapshot.folder, dict(snapshot.files)
    corpus = Corpus(folder)
    takes = corpus.stored_takes()
    return {
        "take": {take.name: _describe_audio(take) for take in takes},
        "transcript": {take.name: take.text for take in takes},
        "tags": {t.name: " ".join(f"{k}={v}" for k, v in sorted(t.tags.items())) for t in takes},
        "lexicon": {word: " | ".join(forms) for word, forms in corpus.lexicon.items()},
        "setting": dict(_flatten(corpus.settings.model_dump(), "")),
        "file": {
            n: files[n][:12] for n in files.keys() - {SETTINGS_FILE, LEXICON_FILE, TAKES_FILE}
        },
    }


def _describe_audio(take: Take) -> str:
    start = f" from {take.start:.3f} s" * (not take.whole)
    channel = f" in channel {take.channel}" * (take.channel is not None)
    return f"{take.audio} ({take.seconds:.3f} s{start}{channel})"


def _flatten(values: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, str]]:
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{key}.")
        elif value is None or isinstance(value, bool):
            yield prefix + key, {None: "null", True: "true", False: "false"}[value]
        else:
            yield prefix + key, f"{value:g}" if isinstance(value, float) else str(value)
