"""Copying a source's recordings into a corpus. The source is only ever read."""

import shutil
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..core.audiofile import AudioError, read_audio
from ..core.errors import InputError
from ..core.files import atomic_file, hash_file
from ..core.work import Mapper
from .directory import Corpus
from .layouts.detect import read_source
from .layouts.source import Entry, Source
from .takes import Omission, Take, safe_name, write_takes

_MIN_SECONDS = 0.05
_SILENT_PEAK = 1e-4
_MIN_TAKES_TO_GUARD = 3


@dataclass(frozen=True)
class IngestResult:
    """``accepted`` counts every usable recording; of those, ``added`` and ``replaced`` are new."""

    layout: str
    accepted: int
    added: int
    replaced: int
    rejected: tuple[Omission, ...]


def ingest_source(
    corpus: Corpus,
    source: Source,
    mapper: Mapper,
    *,
    layout: str | None = None,
    speaker: str | None = None,
    default_speaker: str | None = None,
    may_replace: bool = False,
) -> IngestResult:
    """``speaker`` names every recording; ``default_speaker`` those whose source names nobody."""
    layout, listing = read_source(source, layout)
    rejected = list(listing.omissions)
    default_speaker = default_speaker or corpus.settings.speaker
    entries = _named_entries(listing.entries, speaker, default_speaker, rejected)
    existing = {take.name: take for take in corpus.takes()}
    found = _measured(entries, existing, corpus, mapper, rejected)
    if not found:
        reasons = "".join(f"\n  {omission.source}: {omission.reason}" for omission in rejected[:10])
        raise InputError(
            f"{source.root}: no usable recording with a transcript (read as {layout}). Put a .txt "
            f"beside each recording, or name a list of them with --transcripts.{reasons}"
        )
    retakes = [t for _, t in found if t.name in existing and existing[t.name].sound != t.sound]
    if not may_replace:
        _refuse_mass_replacement(retakes, existing, source.root)
    takes = dict(existing)
    for path, take in found:
        _store(path, corpus.root / take.audio)
        takes[take.name] = _succeeding(existing.get(take.name), take)
    if takes != existing:
        write_takes(corpus.takes_path, takes.values())
    added = len(takes) - len(existing)
    return IngestResult(layout, len(found), added, len(retakes), tuple(rejected))


def _named_entries(
    entries: list[Entry], speaker: str | None, default_speaker: str, rejected: list[Omission]
) -> list[Entry]:
    """Give each entry its final speaker and id, and drop those with no words."""
    several = len({entry.speaker for entry in entries}) > 1
    named: dict[str, Entry] = {}
    for entry in entries:
        # Folders that --speaker puts under one name may each hold the same file names.
        keeps_folder = speaker and several and entry.speaker
        name = safe_name(f"{entry.speaker}/{entry.id}" if keeps_folder else entry.id)
        who = safe_name(speaker or entry.speaker or default_speaker)
        entry = replace(entry, id=name, speaker=who, text=" ".join(entry.text.split()))
        if not any(char.isalnum() for char in entry.text):
            reason = "its transcript has no words. If it is speech, type them."
            rejected.append(Omission(str(entry.audio), reason))
        # Names that differ only in case would be one file on macOS and Windows.
        elif (first := named.setdefault(f"{who}/{name}".casefold(), entry)) != entry:
            reason = f"{first.audio} already has the id {name}. Rename one, or list it only once."
            rejected.append(Omission(str(entry.audio), reason))
    return list(named.values())


def _measured(
    entries: list[Entry],
    existing: dict[str, Take],
    corpus: Corpus,
    mapper: Mapper,
    rejected: list[Omission],
) -> list[tuple[Path, Take]]:
    """Decode what the corpus has not seen before, to learn its length and that it is sound."""
    known = {take.audio: (take.seconds, take.rate_hz) for take in existing.values()}
    stored: dict[Path, str] = {}
    faults: dict[Path, str] = {}
    for entry in entries:
        try:
            stored[entry.audio] = f"audio/{hash_file(entry.audio)}{entry.audio.suffix.lower()}"
        except OSError as error:
            faults[entry.audio] = f"{error.strerror}. Check the path and its rights."
    new = [path for path, name in stored.items() if name not in known]
    crashed = "the decoder crashed on it. Export it again as WAV or FLAC."
    results = mapper(_probe, new, on_crash=lambda _: crashed)
    tracked = corpus.progress.track(results, label="ingest", total=len(new))
    for path, result in zip(new, tracked, strict=True):
        if isinstance(result, str):
            faults[path] = result
        else:
            known[stored[path]] = result
    rejected += [Omission(str(path), reason) for path, reason in faults.items()]
    return [
        (e.audio, Take(str(e.speaker), e.id, e.text, audio, 0.0, *known[audio], tags=e.tags))
        for e in entries
        if e.audio not in faults and (audio := stored[e.audio])
    ]


def _probe(path: Path) -> tuple[float, int] | str:
    """Return a recording's seconds and rate, or why it is of no use."""
    try:
        audio = read_audio(path)
    except AudioError as error:
        return error.reason
    if audio.seconds < _MIN_SECONDS:
        return f"it lasts only {1000 * audio.seconds:.0f} ms. Record it again."
    if np.abs(audio.samples).max() < _SILENT_PEAK:
        return "it is silent. Check the microphone and record it again."
    return round(audio.seconds, 6), audio.rate_hz


def _refuse_mass_replacement(retakes: list[Take], existing: dict[str, Take], source: Path) -> None:
    totals = Counter(take.speaker for take in existing.values())
    for speaker, count in Counter(take.speaker for take in retakes).items():
        if count > totals[speaker] / 2 and count >= _MIN_TAKES_TO_GUARD:
            raise InputError(
                f"{source} would replace {count} of the {totals[speaker]} takes of {speaker}. If "
                "this is another person, give --speaker NAME. If they are retakes, give --replace."
            )


def _store(source: Path, target: Path) -> None:
    if not target.exists() or hash_file(target) != target.stem:
        with source.open("rb") as original, atomic_file(target) as copy:
            shutil.copyfileobj(original, copy)


def _succeeding(old: Take | None, new: Take) -> Take:
    """Return ``new`` with the history of the take whose place it takes."""
    if old is None:
        return new
    if old.sound == new.sound:
        return replace(new, earlier=old.earlier)
    record = {k: v for k, v in vars(old).items() if k not in ("speaker", "id", "earlier")}
    return replace(new, earlier=(*(e for e in old.earlier if e != record), record))
