"""A document as an audiobook: one M4B file with chapters, or a file for each chapter.

The book is spoken in parts, which wait in a hidden folder until all are done. A stopped run
therefore goes on where it was.
"""

import io
import re
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain, groupby
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..core.audiofile import read_audio
from ..core.encoding import guard_writes, require_format, write_encoded
from ..core.errors import NothingToSayError
from ..core.files import atomic_file, hash_bytes, hash_values
from ..core.progress import Progress
from ..text.documents.document import Block, Chapter, Document
from .targets import refuse_wrong_target, write_speech

# About five minutes of speech.
_PART_CHARS = 5000
_CHAPTER_GAP_S = 1.5
_MAX_NAME_CHARS = 60
_AUDIOBOOK_MEDIA_TYPE = "2"
_COVER_CODECS = {b"\xff\xd8": "mjpeg", b"\x89P": "png"}


class Narrator(NamedTuple):
    """``key`` stands for what may change the speech and leave a part's first sentence alone."""

    speak: Callable[[Document], Iterator[Floats]]
    rate_hz: int
    key: str


class BookChapter(NamedTuple):
    title: str
    file: Path
    start_s: float
    end_s: float


def write_m4b(
    document: Document, target: Path, narrator: Narrator, progress: Progress
) -> list[BookChapter]:
    refuse_wrong_target(target)
    folder = target.with_name(f".{target.name}.parts")
    spoken = _speak_parts(document, folder, "aac", narrator, progress)
    # The chapters' times must be known before the first packet is written.
    lengths_s = [sum(map(_measure_aac, files)) for _, files in spoken]
    ends_s = np.cumsum(lengths_s).tolist()
    chapters = [
        BookChapter(title, target, round(end_s - length_s, 3), round(end_s, 3))
        for (title, _), length_s, end_s in zip(spoken, lengths_s, ends_s, strict=True)
    ]
    with atomic_file(target, durable=False) as file, guard_writes(file) as guarded:
        _join_aac([part for _, files in spoken for part in files], guarded, document, chapters)
    shutil.rmtree(folder)
    return chapters


def write_chapters(
    document: Document, folder: Path, format: str, narrator: Narrator, progress: Progress
) -> list[BookChapter]:
    require_format(format)
    spoken = _speak_parts(document, folder / ".parts", "flac", narrator, progress)
    chapters, digits = [], max(2, len(str(len(spoken))))
    for n, (title, files) in enumerate(progress.track(spoken, label="write", total=len(spoken)), 1):
        name = re.sub(r"\W+", "-", title).strip("-")[:_MAX_NAME_CHARS]
        path = folder / f"{n:0{digits}}{'-' * bool(name)}{name}.{format}"
        blocks = (read_audio(part, centred=False).samples for part in files)
        seconds = write_speech(blocks, path, narrator.rate_hz, format)
        chapters.append(BookChapter(title, path, 0.0, round(seconds, 3)))
    shutil.rmtree(folder / ".parts")
    return chapters


def _speak_parts(
    document: Document, folder: Path, format: str, narrator: Narrator, progress: Progress
) -> list[tuple[str, list[Path]]]:
    """Return the title and the parts' files of each chapter that has words."""
    n_parts, n_kept, done = sum(1 for _ in _split_parts(document)), 0, []
    for n, blocks, pause_s in progress.track(_split_parts(document), label="say", total=n_parts):
        speech = narrator.speak(Document([Chapter("", blocks.__iter__)]))
        if (first := next(speech, None)) is None:
            continue
        key = hash_values(narrator.key, blocks, pause_s, hash_bytes(first.tobytes()))
        if (path := folder / f"{key}.{format}").is_file():
            n_kept += 1
        else:
            silence = np.zeros(round(pause_s * narrator.rate_hz), np.float32)
            with atomic_file(path) as file:
                write_encoded(file, chain([first], speech, [silence]), narrator.rate_hz, format)
        done.append((n, path))
    if not done:
        raise NothingToSayError
    if n_kept:
        progress.remark(f"{n_kept:,} of {len(done):,} parts had been spoken already.")
    groups = groupby(done, key=lambda pair: pair[0])
    return [
        (document.chapters[n].title or document.title or str(n + 1), [path for _, path in own])
        for n, own in groups
    ]


def _split_parts(document: Document) -> Iterator[tuple[int, list[Block], float]]:
    """Yield each part's chapter and blocks, and the silence after it."""
    for n, chapter in enumerate(document.chapters):
        part: list[Block] = []
        n_chars = 0
        for block in chapter.blocks():
            if n_chars > _PART_CHARS:
                yield n, part, block.pause_s / 2
                part, n_chars = [], 0
            part.append(block)
            n_chars += len(block.text)
        yield n, part, _CHAPTER_GAP_S


def _measure_aac(path: Path) -> float:
    import av

    with av.open(str(path), format="aac") as part:
        stream = part.streams.audio[0]
        n_packets = sum(1 for packet in part.demux(stream) if packet.size)
        return n_packets * stream.codec_context.frame_size / stream.rate


def _join_aac(
    parts: Sequence[Path], file: BinaryIO, document: Document, chapters: Sequence[BookChapter]
) -> None:
    """The packets are copied, so nothing is encoded twice."""
    import av

    with av.open(
        file, "w", "mp4", container_options={"fflags": "+bitexact", "brand": "M4B "}
    ) as book:
        with av.open(str(parts[0]), format="aac") as first:
            source = first.streams.audio[0]
            stream, rate_hz = book.add_stream_from_template(source), source.rate
            n_packet_samples = source.codec_context.frame_size
        tags = {"title": document.title, "album": document.title, "artist": document.author}
        book.metadata.update({**tags, "media_type": _AUDIOBOOK_MEDIA_TYPE, "genre": "Audiobook"})
        book.set_chapters(
            [
                {
                    "id": n,
                    "start": round(1000 * own.start_s),
                    "end": round(1000 * own.end_s),
                    "time_base": Fraction(1, 1000),
                    "metadata": {"title": own.title},
                }
                for n, own in enumerate(chapters)
            ]
        )
        # A cover that cannot be shown is not worth the book.
        with suppress(av.InvalidDataError, IndexError):
            _add_cover(book, document.cover)
        n_samples = 0
        for path in parts:
            with av.open(str(path), format="aac") as part:
                for packet in filter(lambda own: own.size, part.demux()):
                    packet.stream, packet.time_base = stream, Fraction(1, rate_hz)
                    packet.pts = packet.dts = n_samples
                    packet.duration = n_packet_samples
                    n_samples += n_packet_samples
                    book.mux(packet)


def _add_cover(book: Any, picture: bytes) -> None:
    import av

    if codec := _COVER_CODECS.get(picture[:2]):
        with av.open(
            io.BytesIO(picture), format="jpeg_pipe" if codec == "mjpeg" else "png_pipe"
        ) as image:
            source = image.streams.video[0]
            if not source.codec_context.width:
                return
            stream = book.add_stream_from_template(source)
        stream.disposition = av.stream.Disposition.attached_pic
        packet = av.Packet(picture)
        packet.stream, packet.pts, packet.dts, packet.time_base = stream, 0, 0, Fraction(1, 1000)
        book.mux(packet)
