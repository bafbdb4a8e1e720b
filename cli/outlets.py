"""Where `say` sends speech: files, a pipe, the loudspeaker, and a file of timings."""

import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..core.errors import NothingToSayError
from .console import PATH
from .noise import NoisyWriter

if TYPE_CHECKING:
    from ..api import Voice

PIPE = Path("-")
_OPTIONS: dict[str, dict[str, Any]] = {
    "-o --output": {
        "type": PATH, "metavar": "OUT", "help": "A .wav, .flac, .ogg or .mp3 file, or - for a pipe."
    },
    "--out-dir": {"type": PATH, "metavar": "D", "help": "Write 0001.wav for line 1, and so on."},
    "--format": {
        "metavar": "F", "help": "Of a pipe or --out-dir: wav, pcm, flac, ogg, opus, mp3 or aac."
    },
    "--play": {"is_flag": True, "help": "Play the speech as it is made."},
    "--timings": {
        "type": PATH, "metavar": "FILE", "help": "Of words and phones: .json, .TextGrid or .vtt."
    },
}  # fmt: skip


def outlet_options(command: Any) -> Any:
    for names, settings in reversed(_OPTIONS.items()):
        command = click.option(*names.split(), **settings)(command)
    return command


@dataclass
class Outlets:
    output: Path | None
    out_dir: Path | None
    format: str | None
    play: bool
    timings: Path | None
    noisy: NoisyWriter | None = field(default=None, init=False)

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> "Outlets":
        keys = (names.split("--")[-1].replace("-", "_") for names in _OPTIONS)
        return cls(*map(options.pop, keys))

    def __bool__(self) -> bool:
        return any((self.output, self.out_dir, self.format, self.play, self.timings))

    def check(self, *, as_json: bool) -> None:
        if (self.output and self.out_dir) or not (self.output or self.out_dir or self.play):
            raise click.UsageError("Give one of -o OUT.wav, -o -, --out-dir D and --play.")
        if self.output == PIPE and (as_json or sys.stdout.isatty()):
            raise click.UsageError("-o - writes audio, so send it to a pipe, without --json.")
        if self.noisy and (self.timings or self.play or self.format):
            raise click.UsageError("--noise takes no --timings, --play or --format.")
        if self.timings and self.timings.suffix.lower() not in (".json", ".textgrid", ".vtt"):
            raise click.UsageError("End the name of --timings in .json, .TextGrid or .vtt.")
        if self.timings and self.out_dir and self.timings.suffix.lower() != ".json":
            raise click.UsageError("Only JSON times several files. End --timings in .json.")


class Speaker:
    """Sends one voice's texts to the outlets. The timings are written by `finish`."""

    def __init__(self, voice: "Voice", outlets: Outlets) -> None:
        self._voice, self._outlets, self._timings = voice, outlets, None
        if outlets.timings:
            from ..api._timings import TimingsFile

            self._timings = TimingsFile(outlets.timings)

    def say(self, text: str, path: Path | None, controls: dict[str, Any]) -> float:
        """Return the seconds. With no ``path``, the speech is only played."""
        from ..api._targets import write_speech

        voice, outlets = self._voice, self._outlets
        target = sys.stdout.buffer if path == PIPE else path
        if outlets.noisy and target:
            return outlets.noisy.write(voice, text, target, **controls)
        if self._timings:
            timed = voice.timed(text, **controls)
            blocks = self._timings.heard(str(path or ""), timed, voice.rate_hz)
        else:
            blocks = voice.stream(text, **controls)
        if outlets.play:
            from ..core.playing import played

            blocks = played(blocks, voice.rate_hz)
        if target:
            return write_speech(blocks, target, voice.rate_hz, outlets.format)
        if not (n_samples := sum(map(len, blocks))):
            raise NothingToSayError
        return n_samples / voice.rate_hz

    def finish(self) -> None:
        if self._timings:
            self._timings.write()
