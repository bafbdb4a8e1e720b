"""speech-dispatcher's protocol for output modules, with the audio played by the server."""

import sys
import threading
import traceback
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from ... import api
from ...core.arrays import Floats
from ...core.audiofile import to_pcm16
from ...core.errors import InputError
from .messages import KINDS, SENTENCE_MARK, Icon, Sound, sounds

_BEGIN, _END, _STOPPED, _PAUSED = "701 BEGIN", "702 END", "703 STOP", "704 PAUSE"
# The server can stop only between two pieces.
_PIECE_S = 0.05


@dataclass
class _Message:
    is_over: bool = False
    is_pausing: bool = False


class Module:
    """Commands are read while another thread speaks, so a stop never waits for synthesis."""

    _voice: api.Voice

    def __init__(self, path: Path, commands: BinaryIO, replies: BinaryIO) -> None:
        self._path, self._replies = path, replies
        self._lines = (line.decode(errors="replace").removesuffix("\n") for line in commands)
        self._settings: dict[str, str] = {}
        self._message = _Message(is_over=True)
        self._lock = threading.RLock()

    def serve(self) -> None:
        """Answer until the server quits or goes."""
        if next(self._lines, None) != "INIT" or not self._load():
            return
        with ThreadPoolExecutor(1) as speaker:
            for command in self._lines:
                if command in KINDS:
                    self._send("202 OK RECEIVING MESSAGE")
                    parts = sounds(self._voice, command, "\n".join(self._block()), self._settings)
                    self._message = _Message()
                    self._send("200 OK SPEAKING", _BEGIN)
                    speaker.submit(self._speak, self._message, parts)
                elif command == "QUIT":
                    self._message.is_over = True
                    self._send("210 OK QUIT")
                    break
                else:
                    self._obey(command)
            self._message.is_over = True

    def _load(self) -> bool:
        """A voice that cannot speak fails here, where the server can still turn to another."""
        try:
            self._voice = api.load_voice(self._path)
            self._voice.speak("1")
        except (InputError, OSError) as error:
            self._send(f"399-{' '.join(str(error).split())}", "399 ERR CANT INIT MODULE")
            return False
        self._send("299-Voicewright is ready.", "299 OK LOADED SUCCESSFULLY")
        return True

    def _obey(self, command: str) -> None:
        if command == "STOP":
            self._finish(self._message, _STOPPED)
        elif command == "PAUSE":
            self._message.is_pausing = True
        elif command == "SET":
            self._settings = self._settings | self._assignments()
            self._send("203 OK SETTINGS RECEIVED")
        elif command == "AUDIO":
            if self._assignments().get("audio_output_method") == "server":
                self._send("203 OK AUDIO INITIALIZED")
            else:
                reason = "The server must play the audio: it needs version 0.11 and a sound device."
                self._send(f"300-{reason}", "300 MODULE ERROR")
        elif command == "LOGLEVEL":
            self._assignments()
            self._send("203 OK LOGLEVEL SET")
        elif command.startswith("LIST VOICES"):
            language, *region = self._voice.language.split("-")
            tag = "-".join([language, *(own.upper() if len(own) == 2 else own for own in region)])
            self._send(f"200-{self._path.stem}\t{tag}\tnone", "200 OK VOICE LIST SENT")
        elif command.startswith("DEBUG"):
            self._send("200 OK DEBUGGING")
        else:
            self._send("300 ERR UNKNOWN COMMAND")

    def _block(self) -> Iterator[str]:
        for line in self._lines:
            if line == ".":
                return
            yield line[1:] if line.startswith("..") else line

    def _assignments(self) -> dict[str, str]:
        self._send("203 OK RECEIVING SETTINGS")
        return {key: value for key, _, value in (line.partition("=") for line in self._block())}

    def _speak(self, message: _Message, parts: Iterator[Sound]) -> None:
        try:
            while not message.is_over and (part := next(parts, None)) is not None:
                for event in _events(part, self._voice.rate_hz):
                    with self._lock:
                        if not message.is_over:
                            self._send(event)
                # The server resumes from its own marks.
                if message.is_pausing and isinstance(part, str) and part.startswith(SENTENCE_MARK):
                    self._finish(message, _PAUSED)
        except InputError as error:
            print(error, file=sys.stderr)
        except Exception:
            # One text that trips us must not leave a screen reader mute.
            traceback.print_exc()
        self._finish(message, _END)

    def _finish(self, message: _Message, event: str) -> None:
        with self._lock:
            if not message.is_over:
                message.is_over = True
                self._send(event)

    def _send(self, *lines: str | bytes) -> None:
        with self._lock:
            for line in lines:
                self._replies.write(line.encode() if isinstance(line, str) else line)
                self._replies.write(b"\n")
            self._replies.flush()


def _events(part: Sound, rate_hz: int) -> Iterator[str | bytes]:
    if isinstance(part, Icon):
        return iter([f"706-{' '.join(part.name.splitlines())}\n706 ICON"])
    if isinstance(part, str):
        return iter([f"700-{' '.join(part.splitlines())}\n700 INDEX MARK"])
    step = round(_PIECE_S * rate_hz)
    return (_audio(part[n : n + step], rate_hz) for n in range(0, len(part), step))


def _audio(samples: Floats, rate_hz: int) -> bytes:
    data = to_pcm16(samples).tobytes()
    # As in HDLC: } escapes itself and the line feed, and flips their bit 5.
    escaped = data.replace(b"}", b"}]").replace(b"\n", b"}*")
    form = {"bits": 16, "num_channels": 1, "sample_rate": rate_hz, "num_samples": len(samples)}
    head = "".join(f"705-{key}={value}\n" for key, value in (form | {"big_endian": 0}).items())
    return head.encode() + b"705-AUDIO\0" + escaped + b"\n705 AUDIO"
