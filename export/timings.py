"""The timings of speech as files: JSON, a TextGrid, or WebVTT."""

import html
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

from ..core.arrays import Floats
from ..core.files import write_atomically
from ..corpus.textgrid import Alignment, Interval, format_textgrid
from ..voice.timings import Speech

_LISTS = Speech._fields[1:]


@dataclass
class TimingsFile:
    """Gathers the timings of audio files as they are made. Only JSON can hold several."""

    path: Path
    _rows: dict[str, list[tuple[str, Any]]] = field(default_factory=lambda: defaultdict(list))
    _seconds: float = 0.0

    def heard(self, file: str, blocks: Iterable[Speech], rate_hz: int) -> Iterator[Floats]:
        for block in blocks:
            for name in _LISTS:
                self._rows[name] += [(file, row) for row in getattr(block, name)]
            self._seconds += len(block.samples) / rate_hz
            yield block.samples

    def write(self) -> None:
        writer = {".json": self._as_json, ".textgrid": self._as_textgrid, ".vtt": self._as_vtt}
        write_atomically(self.path, writer[self.path.suffix.lower()](), durable=False)

    def _all(self, name: str) -> list[Any]:
        return [row for _, row in self._rows[name]]

    def _as_json(self) -> str:
        parts = []
        for name, rows in self._rows.items():
            lines = (json.dumps({"file": f, **r._asdict()}, ensure_ascii=False) for f, r in rows)
            body = ",\n".join(lines)
            parts.append(f'"{name}": [\n{body}\n]' if rows else f'"{name}": []')
        return "{" + ",\n".join(parts) + "}\n"

    def _as_textgrid(self) -> str:
        """Praat has no intervals without length, which very fast speech may round some to."""
        words, phones = (
            tuple(Interval(r.start_s, r.end_s, r[0]) for r in self._all(n) if r.end_s > r.start_s)
            for n in ("words", "phones")
        )
        seconds = round(self._seconds, 3)
        at_once = groupby(self._all("marks"), lambda mark: min(mark.time_s, seconds))
        marks = [(time_s, " ".join(own.mark for own in same)) for time_s, same in at_once]
        return format_textgrid(Alignment(words, phones, seconds), marks)

    def _as_vtt(self) -> str:
        """A cue for each word as it was written, and a note for each mark."""
        blocks = []
        for _, same in groupby(self._all("words"), lambda w: (w.text_start, w.written or w)):
            first, *rest = same
            times = _clock(first.start_s), _clock([first, *rest][-1].end_s)
            text = _escape(first.written or first.word)
            blocks.append((first.start_s, 1, f"{times[0]} --> {times[1]}\n{text}"))
        for mark in self._all("marks"):
            blocks.append((mark.time_s, 0, f"NOTE {_clock(mark.time_s)} {_escape(mark.mark)}"))
        ordered = sorted(blocks, key=lambda block: block[:2])
        return "\n\n".join(["WEBVTT", *(text for *_, text in ordered)]) + "\n"


def _escape(text: str) -> str:
    return html.escape(" ".join(text.split()), quote=False)


def _clock(seconds: float) -> str:
    minutes, ms = divmod(round(1000 * seconds), 60_000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{ms / 1000:06.3f}"
