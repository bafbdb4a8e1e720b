"""Copying a source's recordings into a corpus. The source is only ever read."""

import re
import shutil
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..core.audiofile import AudioError, stream_channels
from ..core.errors import InputError
from ..core.files import atomic_file, hash_file, hash_values
from ..core.work import Mapper, group_pairs
from ..text.g2p.lexicon import Lexicon
from ..text.transcripts import PRIVATE_MARK
from .directory import Corpus
from .layouts.detect import read_source
from .layouts.source import Entry, Listing, Source
from .machine import is_machine_made, settle_transcripts
from .provenance import record_source
from .spontaneous import apply_speech_tag, has_private, normalise_lines, tag_spontaneous
from .takes import READ, Omission, Take, abbreviate_names, format_omissions, safe_name, write_takes

_MIN_SECONDS = 0.05
_SILENT_PEAK = 1e-4
_MIN_TAKES_TO_GUARD = 3
_MAX_TEXT_CHARS = 1_000_000
# Several times the fastest speech. A long take may come with all of its book, and is exempt.
_MAX_CHARS_PER_S = 150
# A text no longer than this costs the aligner little, and is left to its finer judgement.
_CHEAP_CHARS = 2000
_ENDLESS_NUMBER = re.compile(r"\d{1000}")
_MAX_TOLD_FILES = 12
# Lists round their times, so an end this near to the recording's own is that end.
_END_TOLERANCE_S = 0.01


@dataclass(frozen=True)
class IngestResult:
    """``accepted`` counts every usable recording; of those, ``added`` and ``replaced`` are new.

    ``unused`` are the source's other files. ``gone`` names the utterances that it gave before and
    no longer has.
    """

    layout: str
    accepted: int
    added: int
    replaced: int
    rejected: tuple[Omission, ...]
    unused: tuple[Omission, ...] = ()
    gone: tuple[str, ...] = ()


class Listed(NamedTuple):
    """A source as it was read. ``kept`` are recordings whose takes the corpus has already."""

    layout: str
    listing: Listing
    kept: Mapping[Path, Sequence[Take]] = {}


class _Extent(NamedTuple):
    seconds: float
    rate_hz: int
    n_channels: int


def ingest_source(
    corpus: Corpus,
    source: Source,
    mapper: Mapper,
    *,
    listed: Listed | None = None,
    verify: Callable[[Sequence[tuple[Path, Take]]], None] | None = None,
    speaker: str | None = None,
    default_speaker: str | None = None,
    may_replace: bool = False,
    speech: str | None = None,
    prune: bool = False,
) -> IngestResult:
    """``speaker`` names every recording; ``default_speaker`` those whose source names nobody.

    ``speech`` tags them all as read or spontaneous. ``verify`` may refuse the new texts, before
    anything is written. ``prune`` drops the utterances that the source has lost.
    """
    layout, listing, kept = listed or Listed(*read_source(source))
    unused = source.unused(listing, kept)
    rejected = listing.omissions + [
        Omission(str(entry.audio), f"it has no transcript. {advice}")
        for entry, advice in listing.untranscribed
    ]
    default_speaker = default_speaker or corpus.settings.speaker
    entries = _name_entries(listing.entries, speaker, default_speaker, rejected)
    existing = {take.name: take for take in corpus.stored_takes()}
    found = _probe_entries(entries, existing, corpus, mapper, rejected)
    if not found and not kept:
        raise InputError(
            f"{source.root}: no usable recording with a transcript (read as {layout}). Put a .txt "
            "beside each recording, name a list of them with --transcripts, or give --transcribe."
            + format_omissions(rejected + unused)
        )
    stored_takes = existing
    found, existing = settle_transcripts(corpus, found, existing)
    given = [*(take for _, take in found), *(take for own in kept.values() for take in own)]
    if not may_replace:
        found = _drop_superseded(found, existing, corpus)
        found = found if speech == READ else _drop_disclosures(found, existing, corpus)
    retakes = [t for _, t in found if t.name in existing and existing[t.name].sound != t.sound]
    if not may_replace:
        _refuse_mass_replacement(retakes, existing, source.root)
    known = {(take.sound, take.text) for take in existing.values()}
    new = [p for p in found if (p[1].sound, p[1].text) not in known and not is_machine_made(p[1])]
    if verify and new:
        verify(new)
    takes = dict(existing)
    sources = {take.audio: path for path, take in found}
    for stored in corpus.audio_faults((take for _, take in found), rereads=True):
        _store(sources[stored], stored, corpus)
    for _, take in found:
        old = existing.get(take.name)
        takes[take.name] = supersede(old, apply_speech_tag(take, old, speech))
    added = len(takes.keys() - stored_takes.keys())
    gone = record_source(corpus, source, given, takes)
    if prune:
        takes = {name: takes[name] for name in takes.keys() - gone}
    if takes != stored_takes:
        write_takes(corpus.takes_path, takes.values())
        _remark_on_privacy(corpus, takes, [take.name for _, take in found])
    _remark_on_leftovers(corpus, unused, gone, is_pruned=prune)
    counts = len(given), added, len(retakes)
    return IngestResult(layout, *counts, tuple(rejected), tuple(unused), tuple(gone))


def _remark_on_leftovers(
    corpus: Corpus, unused: Sequence[Omission], gone: Sequence[str], *, is_pruned: bool
) -> None:
    for reason, paths in group_pairs((reason, path) for path, reason in unused).items():
        n_more = len(paths) - _MAX_TOLD_FILES
        more = f" and {n_more:,} more, which `ingest --json` lists" if n_more > 0 else ""
        corpus.progress.remark(f"Not used: {', '.join(paths[:_MAX_TOLD_FILES])}{more}: {reason}")
    if gone:
        fate = "Dropped, but for the audio." if is_pruned else "To drop them, give --prune."
        corpus.progress.remark(
            f"The source no longer has {abbreviate_names(gone)}, of which the corpus holds takes. "
            f"{fate}"
        )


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
    speakers = _name_speakers({entry.speaker for entry in entries if entry.speaker})
    named: dict[str, tuple[Entry, Entry]] = {}
    for given in entries:
        # Folders that --speaker puts under one name may each hold the same file names.
        name = f"{given.speaker}/{given.id}" if speaker and several and given.speaker else given.id
        who = safe_name(speaker or speakers.get(given.speaker) or default_speaker)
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
        elif _ENDLESS_NUMBER.search(text):
            reason = "its transcript has a number too long to say. Check that it is the right text."
        elif (first := named.setdefault(_name_key(entry), (given, entry))[1]) != entry:
            reason = (
                f"{first.audio} already has the id {entry.id}. Rename one, or list it only once."
            )
        if reason:
            rejected.append(Omission(str(entry.audio), reason))
    return [entry for _, entry in named.values()]


def _name_speakers(given: set[str]) -> dict[str | None, str]:
    """`A/B` and `A:B` are two people, though they are made safe alike."""
    ordered = sorted(given, key=lambda name: (name != safe_name(name), name))
    return {
        name: safe if n == 0 else f"{safe}-{hash_values(name)[:6]}"
        for safe, names in group_pairs((safe_name(name), name) for name in ordered).items()
        for n, name in enumerate(names)
    }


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
    names = {take.audio for take in existing.values()}
    by_digest = {Path(name).stem: name for name in sorted(names)}
    stored: dict[Path, str] = {}
    faults: dict[Path, str] = {}
    for path in dict.fromkeys(entry.audio for entry in entries):
        # Formats with no header are known by their ending.
        suffix = path.suffix.lower() if re.fullmatch(r"\.[a-zA-Z\d]{1,8}", path.suffix) else ""
        try:
            digest = hash_file(path)
            name = f"audio/{digest}{suffix}"
            stored[path] = name if name in names else by_digest.get(digest, name)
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
        take = take if isinstance(take, str) else _find_excess(take, corpus) or take
        if isinstance(take, str):
            rejected.append(Omission(str(entry.audio), take))
        else:
            found.append((entry.audio, take))
    return found


def _find_excess(take: Take, corpus: Corpus) -> str | None:
    is_short = take.seconds <= corpus.settings.align.long_seconds
    if is_short and len(take.text) > max(_MAX_CHARS_PER_S * take.seconds, _CHEAP_CHARS):
        return (
            f"{take.id} has {len(take.text):,} characters of text for {take.seconds:.1f} s of "
            "sound. Check that they belong together."
        )
    return None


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
    n_samples, extremes = 0, []
    try:
        for channels, rate_hz in stream_channels(path):
            n_samples += len(channels)
            extremes += [channels.min(axis=0), channels.max(axis=0)]
            extent = _Extent(round(n_samples / rate_hz, 6), rate_hz, channels.shape[1])
    except AudioError as error:
        return error.reason
    if extent.seconds < _MIN_SECONDS:
        return f"it lasts only {1000 * extent.seconds:.0f} ms. Record it again."
    if np.ptp(extremes, axis=0).max() < _SILENT_PEAK:
        return "it is silent. Check the microphone and record it again."
    return extent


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
    target.parent.mkdir(exist_ok=True)
    # The next command clears the scratch folder, so a copy that is killed there leaves nothing.
    is_near = corpus.scratch().stat().st_dev == target.parent.stat().st_dev
    copied = corpus.scratch() / target.name if is_near else target.with_name(".copied")
    with source.open("rb") as original, atomic_file(copied) as copy:
        shutil.copyfileobj(original, copy)
        copy.flush()
        if hash_file(Path(copy.name)) != target.stem:
            raise InputError(f"{source} changed while it was being read. Ingest it again.")
    if target.exists():
        kept = target.with_name(f"{target.name}.damaged-{hash_file(target)[:6]}")
        target.replace(kept)
        corpus.progress.remark(f"{target} is mended from {source}. The damaged one is {kept.name}.")
    copied.replace(target)
    corpus.mark_audio_intact(stored)


def supersede(old: Take | None, new: Take) -> Take:
    """Return ``new`` with the history of the take whose place it takes."""
    if old is None:
        return new
    if old.sound == new.sound:
        return replace(new, earlier=old.earlier)
    record = {k: v for k, v in vars(old).items() if k not in ("speaker", "id", "earlier")}
    return replace(new, earlier=(*(e for e in old.earlier if e != record), record))
