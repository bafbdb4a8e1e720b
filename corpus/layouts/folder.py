"""Folders of recordings with a file of text for each. Subfolders are speakers."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ...core.errors import InputError
from ...core.work import group_pairs
from ..textgrid import read_tiers
from .pairing import suggest_recording
from .source import Entry, Listing, Source, Span, name_key

_SUFFIXES = (".lab", ".txt", ".textgrid")
TEXT_TREES = ("txt", "text", "texts", "transcripts")
_UTTERANCE_TIERS = re.compile(
    r"(sentence|utterance|phrase|text|transcript(ion)?|speech|silence|ort)s?", re.I
)
_OTHER_TIERS = re.compile(r"(.* - )?(word|phone|syllable|note|comment|translation)s?", re.I)


def read_folder(source: Source, *, has_trees: bool = False) -> Listing:
    """With ``has_trees``, as in VCTK, text and audio lie in two folders of the same shape."""

    def name_parts(path: Path) -> tuple[str, ...]:
        *folders, _ = path.relative_to(source.root).parts
        # VCTK has each utterance from two microphones.
        stem = re.sub(r"_mic[12]$", "", path.stem) if has_trees else path.stem
        return *folders[has_trees:], stem

    def pairing_key(path: Path) -> str:
        return name_key("/".join(name_parts(path)))

    transcripts = group_pairs((pairing_key(p), p) for s in _SUFFIXES for p in source.named(f"*{s}"))
    spare_keys = sorted(transcripts.keys() - set(map(pairing_key, source.recordings)))
    spare = {key.rpartition("/")[2]: transcripts[key] for key in spare_keys}
    listing = Listing()
    for audio in source.recordings:
        *folders, stem = name_parts(audio)
        name, speaker = "/".join([*folders[1:], stem]), folders[0] if folders else None
        try:
            if not (beside := transcripts.get(pairing_key(audio))):
                near = suggest_recording(name_key(stem), spare, listing)
                raise InputError(f"it has no transcript.{near or f' Put its words in {stem}.txt.'}")
            path = next((p for p in beside if p.stem == stem), beside[0])
            if path.suffix.lower() == ".textgrid":
                listing.entries += _from_textgrid(source, path, Entry(name, "", audio, speaker))
            else:
                listing.entries.append(Entry(name, source.text(path), audio, speaker))
        except InputError as error:
            listing.omit(audio, error)
    return listing


def _from_textgrid(source: Source, path: Path, whole: Entry) -> Iterator[Entry]:
    """Each labelled interval is an utterance. As in MFA, a tier's name is its speaker."""
    tiers = read_tiers(path, source.text(path))[0]
    tiers = {name: [i for i in tier if i.label] for name, tier in tiers.items()}
    speech = [name for name in tiers if tiers[name] and not _OTHER_TIERS.fullmatch(name)]
    speech = [name for name in speech if _UTTERANCE_TIERS.fullmatch(name)][:1] or speech
    if not speech:
        words = next((tiers[name] for name in tiers if name.lower() in ("word", "words")), [])
        yield replace(whole, text=" ".join(word.label for word in words))
        return
    if len(speech) > 1:
        source.progress.remark(
            f"{path}: each of the tiers {', '.join(speech)} is read as a speaker."
        )
    for name in speech:
        speaker = whole.speaker if _UTTERANCE_TIERS.fullmatch(name) else name
        for number, (start_s, end_s, text) in enumerate(tiers[name], 1):
            span = Span(start_s, end_s)
            yield Entry(f"{whole.id}-{number:04}", text, whole.audio, speaker, span=span)
