"""A folder of recordings, each with its transcript beside it. Subfolders are speakers."""

from pathlib import Path

from ...core.errors import InputError
from ..takes import Omission
from .source import Entry, Listing, Source, name_key, near_miss

_SUFFIXES = (".lab", ".txt")


def find_transcripts(source: Source) -> dict[str, list[Path]]:
    """Map each name's key to its transcripts, .lab first."""
    found: dict[str, list[Path]] = {}
    for suffix in _SUFFIXES:
        for path in source.files:
            if path.suffix.lower() == suffix:
                found.setdefault(name_key(str(path.with_suffix(""))), []).append(path)
    return found


def read_folder(source: Source) -> Listing:
    transcripts = find_transcripts(source)
    spare = transcripts.keys() - {name_key(str(path)) for path in source.recordings}
    by_name = {Path(key).name: transcripts[key] for key in sorted(spare)}
    listing = Listing()
    for audio in source.recordings:
        beside = transcripts.get(name_key(str(audio)))
        if not beside:
            near = near_miss(name_key(audio.name), list(by_name), by_name)
            reason = f"it has no transcript.{near or f' Put its words in {audio.stem}.txt.'}"
            listing.omissions.append(Omission(str(audio), reason))
            continue
        try:
            text = source.text(next((p for p in beside if p.stem == audio.stem), beside[0]))
        except InputError as error:
            listing.omissions.append(Omission(str(audio), str(error)))
            continue
        *folders, _ = parts = audio.relative_to(source.root).with_suffix("").parts
        name = "/".join(parts[1:] if folders else parts)
        listing.entries.append(Entry(name, text, audio, folders[0] if folders else None))
    return listing
