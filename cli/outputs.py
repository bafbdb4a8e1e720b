"""Where `say` sends speech: files, a pipe, the loudspeaker, and a file of timings."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..core.errors import NothingToSayError
from .console import PATH, option_group
from .noise import NoisySpeaker

if TYPE_CHECKING:
    from ..api import Voice
    from ..api._speech import Text
    from ..core.arrays import Floats

PIPE = Path("-")
output_options = option_group(
    click.option(
        "-o", "--output", type=PATH, metavar="OUT",
        help="A .wav, .flac, .ogg, .mp3 or .m4b file, or - for a pipe.",
    ),
    click.option("--out-dir", type=PATH, metavar="D", help="A file for each line or chapter."),
    click.option(
        "--format", metavar="F",
        help="Of a pipe or --out-dir: wav, pcm, flac, ogg, opus, mp3, aac or m4a."
    ),
    click.option("--play", is_flag=True, help="Play the speech as it is made."),
    click.option(
        "--timings", type=PATH, metavar="FILE",
        help="Of words and phones: .json, .TextGrid or .vtt."
    ),
)  # fmt: skip


@dataclass
class Outputs:
    output: Path | None
    out_dir: Path | None
    format: str | None
    play: bool
    timings: Path | None
    noisy: NoisySpeaker | None = field(default=None, init=False)

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> "Outputs":
        return cls(*(options.pop(own.name) for own in fields(cls) if own.init))

    def __bool__(self) -> bool:
        return any((self.output, self.out_dir, self.format, self.play, self.timings))

    def book(self, *, is_ssml: bool) -> Path | None:
        """Return where a document's chapters go, if they are to be kept apart."""
        is_streamed = self.play or self.timings or self.noisy
        if self.out_dir and is_streamed:
            raise click.UsageError(
                "Chapters are only written. Leave out --play, --timings and --noise."
            )
        is_m4b = (
            self.output and self.output.suffix.lower() == ".m4b" and self.format in (None, "m4b")
        )
        return self.output if is_m4b and not (is_streamed or is_ssml) else self.out_dir

    def check(self, *, as_json: bool) -> None:
        if (self.output and self.out_dir) or not (self.output or self.out_dir or self.play):
            raise click.UsageError("Give one of -o OUT.wav, -o -, --out-dir D and --play.")
        if self.output == PIPE and (as_json or sys.stdout.isatty()):
            raise click.UsageError("-o - writes audio, so send it to a pipe, without --json.")
        if self.timings and self.timings.suffix.lower() not in (".json", ".textgrid", ".vtt"):
            raise click.UsageError("End the name of --timings in .json, .TextGrid or .vtt.")
        if self.timings and self.out_dir and self.timings.suffix.lower() != ".json":
            raise click.UsageError("Only JSON times several files. End --timings in .json.")


class Speaker:
    """Sends one voice's texts to the outputs. The timings are written by `finish`."""

    def __init__(self, voice: "Voice", outputs: Outputs) -> None:
        self._voice, self._outputs, self._timings = voice, outputs, None
        if outputs.timings:
            from ..export.timings import TimingsFile

            self._timings = TimingsFile(outputs.timings)

    def say(self, text: "Text", path: Path | None, controls: dict[str, Any]) -> float:
        """Return the seconds. With no ``path``, the speech is only played."""
        from ..export.targets import write_speech
        from ..voice.timings import Speech

        voice, outputs = self._voice, self._outputs
        target = sys.stdout.buffer if path == PIPE else path
        if outputs.noisy:
            file = None if path == PIPE else path
            speech = iter([outputs.noisy.speak(voice, text, file, **controls)])
        elif self._timings:
            speech = voice.timed(text, **controls)
        else:
            speech = map(Speech, voice.stream(text, **controls))
        blocks: Iterator[Floats] = (block.samples for block in speech)
        if self._timings:
            blocks = self._timings.heard(str(path or ""), speech, voice.rate_hz)
        if outputs.play:
            from ..core.playback import play_blocks

            blocks = play_blocks(blocks, voice.rate_hz)
        if target:
            return write_speech(blocks, target, voice.rate_hz, outputs.format)
        if not (n_samples := sum(map(len, blocks))):
            raise NothingToSayError
        return n_samples / voice.rate_hz

    def finish(self) -> None:
        if self._timings:
            self._timings.write()
