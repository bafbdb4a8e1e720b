"""Kaldi data directories."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from ...core.errors import InputError
from .pairing import pair_rows
from .source import WHOLE, Listing, Row, Source, Span, parse_seconds

# Kaldi wants each id to start with its speaker. Our exports join them with this.
ID_JOINER = "--"
_CHANNELS = {"A": 0, "B": 1} | {str(n): n for n in range(32)}


def read_kaldi(source: Source, folders: Iterable[Path]) -> Listing:
    listing = Listing()
    rows = [row for folder in folders for row in _rows(source, folder, listing)]
    return pair_rows(source, rows, listing, is_complete=False)


def _rows(source: Source, folder: Path, listing: Listing) -> Iterator[Row]:
    if not (folder / "text").is_file():
        raise InputError(
            f"{folder}: has a wav.scp but no `text`. Add lines of an id and its words."
        )
    recordings, texts, speakers, segments, genders = (
        _read_map(source, folder / name, listing)
        for name in ("wav.scp", "text", "utt2spk", "segments", "spk2gender")
    )
    for name, (place, _) in (segments or recordings).items():
        if name not in texts:
            listing.omit(place, f"{name} has no transcript. Add it to `text`.")
    for name, (place, text) in texts.items():
        try:
            recording, span = _segment(name, segments) if segments else (name, WHOLE)
            if recording not in recordings:
                raise ValueError(f"{recording} is not in wav.scp. Add its path there.")
        except ValueError as error:
            listing.omit(segments.get(name, (place,))[0], error)
            continue
        speaker = speakers.get(name, ("", ""))[1]
        tags = {"gender": genders[speaker][1]} if speaker in genders else {}
        # Kaldi's way to say that the speaker is unknown is to repeat the id.
        known = speaker if speaker not in ("", name) else None
        bare_id = name.removeprefix(speaker + ID_JOINER)
        yield Row(*recordings[recording], text, known, bare_id, tags, span)


def _segment(name: str, segments: dict[str, tuple[str, str]]) -> tuple[str, Span]:
    fields = segments.get(name, ("", ""))[1].split()
    channel = _CHANNELS.get(fields.pop().upper(), -1) if len(fields) == 4 else None
    if len(fields) != 3 or channel == -1:
        raise ValueError(
            f"`segments` needs a line of {name}, its recording, start and end, and at most a "
            "channel, counted from 0."
        )
    start_s, end_s = map(parse_seconds, fields[1:])
    return fields[0], Span(start_s, None if end_s == -1 else end_s, channel)


def _read_map(source: Source, path: Path, listing: Listing) -> dict[str, tuple[str, str]]:
    """Return each key's place and value."""
    found: dict[str, tuple[str, str]] = {}
    for place, line in source.lines(path) if path.exists() else ():
        key, value = [*line.strip().split(maxsplit=1), ""][:2]
        if found.setdefault(key, (place, value))[1] != value:
            listing.omit(place, f"{key} is listed twice. Keep one line.")
    return found
