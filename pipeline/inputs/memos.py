"""Recordings and a script that names none of them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ...core.audiofile import stream_channels
from ...core.errors import InputError
from ...core.work import group_pairs
from ...corpus.directory import Corpus
from ...corpus.layouts.lists import FESTVOX_LINE
from ...corpus.layouts.source import Listing, Source
from ...corpus.takes import plain_letters
from ...text.normalise.sentences import split_sentences
from ..runtime.run import Run

_ABOUT_THE_SET = re.compile(r"readme|licen[cs]e|copying|notes?\b|credits", re.I)
_NUMBERING = re.compile(r"\s*(?:\d+[.):]|[-*•]|\S*\d\S*:)\s+")
_CELL_BREAK = re.compile(r"[|\t]|^[^\s,;]*\d[,;](?=\D)")


def find_script(source: Source, is_wanted: bool) -> Path | None:
    """Return the file of the sentences: the one that was named, or else the only one there is."""
    if is_wanted and source.transcripts:
        return source.transcripts
    texts = source.named("*.txt", "*.md", "*.csv", "*.tsv")
    texts = [p for p in texts if not (_ABOUT_THE_SET.match(p.name) or source.has_name(p.stem))]
    if is_wanted and len(texts) != 1:
        raise InputError(f"{source.root}: found no one script. Name it with --transcripts.")
    return texts[0] if len(texts) == 1 and not source.only else None


def pair_with_script(run: Run, source: Source, script: Path, listing: Listing) -> None:
    """Give each untranscribed recording the line that it says, and tell of all that is amiss."""
    from ...align.match.memos import MAX_SECONDS, pair_memos

    corpus, remark = run.corpus, run.corpus.progress.remark
    memos = {entry.audio: entry for entry, _ in listing.untranscribed}
    lines = list(_read_lines(corpus, source, script))
    if not lines:
        raise InputError(f"{script}: has no words. Write a line for each recording.")
    # A line of several sentences may have been read in as many memos.
    parts = [(at, own) for at, text in lines for own in (text, *_sentences(corpus, text))]
    spellings = group_pairs((plain_letters(text), (at, text)) for at, text in parts)
    places, texts = zip(*(own[0] for own in spellings.values()), strict=True)
    listing.untranscribed = []
    if len(memos) == 1 and _seconds(min(memos)) > MAX_SECONDS / 2:
        whole = "\n".join(text for _, text in lines)
        listing.entries += [replace(entry, text=whole) for entry in memos.values()]
        return
    readings: dict[int, list[str]] = {}
    for path, found in sorted(pair_memos(corpus, list(memos), texts, run.mapper).items()):
        if isinstance(found, str) or not found.is_paired:
            reason = found if isinstance(found, str) else f"it says no one line of {script.name}."
            listing.untranscribed.append((memos[path], reason[0].upper() + reason[1:]))
            continue
        listing.entries.append(replace(memos[path], text=texts[found.line]))
        readings.setdefault(found.line, []).append(path.name)
        if found.doubt:
            remark(f"{path} is paired with {places[found.line]}, but {found.doubt}")
    for line, names in sorted(readings.items()):
        if len(names) > 1:
            remark(f"{places[line]} has retakes, which are all kept: {', '.join(names)}.")
    said = {plain_letters(texts[line]) for line in readings}
    for place, text in lines if readings else ():
        sentences = [text] if plain_letters(text) in said else _sentences(corpus, text)
        if unread := [own for own in sentences if plain_letters(own) not in said]:
            listing.omit(place, f'no recording says "{" ".join(unread)}"')


def _read_lines(corpus: Corpus, source: Source, script: Path) -> Iterator[tuple[str, str]]:
    """Yield each line's place and words, without its number or its id."""
    for place, line in source.lines(script):
        if match := FESTVOX_LINE.fullmatch(line):
            line = match[2]
        text = max(_CELL_BREAK.split(line), key=lambda cell: (len(cell.split()), len(cell)))
        text = text[match.end() if (match := _NUMBERING.match(text)) else 0 :].strip()
        if line[0] != "#" and corpus.front_end.words(text):
            yield place, text


def _sentences(corpus: Corpus, text: str) -> list[str]:
    sentences = split_sentences(text, corpus.front_end.lexicon)
    return list(filter(corpus.front_end.words, sentences))


def _seconds(path: Path) -> float:
    return sum(len(block) / rate_hz for block, rate_hz in stream_channels(path))
