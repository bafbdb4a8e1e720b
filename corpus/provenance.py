"""Which utterances each source gave, so that those it has since lost can be told."""

import json
from collections.abc import Mapping, Sequence

from ..core.files import write_atomically
from .directory import Corpus
from .layouts.source import Source
from .takes import Take

_SOURCES_FILE = "sources.json"


def record_source(
    corpus: Corpus, source: Source, given: Sequence[Take], takes: Mapping[str, Take]
) -> list[str]:
    """Note what a source has ``given``, and return the names of the ``takes`` that it has lost.

    A corpus holds no absolute path. A source is known again by its name and a shared recording.
    """
    path = corpus.root / _SOURCES_FILE
    parts = source.only or source.root, source.transcripts
    label = ", ".join(part.resolve().name for part in parts if part)
    try:
        stored = [(str(name), dict(own)) for name, own in json.loads(path.read_bytes())]
    except (OSError, TypeError, ValueError):
        stored = []
    now = {take.name: take.audio for take in given}
    same = [own for name, own in stored if name == label and own.items() & now.items()]
    # A take that has been recorded again since is no longer the source's.
    gone = {
        name: audio
        for own in same
        for name, audio in own.items()
        if name not in now and name in takes and takes[name].audio == audio
    }
    records = [(name, own) for name, own in stored if name != label or own not in same]
    records.append((label, dict(sorted((now | gone).items()))))
    if any(record not in stored for record in records):
        write_atomically(path, json.dumps(records))
    return sorted(gone)
