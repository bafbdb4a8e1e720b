"""Folders of recordings with a file of text for each. Subfolders are speakers."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ...core.audiofile import AUDIO_SUFFIXES, AudioError
from ...core.errors import InputError
from ...core.work import group_pairs
from .pairing import suggest_recording
from .source import WHOLE, Entry, Listing, Source, Span, name_key
from .subtitles import Cue, is_language, is_subtitles, read_subtitles, read_track
from .tiers import Labelled, is_tiered, read_speech

TIMED_SUFFIXES = (".textgrid", ".eaf", ".srt", ".vtt", ".ass", ".ssa", ".sbv")
_SUFFIXES = (".lab", ".txt", *TIMED_SUFFIXES)
TEXT_TREES = ("txt", "text", "texts", "transcripts")
# As in talk.en-GB.srt, and in LibriTTS's 19_198_000000_000000.normalized.txt.
_QUALIFIER = re.compile(r"\.(normalized|original|[a-z]{2,3}([-_]\w{2,4})?)$")


def read_folder(source: Source, layout: str = "folder") -> Listing:
    """In `vctk`, text and audio lie in two folders of the same shape."""
    has_trees = layout == "vctk"

    def name_parts(path: Path, stem: str) -> tuple[str, ...]:
        *folders, _ = path.relative_to(source.root).parts
        if layout == "libritts":
            return stem.partition("_")[0], stem
        return *folders[has_trees:], re.sub(r"_mic\d$", "", stem) if has_trees else stem

    def pairing_key(path: Path, stem: str) -> str:
        return source.key("/".join(name_parts(path, stem)))

    keys = {path: pairing_key(path, source.stem(path)) for path in source.recordings}
    heard = set(keys.values())

    def text_key(path: Path) -> str:
        key, plainer = (pairing_key(path, s) for s in (path.stem, _QUALIFIER.sub("", path.stem)))
        return plainer if key not in heard and plainer in heard else key

    texts = (path for suffix in _SUFFIXES for path in source.named(f"*{suffix}"))
    transcripts = group_pairs((text_key(path), path) for path in texts if path not in keys)
    if given := source.transcripts:
        names = {source.key(stem) for stem in (given.stem, _QUALIFIER.sub("", given.stem))}
        own = [key for key in heard if key.rpartition("/")[2] in names or len(heard) == 1]
        if len(own) != 1:
            raise InputError(f"{given}: is of no one recording. Give that recording as the source.")
        keys = {path: key for path, key in keys.items() if key in own}
        transcripts = {own[0]: [given]}
    spare = {key.rpartition("/")[2]: transcripts[key] for key in sorted(transcripts.keys() - heard)}
    for paths in spare.values():
        source.fates.update(dict.fromkeys(paths, "no recording has that name."))
    listing, taken = Listing(), set()
    for audio, key in keys.items():
        *folders, stem = name_parts(audio, source.stem(audio))
        whole = Entry("/".join([*folders[1:], stem]), "", audio, folders[0] if folders else None)
        if has_trees and key in taken and stem != audio.stem:
            source.fates[audio] = "from a second microphone. The first is taken."
            continue
        taken.add(key)
        try:
            if beside := transcripts.get(key):
                listing.entries += _read_transcript(source, _choose(source, beside, stem), whole)
            elif cues := _own_subtitles(source, audio):
                listing.entries += _cut_roughly(whole, cues)
            else:
                near = suggest_recording(name_key(stem), spare, listing).strip()
                listing.untranscribed.append((whole, near or f"Put its words in {stem}.txt."))
        except InputError as error:
            listing.omit(audio, error)
    return listing


def _choose(source: Source, paths: Sequence[Path], stem: str) -> Path:
    def rank(path: Path) -> tuple[bool, bool]:
        qualifier = path.stem.rpartition(".")[2]
        is_own = path.stem == stem or qualifier == "normalized"
        return is_own, not is_own and is_language(qualifier, source.language)

    best = max(paths, key=rank) if len(paths) > 1 else paths[0]
    source.fates.update(dict.fromkeys(paths, "another transcript of that recording is taken."))
    return best


def _own_subtitles(source: Source, path: Path) -> list[Cue]:
    with suppress(AudioError):
        if path.suffix.lower() == ".webm" or path.suffix.lower() not in AUDIO_SUFFIXES:
            return read_track(path, source.language)
    return []


def _read_transcript(source: Source, path: Path, whole: Entry) -> list[Entry]:
    """What the file holds decides how it is read."""
    text = source.text(path)
    if is_tiered(text) or path.suffix.lower() in (".textgrid", ".eaf"):
        return _cut(whole, read_speech(source, path, text))
    if is_subtitles(text) or path.suffix.lower() in TIMED_SUFFIXES:
        return _cut_roughly(whole, read_subtitles(path, text))
    return [replace(whole, text=text)]


def _cut_roughly(whole: Entry, cues: Sequence[Cue]) -> list[Entry]:
    parts = [Labelled(Span(cue.start_s, cue.end_s), cue.text, cue.speaker) for cue in cues]
    return _cut(replace(whole, is_rough=bool(cues)), parts)


def _cut(whole: Entry, parts: Sequence[Labelled]) -> list[Entry]:
    entries, counts = [], Counter[str | None]()
    for span, text, speaker in parts:
        speaker = speaker or whole.speaker
        counts[speaker] += 1
        name = whole.id if span == WHOLE else f"{whole.id}-{counts[speaker]:04}"
        entries.append(replace(whole, id=name, text=text, speaker=speaker, span=span))
    return entries or [whole]
