"""The one reader and the one writer of audio files."""

import io
import re
import struct
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats
from .errors import InputError
from .files import atomic_file

if TYPE_CHECKING:
    from av.container import InputContainer
    from soundfile import SoundFile

AUDIO_SUFFIXES = (
    ".wav", ".flac", ".aif", ".aiff", ".sph", ".au", ".caf", ".ogg", ".opus", ".m4a", ".aac",
    ".mp3", ".webm", ".wma", ".g722", ".wave", ".aifc", ".oga", ".nist",
)  # fmt: skip
_MAX_HOURS, _MAX_CHANNELS = 4, 32
_TOO_LONG = f"it lasts over {_MAX_HOURS} hours. Split it, and its text, into chapters."
_EMPTY = "the recording is empty. Record or copy it again."
_MIN_RATE_HZ, _MAX_RATE_HZ = 3000, 768_000
_BLOCK_S = 60
_WAV_HEADER_BYTES = 44
_UNKNOWN_LENGTH, _UNKNOWN_FRAMES = 0xFFFFFFFF, 2**63 - 1


class AudioError(InputError):
    """A recording that cannot be used."""

    def __init__(self, path: Path, reason: str) -> None:
        super().__init__(path, reason)
        self.path, self.reason = path, reason

    def __str__(self) -> str:
        return f"{self.path}: {self.reason}"


class Audio(NamedTuple):
    """Mono ``samples`` of shape (n_samples,), full scale at 1."""

    samples: Floats
    rate_hz: int

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.rate_hz

    def resample(self, rate_hz: int) -> "Audio":
        if rate_hz == self.rate_hz:
            return self
        import soxr

        return Audio(soxr.resample(self.samples, self.rate_hz, rate_hz), rate_hz)


def read_audio(
    path: Path,
    *,
    start_s: float = 0.0,
    seconds: float | None = None,
    channel: int | None = None,
    centred: bool = True,
) -> Audio:
    """Read a span of a recording as mono float32, with no DC offset if ``centred``.

    The content decides the format; only headerless G.722 is known by its suffix.
    """
    channels, rate_hz = read_channels(path, start_s, seconds)
    offsets = channels.mean(axis=0, dtype=np.float64).astype(np.float32)
    channels = channels - offsets * centred
    if channel is None:
        return Audio(_mix_down(channels), rate_hz)
    if channel >= channels.shape[1]:
        raise AudioError(path, f"it has no channel {channel}. Channels count from 0.")
    return Audio(np.ascontiguousarray(channels[:, channel]), rate_hz)


def read_channels(
    path: Path, start_s: float = 0.0, seconds: float | None = None
) -> tuple[Floats, int]:
    """Return the samples as they are, shape (n_samples, n_channels), and their rate."""

    def span(rate_hz: int) -> slice:
        start = round(start_s * rate_hz)
        return slice(start, None if seconds is None else start + round(seconds * rate_hz))

    with _open_with_libsndfile(path) as sound:
        if sound is not None:
            wanted = range(sound.frames)[span(sound.samplerate)]
            sound.seek(wanted.start)
            channels = sound.read(len(wanted), "float32", always_2d=True)
            return _require_samples(path, channels), sound.samplerate
    status = path.stat()
    channels, rate_hz = _decode_with_ffmpeg(path, (status.st_ino, status.st_ctime_ns))
    return _require_samples(path, channels[span(rate_hz)]), rate_hz


def stream_channels(path: Path) -> Iterator[tuple[Floats, int]]:
    """As `read_channels`, a minute at a time: an hour of a video's sound is over a gigabyte."""
    n_read = 0
    with _open_with_libsndfile(path) as sound:
        if sound is not None:
            while len(block := sound.read(_BLOCK_S * sound.samplerate, "float32", always_2d=True)):
                yield _require_samples(path, block), sound.samplerate
                n_read += len(block)
            if n_read:
                return
    for block, rate_hz in _stream_with_ffmpeg(path):
        if len(block) > n_read:
            yield _require_samples(path, block[n_read:]), rate_hz
        n_read = max(n_read - len(block), 0)


def read_resampled(path: Path, rate_hz: int) -> Audio:
    """Read a whole recording as mono at this rate, without ever holding it at its own."""
    import soxr

    parts, stream = [], None
    for channels, own_hz in stream_channels(path):
        stream = stream or soxr.ResampleStream(own_hz, rate_hz, 1)
        parts.append(stream.resample_chunk(_mix_down(channels - channels.mean(axis=0))))
    parts += [stream.resample_chunk(np.empty(0, np.float32), last=True)] if stream else []
    return Audio(_require_samples(path, np.concatenate(parts)), rate_hz)


def has_sound(path: Path) -> bool:
    """Whether a file of any name is a recording or a video with sound, by its start alone."""
    try:
        with _open_with_libsndfile(path) as sound:
            if sound is not None:
                return True
        with open_container(path) as container:
            return any(True for _ in container.decode(container.streams.audio[0]))
    except AudioError:
        return False


@contextmanager
def open_container(path: Path) -> Iterator["InputContainer"]:
    """Open a file with FFmpeg. A failure to decode it, in the block too, is an `AudioError`."""
    import av

    headerless = "g722" if path.suffix.lower() == ".g722" else None
    # With no protocol allowed, a playlist cannot make FFmpeg open other files or addresses.
    options = {"protocol_whitelist": "none"}
    try:
        with (
            path.open("rb") as file,
            av.open(file, "r", headerless, options, metadata_errors="replace") as container,
        ):
            yield container
    except (av.FFmpegError, IndexError, OSError, ValueError):
        reason = "not audio in a known format, or damaged. Export it again as WAV or FLAC."
        raise AudioError(path, reason) from None


def to_mono(samples: Floats) -> Floats:
    """Take a program's samples, floats or integers, shape (n_samples[, n_channels])."""
    given = np.asarray(samples)
    if given.dtype.kind not in "fi" or given.ndim not in (1, 2) or not np.isfinite(given).all():
        raise InputError("Give samples as finite numbers, with a row for each moment.")
    if given.ndim == 2 and not 0 < given.shape[1] <= _MAX_CHANNELS:
        raise InputError(f"The samples have {given.shape[1]} channels. Give a row for each moment.")
    full_scale = 1 if given.dtype.kind == "f" else 2 ** (8 * given.itemsize - 1)
    scaled = (given / full_scale).astype(np.float32)
    return scaled if given.ndim == 1 else scaled.mean(axis=1)


def to_pcm16(samples: Floats) -> NDArray[np.int16]:
    """Little-endian, and clipped to full scale."""
    return np.rint(np.clip(samples, -1, 1) * 32767).astype("<i2")


def write_wav(file: BinaryIO, blocks: Iterable[Floats], rate_hz: int) -> int:
    """Stream blocks of mono samples as 16-bit WAV, and return the number of samples.

    On a pipe the header keeps the customary mark for an unknown length.
    """
    origin = file.tell() if file.seekable() else None
    file.write(_wav_header(_UNKNOWN_LENGTH, rate_hz))
    n_samples = 0
    for block in blocks:
        file.write(to_pcm16(block).tobytes())
        file.flush()
        n_samples += len(block)
    if origin is not None:
        end = file.tell()
        file.seek(origin)
        file.write(_wav_header(2 * n_samples, rate_hz))
        file.seek(end)
    return n_samples


def write_exact_wav(path: Path, audio: Audio, max_bits: int) -> None:
    """Write 16 bits if they hold every sample as it is, and otherwise ``max_bits`` (16 or 24)."""
    import soundfile

    scaled = audio.samples.astype(np.float64) * 2**15
    bits = 16 if (scaled == np.rint(scaled)).all() else max_bits
    steps = np.rint(scaled * 2 ** (bits - 16)).clip(-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)
    with atomic_file(path, durable=False) as file:
        words = steps.astype(np.int32) << (32 - bits)
        soundfile.write(file, words, audio.rate_hz, f"PCM_{bits}", format="WAV")


def _wav_header(data_bytes: int, rate_hz: int) -> bytes:
    riff_bytes = min(data_bytes + _WAV_HEADER_BYTES - 8, _UNKNOWN_LENGTH)
    layout = struct.pack("<IHHIIHH", 16, 1, 1, rate_hz, 2 * rate_hz, 2, 16)
    sizes = [struct.pack("<I", min(size, _UNKNOWN_LENGTH)) for size in (riff_bytes, data_bytes)]
    return b"RIFF" + sizes[0] + b"WAVEfmt " + layout + b"data" + sizes[1]


def _mix_down(channels: Floats) -> Floats:
    """Average the channels, shape (n_samples, n_channels), minding dead and inverted ones."""
    if channels.shape[1] == 1:
        return channels[:, 0]
    centred = channels - channels.mean(axis=0)
    products = centred.T @ centred
    powers = np.diag(products)
    loudest = int(powers.argmax())
    weights = np.where(products[loudest] < 0, -1.0, 1.0) * (powers >= powers[loudest] / 100)
    # The first live channel keeps its sign, as rounding may decide which is loudest.
    weights *= weights[np.flatnonzero(weights)[:1]].sum()
    return np.asarray(channels @ (weights / np.abs(weights).sum()).astype(np.float32))


def _require_samples(path: Path, channels: Floats) -> Floats:
    if len(channels) == 0:
        raise AudioError(path, _EMPTY)
    if not np.isfinite(channels).all():
        raise AudioError(path, "some samples are not numbers. Export the recording again.")
    return channels


def _require_extent(path: Path, n_samples: int, rate_hz: int) -> None:
    if not _MIN_RATE_HZ <= rate_hz <= _MAX_RATE_HZ:
        reason = f"its header gives a rate of {rate_hz:,} Hz, which no speech has. Export it again."
        raise AudioError(path, reason)
    if n_samples > 3600 * _MAX_HOURS * rate_hz:
        raise AudioError(path, _TOO_LONG)


@contextmanager
def _open_with_libsndfile(path: Path) -> Iterator["SoundFile | None"]:
    """Give None for a file that is FFmpeg's to read. So is one that fails in the block."""
    import soundfile

    try:
        with path.open("rb") as file:
            if not file.read(1):
                raise AudioError(path, "the file is empty. Record or copy it again.")
    except OSError as error:
        raise AudioError(path, f"{error.strerror}. Check the path and its rights.") from None
    sound = None
    with ExitStack() as stack:
        # The TypeError is for a name that ends in .raw.
        stack.enter_context(failing := suppress(soundfile.LibsndfileError, ValueError, TypeError))
        with failing:
            if path.suffix.lower() != ".g722":
                sound = stack.enter_context(soundfile.SoundFile(_repair_wav_length(path)))
        # libsndfile only estimates the length of an MP3, and a piped FLAC states none.
        if sound is None or not 0 < sound.frames < _UNKNOWN_FRAMES or sound.format == "MP3":
            yield None
        else:
            _require_extent(path, sound.frames, sound.samplerate)
            yield sound


def _repair_wav_length(path: Path) -> Path | BinaryIO:
    """Mend, in memory, a WAV whose header gives too short a length, as after a crash."""
    with path.open("rb") as file:
        head, size = file.read(12), path.stat().st_size
        while head[:4] + head[8:] == b"RIFFWAVE" and len(chunk := file.read(8)) == 8:
            start, length = file.tell(), int.from_bytes(chunk[4:], "little")
            file.seek(start + length + length % 2)
            if chunk[:4] != b"data":
                continue
            following = file.read(8)
            fits = file.tell() + int.from_bytes(following[4:], "little") <= size
            if (
                len(following) < 8
                or following[:3] in (b"ID3", b"TAG")
                or (re.fullmatch(rb"\w[\w ]{3}", following[:4]) and fits)
            ):
                break
            content = bytearray(path.read_bytes())
            content[4:8] = content[start - 4 : start] = _UNKNOWN_LENGTH.to_bytes(4, "little")
            return io.BytesIO(content)
    return path


# The sentences of a chapter are read one after another, and each would decode all of it.
@lru_cache(maxsize=1)
def _decode_with_ffmpeg(path: Path, _identity: object) -> tuple[Floats, int]:
    blocks, rates_hz = zip(*_stream_with_ffmpeg(path), strict=True)
    return np.concatenate([block.T for block in blocks], axis=1).T, rates_hz[0]


def _stream_with_ffmpeg(path: Path) -> Iterator[tuple[Floats, int]]:
    import av

    with open_container(path) as container:
        stream = container.streams.audio[0]
        to_float = av.AudioResampler(format="fltp")
        frames = (own for frame in container.decode(stream) for own in to_float.resample(frame))
        n_read = 0
        for first in frames:
            rate_hz = first.sample_rate
            block = [first, *islice(frames, _BLOCK_S * rate_hz // max(first.samples, 1))]
            planes = np.concatenate([frame.to_ndarray() for frame in block], axis=1)
            # AAC fills its last block with padding, and only the container knows how much.
            if "mov" in container.format.name and stream.duration and stream.time_base:
                planes = planes[:, : round(stream.duration * stream.time_base * rate_hz) - n_read]
            n_read += planes.shape[1]
            _require_extent(path, n_read, rate_hz)
            if planes.size:
                yield planes.T.astype(np.float32, copy=False), rate_hz
    if not n_read:
        raise AudioError(path, _EMPTY)
