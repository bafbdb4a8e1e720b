"""The command that speaks."""

import json
import sys
from pathlib import Path

import click

from .. import api
from ..core.errors import InputError, NothingToSayError
from ..core.files import write_atomically
from ..core.textfile import decode_text, numbered_lines, read_text
from .console import JSON, PATH, QUIET, Console, typed


def _slots(_context: object, _option: object, values: tuple[str, ...]) -> dict[str, str]:
    slots = {}
    for written in (typed(value, "--slot") for value in values):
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
@click.option("--domain", metavar="FILE", help="Of --prompt, or `hotel`.  [default: the voice's]")
@click.option("--prompt", metavar="NAME", help="Speak this prompt of the domain.")
@click.option(
    "--slot", "slots", multiple=True, metavar="KEY=VALUE", callback=_slots, help="Fill a slot."
)
@click.option("--print-text", is_flag=True, help="Print the prompt's words, and do not speak.")
@click.option("--strict", is_flag=True, help="Refuse a word that a units voice never recorded.")
@click.option("--timings", type=PATH, metavar="FILE.json", help="Where each unit is taken from.")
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
    strict: bool,
    timings: Path | None,
    quiet: bool,
    as_json: bool,
) -> None:
    """Speak TEXT, a file, standard input, or a prompt of a domain."""
    n_sources = sum(source is not None for source in (text, file, prompt))
    if n_sources > 1:
        raise click.UsageError("Give only one of TEXT, -f FILE and --prompt NAME.")
    if prompt is None and (domain or slots or print_text):
        raise click.UsageError("--domain, --slot and --print-text need --prompt NAME.")
    if timings and timings.suffix.lower() != ".json":
        raise click.UsageError("--timings writes JSON. End the name in .json.")
    if print_text and (output or out_dir or timings):
        raise click.UsageError(
            "--print-text writes no audio. Leave out -o, --out-dir and --timings."
        )
    if not print_text and (output is None) == (out_dir is None):
        raise click.UsageError("Give one of -o OUT.wav, -o - and --out-dir D.")
    if str(output) == "-" and (as_json or sys.stdout.isatty()):
        raise click.UsageError("-o - writes audio, so send it to a pipe, without --json.")
    if not n_sources and sys.stdin.isatty():
        raise click.UsageError("Give TEXT, -f FILE, or text on standard input.")
    console, voice = Console(quiet, as_json), api.load_voice(voice_path)
    text = (
        _text(text, file, console)
        if prompt is None
        else voice.prompt_text(typed(prompt, "--prompt"), slots, domain=domain)
    )
    if print_text:
        console.show({"text": text}, [text], is_summary=False)
        return
    texts = _lines(text, out_dir) if out_dir else {output or Path("-"): text}
    # Whatever would be refused is refused before any file is written.
    if strict and out_dir:
        next(voice.stream("\n\n".join(texts.values()), strict=True), None)
    units = [
        {"file": str(path), **unit._asdict()}
        for path, words in texts.items()
        for unit in (voice.units(words, strict=strict) if timings else ())
    ]
    if out_dir:
        written = _say_lines(voice, texts, strict, console)
    else:
        target = sys.stdout.buffer if str(output) == "-" else str(output)
        written = {Path(str(output)): voice.write(text, target, strict=strict)}
    if timings:
        rows = ",\n".join(json.dumps(unit, ensure_ascii=False) for unit in units)
        write_atomically(timings, f'{{"units": [\n{rows}\n]}}\n', durable=False)
    console.show({"files": list(written), "seconds": round(sum(written.values()), 3)}, [])


def _text(text: str | None, file: Path | None, console: Console) -> str:
    if text is not None:
        return typed(text, "TEXT", console)
    if file and str(file) != "-":
        return read_text(file, progress=console)
    return decode_text(sys.stdin.buffer.read(), name="standard input", progress=console)


def _lines(text: str, folder: Path) -> dict[Path, str]:
    lines = numbered_lines(text)
    digits = max(4, len(str(lines[-1][0]))) if lines else 4
    return {folder / f"{number:0{digits}}.wav": line for number, line in lines}


def _say_lines(
    voice: "api.Voice", lines: dict[Path, str], strict: bool, console: Console
) -> dict[Path, float]:
    written = {}
    for path, line in console.track(lines.items(), label="say", total=len(lines)):
        try:
            written[path] = voice.write(line, path, strict=strict)
        except NothingToSayError:
            console.remark(f"Line {int(path.stem)} has no word to say, so there is no {path.name}.")
    if not written:
        raise InputError("The text has no word to say. Give some words.")
    return written
