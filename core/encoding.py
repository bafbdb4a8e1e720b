"""Blocks of mono samples as the bytes of an audio format, in flat memory."""

import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple, cast

import numpy as np

from .arrays import Floats
from .audiofile import to_pcm16, write_wav
from .errors import InputError

if TYPE_CHECKING:
    from av.audio.stream import AudioStream

FORMATS = ("wav", "pcm", "flac", "ogg", "opus", "mp3", "aac", "m4a", "m4b")
# libsndfile's Vorbis encoder keeps a whole write on the stack.
_MAX_VORBIS_SAMPLES = 1 << 15


class _Codec(NamedTuple):
    container: str
    name: str
    bits_per_s: int = 0


_CODECS = {
    "flac": _Codec("flac", "flac"),
    "opus": _Codec("ogg", "libopus", 48_000),
    "mp3": _Codec("mp3", "libmp3lame", 64_000),
    "aac": _Codec("adts", "aac", 64_000),
    "m4a": _Codec("ipod", "aac", 64_000),
    "m4b": _Codec("ipod", "aac", 64_000),
}


class _Pipe(io.BytesIO):
    """Holds what has been written until it is taken, so that no encoder can go back."""

    def seekable(self) -> bool:
        return False

    def drain(self) -> bytes:
        content = self.getvalue()
        self.seek(0)
        self.truncate()
        return content


class _GuardedFile(io.RawIOBase):
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._error: OSError | None = None

    def writable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._file.seekable()

    def write(self, content: Any) -> int:
        self._attempt(self._file.write, content)
        return len(content)

    def seek(self, offset: int, whence: int = 0) -> int:
        return self._attempt(self._file.seek, offset, whence)

    def check(self) -> None:
        if self._error:
            raise self._error

    def _attempt(self, call: Callable[..., int], *arguments: Any) -> int:
        try:
            return 0 if self._error else call(*arguments)
        except OSError as error:
            self._error = error
            return 0


@contextmanager
def guard_writes(file: BinaryIO) -> Iterator[Any]:
    """Keep a file's error, as of a full disk, until FFmpeg is done. PyAV would print it."""
    guarded = _GuardedFile(file)
    try:
        yield guarded
    finally:
        guarded.check()


def encode_blocks(blocks: Iterable[Floats], rate_hz: int, format: str) -> Iterator[bytes]:
    """Yield the bytes as soon as the blocks allow. No header states the length.

    `pcm` is 16-bit, little-endian and bare. `ogg` holds Vorbis. A codec that lacks ``rate_hz``
    takes the next rate above it.
    """
    pipe = _Pipe()
    steps = _steps(pipe, blocks, rate_hz, require_format(format))
    return (content for _ in steps if (content := pipe.drain()))


def write_encoded(file: BinaryIO, blocks: Iterable[Floats], rate_hz: int, format: str) -> int:
    """Return the number of samples. The header states the length, unless the file is a pipe."""
    if require_format(format) == "wav":
        return write_wav(file, blocks, rate_hz)
    n_samples = 0

    def count_samples() -> Iterator[Floats]:
        nonlocal n_samples
        for block in blocks:
            n_samples += len(block)
            yield block

    if format in _CODECS and file.seekable() and not file.tell():
        with guard_writes(file) as guarded:
            for _ in _encode_ffmpeg(guarded, count_samples(), rate_hz, _CODECS[format]):
                guarded.check()
        return n_samples
    for content in encode_blocks(count_samples(), rate_hz, format):
        file.write(content)
        file.flush()
    return n_samples


def require_format(format: str) -> str:
    if format not in FORMATS:
        raise InputError(f"`{format}` is not an audio format. Choose from: {', '.join(FORMATS)}.")
    return format


def resample(blocks: Iterable[Floats], rate_hz: int, wanted_hz: int) -> Iterator[Floats]:
    """Yield the blocks at another rate, as if they were one."""
    if rate_hz == wanted_hz:
        yield from blocks
        return
    import soxr

    stream = soxr.ResampleStream(rate_hz, wanted_hz, 1)
    for block in blocks:
        yield stream.resample_chunk(block.astype(np.float32))
    yield stream.resample_chunk(np.zeros(0, np.float32), last=True)


def _steps(pipe: _Pipe, blocks: Iterable[Floats], rate_hz: int, format: str) -> Iterator[object]:
    """Write to the pipe, and yield whenever there may be something in it."""
    if format in _CODECS:
        return _encode_ffmpeg(pipe, blocks, rate_hz, _CODECS[format])
    if format == "ogg":
        return _encode_vorbis(pipe, blocks, rate_hz)
    if format == "wav":
        write_wav(pipe, [], rate_hz)
    # The last step gives the header of a sound with no blocks.
    return chain((pipe.write(to_pcm16(block).tobytes()) for block in blocks), [None])


def _encode_vorbis(pipe: _Pipe, blocks: Iterable[Floats], rate_hz: int) -> Iterator[None]:
    """PyAV's wheels lack this encoder."""
    import soundfile

    with soundfile.SoundFile(pipe, "w", rate_hz, 1, "VORBIS", format="OGG") as sound:
        for block in blocks:
            for start in range(0, len(block), _MAX_VORBIS_SAMPLES):
                sound.write(np.clip(block[start : start + _MAX_VORBIS_SAMPLES], -1, 1))
            yield
    yield


def _encode_ffmpeg(
    file: BinaryIO, blocks: Iterable[Floats], rate_hz: int, codec: _Codec
) -> Iterator[None]:
    import av

    rates_hz = av.Codec(codec.name, "w").audio_rates or [rate_hz]
    coded_hz = min((hz for hz in rates_hz if hz >= rate_hz), default=max(rates_hz))
    # Ogg would otherwise hold back a second, and draw its serial number at random.
    options = {"flush_packets": "1", "page_duration": "200000", "fflags": "+bitexact"}
    if codec.container == "ipod" and not file.seekable():
        # Otherwise its index comes last, and its start is written again.
        options |= {"movflags": "empty_moov", "frag_duration": "500000"}
    with av.open(file, "w", codec.container, container_options=options) as container:
        stream = cast("AudioStream", container.add_stream(codec.name, coded_hz, layout="mono"))
        if codec.bits_per_s:
            stream.bit_rate = min(codec.bits_per_s, 4 * coded_hz)
        container.start_encoding()
        n_samples = 0
        for block in filter(len, resample(blocks, rate_hz, coded_hz)):
            frame = av.AudioFrame.from_ndarray(to_pcm16(block)[None], "s16", "mono")
            frame.sample_rate, frame.pts = coded_hz, n_samples
            n_samples += len(block)
            container.mux(stream.encode(frame))
            yield
        container.mux(stream.encode(None))
    yield
