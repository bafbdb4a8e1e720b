"""Lhotse manifests: recordings with supervisions, or cuts."""

import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .kaldi import ID_JOINER
from .pairing import pair_rows
from .source import Listing, Row, Source, Span, parse_seconds

PATTERNS = [
    f"*{kind}*.jsonl{gz}" for kind in ("recordings", "supervisions", "cuts") for gz in ("", ".gz")
]
_KEYS = re.compile('"(recording_id|sources|supervisions)"')


def find_manifests(source: Source) -> list[Path]:
    """Other JSON lines may have such names too."""
    paths = source.named(*PATTERNS)
    return paths if any(_KEYS.search(source.text(path, remarks=False)) for path in paths) else []


def read_lhotse(source: Source, paths: Iterable[Path]) -> Listing:
    listing, rows = Listing(), []
    recordings: dict[str, Any] = {}
    supervisions: list[tuple[str, Any, float]] = []
    faults = (AttributeError, LookupError, TypeError, ValueError, RecursionError)

    def omit(place: str, error: Exception) -> None:
        listing.omit(place, f"not a usable Lhotse entry ({error}). Write the manifest again.")

    for place, line in (pair_ for path in paths for pair_ in source.lines(path)):
        try:
            record = json.loads(line)
            if "supervisions" in record:
                # Times in a cut count from its own start.
                recordings[record["recording"]["id"]] = record["recording"]
                supervisions += [
                    (place, s, parse_seconds(record["start"])) for s in record["supervisions"]
                ]
            elif "sources" in record:
                recordings[record["id"]] = record
            else:
                supervisions.append((place, record, 0.0))
        except faults as error:
            omit(place, error)
    for place, supervision, offset_s in supervisions:
        try:
            rows.append(_row(place, supervision, recordings, offset_s))
        except PermissionError as error:
            listing.omit(place, error)
        except faults as error:
            omit(place, error)
    return pair_rows(source, rows, listing, is_complete=False)


def _row(place: str, supervision: Any, recordings: Mapping[str, Any], offset_s: float) -> Row:
    if supervision["recording_id"] not in recordings:
        raise ValueError(f"no manifest has the recording {supervision['recording_id']}")
    recording, channel = recordings[supervision["recording_id"]], supervision.get("channel", 0)
    if recording.get("transforms"):
        raise ValueError("its recording is resampled or perturbed on the fly")
    channels = channel if isinstance(channel, list) else [channel]
    file = next((each for each in recording["sources"] if channels[0] in each["channels"]), None)
    if file is None:
        raise ValueError(f"its recording has no channel {channel}")
    if file["type"] != "file":
        raise PermissionError(
            f"its source is a {file['type']}, which is never run or fetched. Give a file."
        )
    is_mixed = len(channels) > 1 or len(file["channels"]) == 1
    start_s = offset_s + parse_seconds(supervision["start"])
    end_s = start_s + parse_seconds(supervision["duration"])
    span = Span(start_s, end_s, None if is_mixed else file["channels"].index(channels[0]))
    extras = {"gender": supervision.get("gender"), **(supervision.get("custom") or {})}
    tags = {k: str(v) for k, v in extras.items() if isinstance(v, str | int | float)}
    speaker = str(supervision.get("speaker") or "")
    name = str(supervision["id"]).removeprefix(speaker + ID_JOINER)
    text = str(supervision.get("text") or "")
    return Row(place, str(file["source"]), text, speaker or None, name, tags, span)
