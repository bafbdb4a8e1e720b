"""The command that speaks."""

import json
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

from .. import api
from ..core.errors import InputError, NothingToSayError
from ..core.files import write_atomically
from ..core.textfile import decode_text, numbered_lines, read_text
from ..dsp.prosody import SPEECH_RATE_METHODS
from .console import JSON, PATH, QUIET, Console, counted, typed
from .conversation import conversation_options
from .expression import expression_options
from .noise import noise_options, noisy_writer
from .prosody import RATE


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
@click.option("--print-text", is_flag=True, help="Print the words with any fillers; do not speak.")
@RATE
@click.option(
    "--rate-method",
    type=click.Choice(SPEECH_RATE_METHODS),
    help=f"[default: {SPEECH_RATE_METHODS[0]}; for a units voice, wsola]",
)
@click.option("--fast", type=PATH, metavar="VOICE", help="Move durations towards this voice's.")
@click.option("--towards", type=PATH, metavar="VOICE", help="Speak between VOICE and this one.")
@click.option(
    "--strength", type=click.FloatRange(0, 1), metavar="S", help="0 is VOICE, and 1 the other."
)
@click.option("--towards-text", metavar="TEXT", help="What the other says, if its words differ.")
@click.option("--switches", type=PATH, metavar="FILE", help="Word pairs that never blend.")
@click.option("--expanded", is_flag=True, help="Pair the two voices by frames, not by states.")
@click.option(
    "--clarity", type=click.FloatRange(-1, 1), metavar="C", help="-1 mumbles, and 1 is clearest."
)
@expression_options
@conversation_options
@noise_options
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
    timings: Path | None,
    quiet: bool,
    as_json: bool,
    **controls: Any,
) -> None:
    """Speak TEXT, a file, standard input, or a prompt of a domain."""
    n_sources = sum(source is not None for source in (text, file, prompt))
    if n_sources > 1:
        raise click.UsageError("Give only one of TEXT, -f FILE and --prompt NAME.")
    if prompt is None and (domain or slots):
        raise click.UsageError("--domain and --slot need --prompt NAME.")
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
    console = Console(quiet, as_json)
    noisy = noisy_writer(controls, console, is_batch=out_dir is not None)
    controls = _prepared(controls, console)
    voice = api.load_voice(voice_path)
    text = (
        _text(text, file, console)
        if prompt is None
        else voice.prompt_text(typed(prompt, "--prompt"), slots, domain=domain)
    )
    if print_text:
        text = voice.spoken_text(text, **controls).rstrip("\n")
        console.show({"text": text}, [text], is_summary=False)
        return
    texts = _lines(text, out_dir) if out_dir else {output or Path("-"): text}
    # Whatever would be refused is refused before any file is written.
    if controls["strict"] and out_dir:
        next(voice.stream("\n\n".join(texts.values()), **controls), None)
    units = [
        {"file": str(path), **unit._asdict()}
        for path, words in texts.items()
        for unit in (voice.units(words, **controls) if timings else ())
    ]
    write = partial(noisy.write, voice) if noisy else voice.write
    if out_dir:
        written = _say_lines(write, texts, controls, console)
    else:
        target = sys.stdout.buffer if str(output) == "-" else str(output)
        written = {Path(str(output)): write(text, target, **controls)}
    if timings:
        rows = ",\n".join(json.dumps(unit, ensure_ascii=False) for unit in units)
        write_atomically(timings, f'{{"units": [\n{rows}\n]}}\n', durable=False)
    result = {"files": list(written), "seconds": round(sum(written.values()), 3)}
    console.show(result | ({"in_noise": noisy.summaries} if noisy else {}), [])


def _prepared(controls: dict[str, Any], console: Console) -> dict[str, Any]:
    """Other voices are loaded once, however many lines there are."""
    of_blend = ("strength", "towards_text", "switches")
    if controls["towards"] and controls["strength"] is None:
        raise click.UsageError("--towards needs --strength, from 0 to 1.")
    is_asked = controls["expanded"] or any(controls[name] is not None for name in of_blend)
    if is_asked and not controls["towards"]:
        raise click.UsageError(
            "--strength, --towards-text, --switches and --expanded need --towards VOICE."
        )
    if controls["towards_text"] is not None:
        controls["towards_text"] = typed(controls["towards_text"], "--towards-text", console)
    return controls | {k: api.load_voice(controls[k]) for k in ("towards", "fast") if controls[k]}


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
    write: Callable[..., float], lines: dict[Path, str], controls: dict[str, Any], console: Console
) -> dict[Path, float]:
    others: list[str | None] = [None] * len(lines)
    if controls["towards_text"] is not None:
        others = [line for _, line in numbered_lines(controls["towards_text"])]
        if len(others) != len(lines):
            raise InputError(
                f"The text has {counted(len(lines), 'line')} and --towards-text {len(others)}. "
                "Give it a line for each."
            )
    written = {}
    tracked = console.track(lines.items(), label="say", total=len(lines))
    for (path, line), other in zip(tracked, others, strict=True):
        controls["towards_text"] = other
        try:
            written[path] = write(line, path, **controls)
        except NothingToSayError:
            console.remark(f"Line {int(path.stem)} has no word to say, so there is no {path.name}.")
    if not written:
        raise InputError("The text has no word to say. Give some words.")
    return written
