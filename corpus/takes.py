"""The records of utterances.jsonl."""

import json
import re
import sys
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ..core.errors import InputError
from ..core.files import hash_bytes, write_atomically
from ..core.textfile import numbered_lines, read_text
from ..core.work import group_pairs

T = TypeVar("T")

TAKES_FILE = "utterances.jsonl"
READ, SPONTANEOUS = "read", "spontaneous"
_DEVICE_NAME = re.compile(r"^(con|prn|aux|nul|(com|lpt)[0-9¹²³])(?=\.|$)", re.IGNORECASE)
_MAX_NAME_BYTES = 160
_AUDIO_PATH = re.compile(r"audio/[0-9a-f]+(\.\w+)?")


class Omission(NamedTuple):
    """Something that was left out, and why."""

    source: str
    reason: str


def format_omissions(omissions: Sequence[Omission]) -> str:
    """Return the first few as indented lines, to end a message."""
    return "".join(f"\n  {source}: {reason}" for source, reason in omissions[:10])


def abbreviate_names(names: Sequence[str]) -> str:
    return ", ".join(names[:5]) + " …" * (len(names) > 5)


@dataclass(frozen=True)
class Take:
    """The recording in use for an utterance: ``seconds`` of ``audio``, from ``start``.

    ``channel`` None mixes all channels. ``earlier`` holds the takes that this one replaced.
    ``whole`` is false for a part of a longer recording.
    """

    speaker: str
    id: str
    text: str
    audio: str
    start: float
    seconds: float
    rate_hz: int
    channel: int | None = None
    tags: Mapping[str, str] = field(default_factory=dict)
    earlier: tuple[Mapping[str, Any], ...] = ()
    whole: bool = True

    @property
    def name(self) -> str:
        return f"{self.speaker}/{self.id}"

    @property
    def is_spontaneous(self) -> bool:
        return self._is_tagged(SPONTANEOUS)

    @property
    def is_read(self) -> bool:
        """Whether a tag says so. Most read speech has none."""
        return self._is_tagged(READ) and not self.is_spontaneous

    def _is_tagged(self, value: str) -> bool:
        return any(str(tag).strip().casefold() == value for tag in self.tags.values())

    @property
    def sound(self) -> tuple[str, float, float, int | None]:
        """What identifies the samples: audio files are named by their content."""
        return self.audio, self.start, self.seconds, self.channel


def group_by_speaker(items: Iterable[T], get_take: Callable[[T], Take]) -> dict[str, list[T]]:
    return group_pairs((get_take(item).speaker, item) for item in items)


def safe_name(name: str) -> str:
    """Make a speaker or id into a file name that cannot leave its folder."""
    name = unicodedata.normalize("NFC", name)
    safe = re.sub(r'[\x00-\x1f/\\:*?"<>|\s\ud800-\udfff]+', "-", name.strip()).strip(".") or "_"
    if sys.platform == "win32":
        # Elsewhere these are plain names, which stored corpora may have.
        safe = _DEVICE_NAME.sub(r"\g<0>_", safe)
    if len(safe.encode()) > _MAX_NAME_BYTES:
        head = safe.encode()[: _MAX_NAME_BYTES - 9].decode(errors="ignore")
        return f"{head}-{hash_bytes(safe.encode())[:8]}"
    return safe


def plain_letters(text: str) -> str:
    """Return what two typings of one sentence share."""
    return re.sub(r"[\W_]+", "", text.casefold())


def is_stored_recording(path: Path) -> bool:
    """Whether a file is in the audio/ folder of some corpus."""
    folder = path.resolve().parent
    return path.exists() and folder.name == "audio" and (folder.parent / TAKES_FILE).exists()


def read_takes(path: Path) -> list[Take]:
    """Return the takes in order of name; none if there is no file yet."""
    takes: dict[str, Take] = {}
    for number, line in numbered_lines(read_text(path) if path.exists() else ""):
        try:
            take = take_from_record(json.loads(line))
            if takes.setdefault(take.name, take) is not take:
                raise ValueError(f"{take.name} is listed twice")
        except (TypeError, ValueError, RecursionError) as error:
            raise InputError(
                f"{path}:{number}: not a valid utterance ({error}). Mend the line, or delete it "
                "and ingest that recording again."
            ) from None
    return [takes[name] for name in sorted(takes)]


def write_takes(path: Path, takes: Iterable[Take]) -> None:
    ordered = sorted(takes, key=lambda take: take.name)
    write_atomically(path, "".join(json.dumps(vars(t), ensure_ascii=False) + "\n" for t in ordered))


def take_from_record(record: Any) -> Take:
    take = Take(**{**record, "earlier": tuple(dict(record).get("earlier", ()))})
    if any(name != safe_name(name) for name in (take.speaker, take.id)):
        raise ValueError("speaker and id must be plain file names")
    if not _AUDIO_PATH.fullmatch(take.audio):
        raise ValueError("audio must name a file in audio/")
    if not (isinstance(take.text, str) and take.start >= 0 and take.seconds > 0 < take.rate_hz):
        raise ValueError("text, start, seconds or rate_hz is wrong")
    if not isinstance(take.tags, dict):
        raise ValueError("tags must be a mapping")
    return take
