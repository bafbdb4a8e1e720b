"""The commands that speak with a voice, and describe it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from .. import api
from ..core.errors import InputError, NothingToSayError, SsmlError
from ..core.textfile import lines_by_stem, numbered_lines
from ..voice.controls.table import CONTROLS, VOICE, require_leader
from .console import (
    CONSOLE,
    PATH,
    Console,
    decode_argument,
    plural,
    read_input,
)
from .controls import control_options, parse_pairs
from .noise import noise_options, noisy_speaker
from .outputs import PIPE, Outputs, Speaker, output_options


@click.command()
@click.argument("voice_path", metavar="VOICE", type=PATH)
@click.argument("text", required=False)
@click.option("-f", "--file", type=PATH, metavar="FILE", help="Read the text from a file.")
@output_options
@click.option("--domain", metavar="FILE", help="Of --prompt, or `hotel`.  [default: the voice's]")
@click.option("--prompt", metavar="NAME", help="Speak this prompt of the domain.")
@click.option(
    "--slot", "slots", multiple=True, metavar="KEY=VALUE", callback=parse_pairs, help="Fill a slot."
)
@click.option("--print-text", is_flag=True, help="Print the words with any fillers; do not speak.")
@control_options()
@noise_options
@CONSOLE
def say(
    console: Console,
    voice_path: Path,
    text: str | None,
    file: Path | None,
    domain: str | None,
    prompt: str | None,
    slots: dict[str, str],
    print_text: bool,
    **controls: Any,
) -> None:
    """Speak TEXT, a file, standard input, or a prompt of a domain.

    VOICE is a .voice file, or `default` for the one that comes with Voicewright.
    """
    n_sources = sum(source is not None for source in (text, file, prompt))
    if n_sources > 1:
        raise click.UsageError("Give only one of TEXT, -f FILE and --prompt NAME.")
    if prompt is None and (domain or slots):
        raise click.UsageError("--domain and --slot need --prompt NAME.")
    outputs = Outputs.taken_from(controls)
    outputs.noisy = noisy_speaker(controls, console, is_batch=outputs.out_dir is not None)
    if print_text and outputs:
        raise click.UsageError(
            "--print-text writes no audio. Leave out -o, --out-dir, --play and --timings."
        )
    if not print_text:
        outputs.check(as_json=console.as_json)
    if prompt is not None and controls["ssml"]:
        raise click.UsageError("A prompt is plain text. Leave out --ssml.")
    if not n_sources and sys.stdin.isatty():
        raise click.UsageError("Give TEXT, -f FILE, or text on standard input.")
    controls = _load_other_voices(controls, console)
    voice = api.load_voice(voice_path)
    text = (
        _text(text, file, console)
        if prompt is None
        else voice.prompt_text(decode_argument(prompt, "--prompt"), slots, domain=domain)
    )
    if print_text:
        text = voice.spoken_text(text, **controls).rstrip("\n")
        console.show({"text": text}, [text], is_summary=False)
        return
    speaker = Speaker(voice, outputs)
    if outputs.out_dir:
        lines = _lines(text, outputs.out_dir, outputs.format or "wav")
        # Whatever would be refused is refused before any file is written.
        if controls["strict"] and not controls["ssml"]:
            next(voice.stream("\n\n".join(lines.values()), **controls), None)
        written = _say_lines(speaker, lines, file, controls, console)
        files, seconds = list(written), sum(written.values())
    else:
        files = [outputs.output] if outputs.output else []
        with _locate_ssml_errors(file):
            seconds = speaker.say(text, outputs.output, controls)
    speaker.finish()
    in_noise = {"in_noise": outputs.noisy.summaries} if outputs.noisy else {}
    console.show({"files": files, "seconds": round(seconds, 3), **in_noise}, [])


@click.command()
@click.argument("voice_path", metavar="VOICE", type=PATH)
@CONSOLE
def info(console: Console, voice_path: Path) -> None:
    """Print a voice's language, kind, speech, licence and controls."""
    voice = api.describe_voice(voice_path)
    speech = f"{voice.speech_seconds / 60:.1f} min in {plural(voice.utterances, 'utterance')}"
    speech = speech if voice.utterances else "not stated"
    rows = [
        ("Speaker", voice.speaker),
        ("Language", voice.language),
        ("Kind", f"{voice.kind}, at {voice.rate_hz} Hz"),
        ("Speech", speech),
        ("Credit", voice.credit),
        ("Licence", voice.licence),
        *(
            (own.role.capitalize(), ". ".join(filter(None, (own.credit, own.licence))))
            for own in voice.sources
        ),
        ("Controls", " ".join(voice.controls)),
    ]
    lines = (f"{name + ':':<9} {value or 'not stated'}" for name, value in rows)
    console.show(voice, lines, is_summary=False)


@contextmanager
def _locate_ssml_errors(file: Path | None, n_lines_before: int = 0) -> Iterator[None]:
    """Name the file, and the line in it, of a fault in SSML."""
    try:
        yield
    except SsmlError as error:
        line, fault = error.args[0] + n_lines_before, error.args[1]
        if file and file != PIPE:
            raise InputError(f"{file}:{line}: {fault}") from None
        raise SsmlError(line, fault) from None


def _load_other_voices(controls: dict[str, Any], console: Console) -> dict[str, Any]:
    """Other voices are loaded once, however many lines there are."""
    if controls["towards"] and controls["strength"] is None:
        raise click.UsageError("--towards needs --strength, from 0 to 1.")
    try:
        require_leader(controls, "towards")
    except InputError as error:
        raise click.UsageError(str(error)) from None
    if controls["towards_text"] is not None:
        controls["towards_text"] = decode_argument(
            controls["towards_text"], "--towards-text", console
        )
    controls["voices"] = {name: api.load_voice(path) for name, path in controls["voices"].items()}
    others = (name for name, row in CONTROLS.items() if row.form == VOICE and controls[name])
    return controls | {name: api.load_voice(controls[name]) for name in others}


def _text(text: str | None, file: Path | None, console: Console) -> str:
    return read_input(file, console) if text is None else decode_argument(text, "TEXT", console)


def _lines(text: str, folder: Path, ending: str) -> dict[Path, str]:
    return {folder / f"{stem}.{ending}": line for stem, line in lines_by_stem(text).items()}


def _say_lines(
    speaker: Speaker,
    lines: dict[Path, str],
    file: Path | None,
    controls: dict[str, Any],
    console: Console,
) -> dict[Path, float]:
    others: list[str | None] = [None] * len(lines)
    if controls["towards_text"] is not None:
        others = [line for _, line in numbered_lines(controls["towards_text"])]
        if len(others) != len(lines):
            raise InputError(
                f"The text has {plural(len(lines), 'line')} and --towards-text {len(others)}. "
                "Give it a line for each."
            )
    written = {}
    tracked = console.track(lines.items(), label="say", total=len(lines))
    for (path, line), other in zip(tracked, others, strict=True):
        controls["towards_text"] = other
        try:
            with _locate_ssml_errors(file, int(path.stem) - 1):
                written[path] = speaker.say(line, path, controls)
        except NothingToSayError:
            console.remark(f"Line {int(path.stem)} has no word to say, so there is no {path.name}.")
    if not written:
        raise NothingToSayError
    return written
