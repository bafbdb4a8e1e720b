"""Playing sound through a program that the system has."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from .arrays import Floats
from .audiofile import to_pcm16, write_wav
from .errors import InputError

# Each reads bare 16-bit samples from its standard input.
_STREAMING = (
    "paplay --raw --format=s16le --channels=1 --rate={hz}",
    "aplay -q -t raw -f S16_LE -c 1 -r {hz}",
    "play -q -t raw -e signed -b 16 -L -c 1 -r {hz} -",
    "ffplay -nodisp -autoexit -loglevel error -f s16le -ar {hz} -",
)


def play_blocks(blocks: Iterable[Floats], rate_hz: int) -> Iterator[Floats]:
    """Pass each block on as it is played, and end when the sound does."""
    for line in _STREAMING:
        command = line.format(hz=rate_hz).split()
        if shutil.which(command[0]):
            return _play_stream(command, blocks)
    if sys.platform == "win32" or shutil.which("afplay"):
        return _play_files(blocks, rate_hz)
    names = ", ".join(line.split()[0] for line in _STREAMING)
    raise InputError(f"--play needs one of these programs: {names}. Install one, or use -o.")


def _play_stream(command: list[str], blocks: Iterable[Floats]) -> Iterator[Floats]:
    player = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)
    assert player.stdin
    is_heard = False
    try:
        with suppress(BrokenPipeError), player.stdin as pipe:
            for block in blocks:
                pipe.write(to_pcm16(block).tobytes())
                pipe.flush()
                yield block
            is_heard = True
        player.wait()
    finally:
        player.kill()
    if player.wait() or not is_heard:
        raise InputError(f"{command[0]} could not play. Check the sound device, or use -o.")


def _play_files(blocks: Iterable[Floats], rate_hz: int) -> Iterator[Floats]:
    """The players that come with macOS and Windows cannot stream."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "speech.wav")
        for block in blocks:
            with path.open("wb") as file:
                write_wav(file, [block], rate_hz)
            if sys.platform == "win32":
                import winsound

                winsound.PlaySound(str(path), winsound.SND_FILENAME)
            elif subprocess.run(["afplay", path], check=False).returncode:
                raise InputError("afplay could not play. Check the sound device, or use -o.")
            yield block
