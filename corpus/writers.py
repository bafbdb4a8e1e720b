"""Writing utterances in other tools' layouts."""

import csv
import gzip
import io
import json
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..core.work import group_pairs
from .layouts.kaldi import ID_JOINER
from .takes import Take


class ExportedTake(NamedTuple):
    """An utterance, and where it lies in the WAV file that was written for it."""

    take: Take
    name: str
    path: str
    start_s: float
    seconds: float
    n_file_samples: int


Lists = Mapping[str, str | bytes]
"""The content of each file, by its path in the export."""


@dataclass(frozen=True)
class Writer:
    """``audio_path`` is a pattern over speaker, id and name, which is unique across speakers.

    With ``has_segments``, utterances that share a recording share its file too. With
    ``keeps_clock`` that file is always the whole recording.
    """

    audio_path: str
    lists: Callable[[Sequence[ExportedTake], Path], Lists]
    has_segments: bool = False
    max_bits: int = 24
    keeps_clock: bool = False


def unique_names(takes: Sequence[Take]) -> list[str]:
    """Ids stay as they are, unless two speakers share one."""
    is_clash = max(Counter(take.id.casefold() for take in takes).values()) > 1
    return [_qualified_id(take) if is_clash else take.id for take in takes]


def _qualified_id(take: Take) -> str:
    return f"{take.speaker}{ID_JOINER}{take.id}"


def _lines(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)


def _ljspeech(items: Sequence[ExportedTake], _target: Path) -> Lists:
    # The layout has no way to quote its delimiter.
    texts = ((item.name, item.take.text.replace("|", "¦")) for item in items)
    return {"metadata.csv": _lines(f"{name}|{text}|{text}" for name, text in texts)}


def _piper(items: Sequence[ExportedTake], _target: Path) -> Lists:
    several, buffer = len({item.take.speaker for item in items}) > 1, io.StringIO()
    csv.writer(buffer, delimiter="|", lineterminator="\n").writerows(
        [item.path.removeprefix("wav/"), *[item.take.speaker] * several, item.take.text]
        for item in items
    )
    return {"metadata.csv": buffer.getvalue()}


def _festvox(items: Sequence[ExportedTake], _target: Path) -> Lists:
    texts = ((i.name, i.take.text.replace("\\", "\\\\").replace('"', '\\"')) for i in items)
    return {"etc/txt.done.data": _lines(f'( {name} "{text}" )' for name, text in texts)}


def _mfa(items: Sequence[ExportedTake], _target: Path) -> Lists:
    return {f"{item.path.removesuffix('.wav')}.lab": f"{item.take.text}\n" for item in items}


def _recording_id(item: ExportedTake) -> str:
    return item.path.removeprefix("wav/").removesuffix(".wav")


def _kaldi(items: Sequence[ExportedTake], target: Path) -> Lists:
    by_speaker = group_pairs((item.take.speaker, _qualified_id(item.take)) for item in items)
    tables: dict[str, Mapping[str, object]] = {
        "wav.scp": {_recording_id(i): target / i.path for i in items},
        "reco2dur": {_recording_id(i): f"{i.n_file_samples / i.take.rate_hz:.6f}" for i in items},
        "segments": {
            _qualified_id(i.take): f"{_recording_id(i)} {i.start_s:.6f} {i.start_s + i.seconds:.6f}"
            for i in items
        },
        "text": {_qualified_id(i.take): i.take.text for i in items},
        "utt2spk": {_qualified_id(i.take): i.take.speaker for i in items},
        "spk2utt": {speaker: " ".join(sorted(names)) for speaker, names in by_speaker.items()},
    }
    return {
        name: _lines(f"{key} {table[key]}" for key in sorted(table))
        for name, table in tables.items()
    }


def _lhotse(items: Sequence[ExportedTake], target: Path) -> Lists:
    recordings = {
        _recording_id(item): {
            "id": _recording_id(item),
            "sources": [{"type": "file", "channels": [0], "source": str(target / item.path)}],
            "sampling_rate": item.take.rate_hz,
            "num_samples": item.n_file_samples,
            "duration": item.n_file_samples / item.take.rate_hz,
            "channel_ids": [0],
        }
        for item in items
    }
    supervisions = [
        {
            "id": item.name,
            "recording_id": _recording_id(item),
            "start": item.start_s,
            "duration": item.seconds,
            "channel": 0,
            "text": item.take.text,
            "speaker": item.take.speaker,
            **({"custom": item.take.tags} if item.take.tags else {}),
        }
        for item in items
    ]
    manifests: dict[str, Iterable[object]] = {
        "recordings": recordings.values(),
        "supervisions": supervisions,
    }
    return {
        f"{name}.jsonl.gz": gzip.compress(_lines(map(json.dumps, records)).encode(), mtime=0)
        for name, records in manifests.items()
    }


def _no_lists(_items: Sequence[ExportedTake], _target: Path) -> Lists:
    return {}


WRITERS = {
    "ljspeech": Writer("wavs/{name}.wav", _ljspeech),
    "piper": Writer("wav/{name}.wav", _piper),
    "festvox": Writer("wav/{name}.wav", _festvox, max_bits=16),
    "hts": Writer("wav/{name}.wav", _festvox, max_bits=16),
    "mfa": Writer("{speaker}/{id}.wav", _mfa),
    "kaldi": Writer("wav/{name}.wav", _kaldi, has_segments=True, max_bits=16),
    "lhotse": Writer("wav/{name}.wav", _lhotse, has_segments=True),
    "textgrid": Writer("{name}.wav", _no_lists, keeps_clock=True),
    "elan": Writer("{name}.wav", _no_lists, keeps_clock=True),
}
