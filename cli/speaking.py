"""The command that speaks."""

import os
import sys
from pathlib import Path

import click

from .. import api
from ..core.errors import InputError, NothingToSayError
from ..core.textfile import decode_text, numbered_lines, read_text
from .console import JSON, PATH, QUIET, Console


def _slots(_context: object, _option: object, values: tuple[str, ...]) -> dict[str, str]:
    slots = {}
    for written in values:
        key, sign, value = (part.strip() for part in written.partition("="))
        if not (key and sign):
            raise click.BadParameter(f"write `{written}` as KEY=VALUE, such as nights=3.")
        if key in slots:
            raise click.BadParameter(f"`{key}` is given twice. Keep one.")
        slots[key] = value
    return slots


@click.command()
@click.argument("voice_path", metavar="VOICE", type=PATH)
@click.argument("text", required=False)
@click.option("-f", "--file", type=PATH, metavar="FILE", help="Read the text from a file.")
@click.option("-o", "--output", type=PATH, metavar="OUT.wav", help="A WAV file, or - for a pipe.")
@click.option("--out-dir", type=PATH, metavar="D", help="Write 0001.wav for line 1, and so on.")
@click.option("--domain", metavar="FILE", help="The dialogue that --prompt is from, or `hotel`.")
@click.option("--prompt", metavar="NAME", help="Speak this prompt of the domain.")
@click.option(
    "--slot", "slots", multiple=True, metavar="KEY=VALUE", callback=_slots, help="Fill a slot."
)
@click.option("--print-text", is_flag=True, help="Print the prompt's words, and do not speak.")
@QUIET
@JSON
def say(
    voice_path: Path,
    text: str | None,
    file: Path | None,
    output: Path | None,
    out_dir: Path | None,
    domain: str | None,
    prompt: str | None,
    slots: dict[str, str],
    print_text: bool,
    quiet: bool,
    as_json: bool,
) -> None:
    """Speak TEXT, a file, standard input, or a prompt of a domain."""
    n_sources = sum(source is not None for source in (text, file, prompt))
    if n_sources > 1:
        raise click.UsageError("Give only one of TEXT, -f FILE and --prompt NAME.")
    if prompt is None and (domain or slots or print_text):
        raise click.UsageError("--domain, --slot and --print-text need --prompt NAME.")
    if prompt is not None and not domain:
        raise click.UsageError("--prompt needs --domain FILE.")
    if print_text and (output or out_dir):
        raise click.UsageError("--print-text writes no audio. Leave out -o and --out-dir.")
    if not print_text and (output is None) == (out_dir is None):
        raise click.UsageError("Give one of -o OUT.wav, -o - and --out-dir D.")
    if str(output) == "-" and (as_json or sys.stdout.isatty()):
        raise click.UsageError("-o - writes audio, so send it to a pipe, without --json.")
    if not n_sources and sys.stdin.isatty():
        raise click.UsageError("Give TEXT, -f FILE, or text on standard input.")
    console, voice = Console(quiet, as_json), api.load_voice(voice_path)
    if domain and prompt is not None:
        text = _prompt_text(voice, domain, prompt, slots)
    else:
        text = _text(text, file, console)
    if print_text:
        console.show({"text": text}, [text], is_summary=False)
        return
    if out_dir:
        written = _say_lines(voice, text, out_dir, console)
    elif output and str(output) != "-":
        written = {output: voice.write(text, output)}
    else:
        voice.write(text, sys.stdout.buffer)
        return
    console.show({"files": list(written), "seconds": round(sum(written.values()), 3)}, [])


def _prompt_text(voice: "api.Voice", domain: str, prompt: str, slots: dict[str, str]) -> str:
    from ..text.domain import load_domain
    from ..text.language import load_language

    return load_domain(domain, load_language(voice.language)).text(prompt, slots)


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
