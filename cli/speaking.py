"""The command that speaks."""

import os
import sys
from pathlib import Path

import click

from .. import api
from ..core.errors import InputError, NothingToSayError
from ..core.textfile import decode_text, numbered_lines, read_text
from .console import JSON, PATH, QUIET, Console


@click.command()
@click.argument("voice_path", metavar="VOICE", type=PATH)
@click.argument("text", required=False)
@click.option("-f", "--file", type=PATH, metavar="FILE", help="Read the text from a file.")
@click.option("-o", "--output", type=PATH, metavar="OUT.wav", help="A WAV file, or - for a pipe.")
@click.option("--out-dir", type=PATH, metavar="D", help="Write 0001.wav for line 1, and so on.")
@QUIET
@JSON
def say(
    voice_path: Path,
    text: str | None,
    file: Path | None,
    output: Path | None,
    out_dir: Path | None,
    quiet: bool,
    as_json: bool,
) -> None:
    """Speak TEXT, a file, or standard input."""
    if text is not None and file:
        raise click.UsageError("Give TEXT or -f FILE, not both.")
    if (output is None) == (out_dir is None):
        raise click.UsageError("Give one of -o OUT.wav, -o - and --out-dir D.")
    if str(output) == "-" and (as_json or sys.stdout.isatty()):
        raise click.UsageError("-o - writes audio, so send it to a pipe, without --json.")
    if text is None and file is None and sys.stdin.isatty():
        raise click.UsageError("Give TEXT, -f FILE, or text on standard input.")
    console, voice = Console(quiet, as_json), api.load_voice(voice_path)
    text = _text(text, file, console)
    if out_dir:
        written = _say_lines(voice, text, out_dir, console)
    elif output and str(output) != "-":
        written = {output: voice.write(text, output)}
    else:
        voice.write(text, sys.stdout.buffer)
        return
    console.show({"files": list(written), "seconds": round(sum(written.values()), 3)}, [])


def _text(text: str | None, file: Path | None, console: Console) -> str:
    if text is not None:
        return decode_text(os.fsencode(text), name="TEXT", progress=console)
    if file and str(file) != "-":
        return read_text(file, progress=console)
    return decode_text(sys.stdin.buffer.read(), name="standard input", progress=console)


def _say_lines(voice: "api.Voice", text: str, folder: Path, console: Console) -> dict[Path, float]:
    lines, written = numbered_lines(text), {}
    digits = max(4, len(str(lines[-1][0]))) if lines else 4
    for number, line in console.track(lines, label="say", total=len(lines)):
        path = folder / f"{number:0{digits}}.wav"
        try:
            written[path] = voice.write(line, path)
        except NothingToSayError:
            console.remark(f"Line {number} has no word to say, so there is no {path.name}.")
    if not written:
        raise InputError("The text has no word to say. Give some words.")
    return written
