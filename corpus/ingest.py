"""Copying a source's recordings into a corpus. The source is only ever read."""

import shutil
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..core.audiofile import AUDIO_SUFFIXES, AudioError, read_channels
from ..core.errors import InputError
from ..core.files import atomic_file, hash_file, hash_values
from ..core.work import Mapper
from ..text.g2p.lexicon import Lexicon
from ..text.transcripts import PRIVATE_MARK
from .directory import Corpus
from .layouts.detect import read_source
from .layouts.source import Entry, Source
from .spontaneous import apply_speech_tag, has_private, normalise_lines, tag_spontaneous
from .takes import READ, Omission, Take, abbreviate_names, format_omissions, safe_name, write_takes

_MIN_SECONDS = 0.05
_SILENT_PEAK = 1e-4
_MIN_TAKES_TO_GUARD = 3
_MAX_TEXT_CHARS = 1_000_000
# Lists round their times, so an end this near to the recording's own is that end.
_END_TOLERANCE_S = 0.01


@dataclass(frozen=True)
class IngestResult:
    """``accepted`` counts every usable recording; of those, ``added`` and ``replaced`` are new."""

    layout: str
    accepted: int
    added: int
    replaced: int
    rejected: tuple[Omission, ...]


class _Extent(NamedTuple):
    seconds: float
    rate_hz: int
    n_channels: int


def ingest_source(
    corpus: Corpus,
    source: Source,
    mapper: Mapper,
    *,
    layout: str | None = None,
    speaker: str | None = None,
    default_speaker: str | None = None,
    may_replace: bool = False,
    speech: str | None = None,
) -> IngestResult:
    """``speaker`` names every recording; ``default_speaker`` those whose source names nobody.

    ``speech`` tags them all as read or spontaneous.
    """
    layout, listing = read_source(source, layout)
    rejected = list(listing.omissions)
    default_speaker = default_speaker or corpus.settings.speaker
    entries = _name_entries(listing.entries, speaker, default_speaker, rejected)
    existing = {take.name: take for take in corpus.stored_takes()}
    found = _probe_entries(entries, existing, corpus, mapper, rejected)
    if not found:
        raise InputError(
            f"{source.root}: no usable recording with a transcript (read as {layout}). Put a .txt "
            "beside each recording, or name a list of them with --transcripts."
            + format_omissions(rejected)
        )
    accepted = len(found)
    if not may_replace:
        found = _drop_superseded(found, existing, corpus)
        found = found if speech == READ else _drop_disclosures(found, existing, corpus)
    retakes = [t for _, t in found if t.name in existing and existing[t.name].sound != t.sound]
    if not may_replace:
        _refuse_mass_replacement(retakes, existing, source.root)
    takes = dict(existing)
    sources = {take.audio: path for path, take in found}
    for stored in corpus.audio_faults(take for _, take in found):
        _store(sources[stored], stored, corpus)
    for _, take in found:
        old = existing.get(take.name)
        takes[take.name] = supersede(old, apply_speech_tag(take, old, speech))
    if takes != existing:
        write_takes(corpus.takes_path, takes.values())
        _remark_on_privacy(corpus, takes, [take.name for _, take in found])
    added = len(takes) - len(existing)
    return IngestResult(layout, accepted, added, len(retakes), tuple(rejected))


def _remark_on_privacy(corpus: Corpus, takes: dict[str, Take], names: Sequence[str]) -> None:
    marked = _tag_takes(takes, corpus)
    with_x = [marked[name] for name in names if PRIVATE_MARK.search(marked[name].text)]
    if private := [take.name for take in with_x if take.is_spontaneous]:
        corpus.progress.remark(
            f"{abbreviate_names(private)}: private from X to the end of the line, and so stays "
            "out of all that is made. If that is wrong, ingest it with --read."
        )
    if unclear := [take.name for take in with_x if not (take.is_spontaneous or take.is_read)]:
        corpus.progress.remark(
            f"{abbreviate_names(unclear)}: read with its X as a letter. If that is wrong, ingest "
            "it with --spontaneous."
        )


def _name_entries(
    entries: list[Entry], speaker: str | None, default_speaker: str, rejected: list[Omission]
) -> list[Entry]:
    """Give each entry its final speaker and id, and drop those with no words."""
    several = len({entry.speaker for entry in entries}) > 1
    named: dict[str, tuple[Entry, Entry]] = {}
    for given in entries:
        # Folders that --speaker puts under one name may each hold the same file names.
        name = f"{given.speaker}/{given.id}" if speaker and several and given.speaker else given.id
        who = safe_name(speaker or given.speaker or default_speaker)
        text = normalise_lines(given.text)
        entry = replace(given, id=safe_name(name), speaker=who, text=text)
        # `a b` and `a-b` are two recordings, and so are `A` and `a`, though macOS has one name.
        rival, _ = named.get(_name_key(entry), (given, entry))
        if (rival.id, rival.speaker) != (given.id, given.speaker):
            suffix = hash_values(given.speaker, given.id)[:6]
            entry = replace(entry, id=safe_name(f"{name}-{suffix}"))
        reason = None
        if not any(char.isalnum() for char in text):
            reason = "its transcript has no words. If it is speech, type them."
        elif len(text) > _MAX_TEXT_CHARS:
            reason = (
                f"its transcript has over {_MAX_TEXT_CHARS:,} characters. Split it into chapters."
            )
        elif (first := named.setdefault(_name_key(entry), (given, entry))[1]) != entry:
            reason = (
                f"{first.audio} already has the id {entry.id}. Rename one, or list it only once."
            )
        if reason:
            rejected.append(Omission(str(entry.audio), reason))
    return [entry for _, entry in named.values()]


def _name_key(entry: Entry) -> str:
    return f"{entry.speaker}/{entry.id}".casefold()


def _probe_entries(
    entries: list[Entry],
    existing: dict[str, Take],
    corpus: Corpus,
    mapper: Mapper,
    rejected: list[Omission],
) -> list[tuple[Path, Take]]:
    """Decode what the corpus does not hold whole, to learn its length and that it is usable."""
    known = {t.audio: _Extent(t.seconds, t.rate_hz, 1) for t in existing.values() if t.whole}
    has_channel = {entry.audio for entry in entries if entry.span.channel}
    stored: dict[Path, str] = {}
    faults: dict[Path, str] = {}
    for path in dict.fromkeys(entry.audio for entry in entries):
        suffix = path.suffix.lower() if path.suffix.lower() in AUDIO_SUFFIXES else ""
        try:
            stored[path] = f"audio/{hash_file(path)}{suffix}"
        except OSError as error:
            faults[path] = f"{error.strerror}. Check the path and its rights."
    new = [path for path, name in stored.items() if name not in known or path in has_channel]
    crashed = "the decoder crashed on it. Export it again as WAV or FLAC."
    results = mapper(_probe, (path.absolute() for path in new), on_crash=lambda _: crashed)
    tracked = corpus.progress.track(results, label="ingest", total=len(new))
    for path, result in zip(new, tracked, strict=True):
        if isinstance(result, str):
            faults[path] = result
        else:
            known[stored[path]] = result
    rejected += [Omission(str(path), reason) for path, reason in faults.items()]
    found = []
    for entry in (entry for entry in entries if entry.audio not in faults):
        take = _take(entry, stored[entry.audio], known[stored[entry.audio]])
        if isinstance(take, str):
            rejected.append(Omission(str(entry.audio), take))
        else:
            found.append((entry.audio, take))
    return found


def _take(entry: Entry, stored: str, extent: _Extent) -> Take | str:
    """Return the entry's take, or why its span is not in its recording."""
    start_s, end_s, channel = entry.span
    if end_s is None or -1 / extent.rate_hz < end_s - extent.seconds < _END_TOLERANCE_S:
        end_s = extent.seconds
    if not 0 <= start_s <= end_s - _MIN_SECONDS + 1e-6 or end_s > extent.seconds:
        return (
            f"{entry.id} is to run from {start_s:g} to {end_s:g} s, in a recording of "
            f"{extent.seconds:g} s. Mend its times, which are in seconds."
        )
    if (channel or 0) >= extent.n_channels:
        return f"{entry.id} is to be in channel {channel}, which it lacks. Channels count from 0."
    times_s = round(start_s, 6), round(end_s - start_s, 6)
    take = Take(str(entry.speaker), entry.id, entry.text, stored, *times_s, extent.rate_hz, channel)
    return replace(take, tags=entry.tags, whole=(start_s, end_s) == (0, extent.seconds))


def _probe(path: Path) -> _Extent | str:
    """Return a recording's extent, or why it is of no use."""
    try:
        channels, rate_hz = read_channels(path)
    except AudioError as error:
        return error.reason
    seconds = len(channels) / rate_hz
    if seconds < _MIN_SECONDS:
        return f"it lasts only {1000 * seconds:.0f} ms. Record it again."
    if np.ptp(channels, axis=0).max() < _SILENT_PEAK:
        return "it is silent. Check the microphone and record it again."
    return _Extent(round(seconds, 6), rate_hz, channels.shape[1])


def _drop_superseded(
    found: list[tuple[Path, Take]], existing: dict[str, Take], corpus: Corpus
) -> list[tuple[Path, Take]]:
    """Ingesting an old source again must not undo the retakes made since."""

    def is_superseded(take: Take) -> bool:
        old = existing.get(take.name, take)
        sounds = [tuple(map(e.get, ("audio", "start", "seconds", "channel"))) for e in old.earlier]
        return old.sound != take.sound and take.sound in sounds

    if names := [take.name for _, take in found if is_superseded(take)]:
        corpus.progress.remark(
            f"The corpus keeps its newer takes of {abbreviate_names(names)}. "
            "To go back to the source's, ingest it with --replace."
        )
    return [(path, take) for path, take in found if not is_superseded(take)]


def _drop_disclosures(
    found: list[tuple[Path, Take]], existing: dict[str, Take], corpus: Corpus
) -> list[tuple[Path, Take]]:
    """Nor may it undo a private mark that was made in the corpus since."""
    private = {name for name, take in _tag_takes(existing, corpus).items() if has_private(take)}
    names = [
        take.name
        for _, take in found
        if take.name in private
        and existing[take.name].sound == take.sound
        and take.text.count("X") < existing[take.name].text.count("X")
    ]
    if names:
        corpus.progress.remark(
            f"The corpus keeps its private marks in {abbreviate_names(names)}. To take the "
            "source's text instead, ingest it with --replace."
        )
    return [(path, take) for path, take in found if take.name not in names]


def _tag_takes(takes: dict[str, Take], corpus: Corpus) -> dict[str, Take]:
    """A fault in lexicon.txt need not stop an ingest."""
    marked = tag_spontaneous(list(takes.values()), Lexicon(corpus.language))
    return {take.name: take for take in marked}


def _refuse_mass_replacement(retakes: list[Take], existing: dict[str, Take], source: Path) -> None:
    totals = Counter(take.speaker for take in existing.values())
    for speaker, count in Counter(take.speaker for take in retakes).items():
        if count > totals[speaker] / 2 and count >= _MIN_TAKES_TO_GUARD:
            raise InputError(
                f"{source} would replace {count} of the {totals[speaker]} takes of {speaker}. If "
                "this is another person, give --speaker NAME. If they are retakes, give --replace."
            )


def _store(source: Path, stored: str, corpus: Corpus) -> None:
    """A file that is in the way may be someone's edit, so it is kept."""
    target = corpus.root / stored
    with source.open("rb") as original, atomic_file(target) as copy:
        shutil.copyfileobj(original, copy)
        copy.flush()
        if hash_file(Path(copy.name)) != target.stem:
            raise InputError(f"{source} changed while it was being read. Ingest it again.")
        if target.exists():
            kept = target.with_name(f"{target.name}.damaged-{hash_file(target)[:6]}")
            target.replace(kept)
            corpus.progress.remark(
                f"{target} is mended from {source}. The damaged one is {kept.name}."
            )
    corpus.mark_audio_intact(stored)


def supersede(old: Take | None, new: Take) -> Take:
    """Return ``new`` with the history of the take whose place it takes."""
    if old is None:
        return new
    if old.sound == new.sound:
        return replace(new, earlier=old.earlier)
    record = {k: v for k, v in vars(old).items() if k not in ("speaker", "id", "earlier")}
    return replace(new, earlier=(*(e for e in old.earlier if e != record), record))
