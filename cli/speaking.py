"""The commands that speak with a voice, and describe it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .. import api
from ..core.errors import InputError, NothingToSayError, SsmlError
from ..core.textfile import lines_by_stem, numbered_lines
from ..core.threads import start_with_one_blas_thread
from ..text.documents.reader import PLAIN, markup_of, parse_document
from ..voice.controls.table import CONTROLS, VOICE, require_leader
from .console import (
    CONSOLE,
    JOBS,
    PATH,
    Console,
    decode_argument,
    plural,
    read_input,
)
from .controls import control_options, parse_pairs
from .noise import noise_options, noisy_speaker
from .outputs import PIPE, Outputs, Speaker, output_options

if TYPE_CHECKING:
    from ..api._speech import Text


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
@click.option("--print-words", is_flag=True, help="Print each sentence as it would be said.")
@click.option("--print-guesses", is_flag=True, help="Print the guessed words, as a lexicon.")
@JOBS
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
    print_words: bool,
    print_guesses: bool,
    **controls: Any,
) -> None:
    """Speak TEXT, a file, standard input, or a prompt of a domain.

    The file may be plain text, Markdown, HTML or EPUB. VOICE is a .voice file, or `default` for
    the one that comes with Voicewright.
    """
    start_with_one_blas_thread()
    n_sources = sum(source is not None for source in (text, file, prompt))
    if n_sources > 1:
        raise click.UsageError("Give only one of TEXT, -f FILE and --prompt NAME.")
    if prompt is None and (domain or slots):
        raise click.UsageError("--domain and --slot need --prompt NAME.")
    outputs = Outputs.taken_from(controls)
    outputs.noisy = noisy_speaker(controls, console, is_batch=outputs.out_dir is not None)
    asked = {"text": print_text, "words": print_words, "guesses": print_guesses}
    printed = [name for name, is_asked in asked.items() if is_asked]
    if len(printed) > 1:
        raise click.UsageError("Give only one of --print-text, --print-words and --print-guesses.")
    if printed and outputs:
        raise click.UsageError(
            f"--print-{printed[0]} writes no audio. Leave out -o, --out-dir, --play and --timings."
        )
    if not printed:
        outputs.check(as_json=console.as_json)
    if prompt is not None and controls["ssml"]:
        raise click.UsageError("A prompt is plain text. Leave out --ssml.")
    if not n_sources and sys.stdin.isatty():
        raise click.UsageError("Give TEXT, -f FILE, or text on standard input.")
    controls = _load_other_voices(controls, console)
    voice = api.load_voice(voice_path, jobs=console.jobs)
    if prompt is not None:
        text = voice.prompt_text(decode_argument(prompt, "--prompt"), slots, domain=domain)
    elif text is not None:
        text = decode_argument(text, "TEXT", console)
    script = _read_file(file, controls, console) if text is None else text
    is_by_line = bool(outputs.out_dir) and isinstance(script, str)
    if not (is_by_line and controls["ssml"]):
        with _locate_ssml_errors(file):
            for remark in voice.remarks(script, **controls):
                console.remark(remark)
    if printed:
        _print(printed[0], voice, script, controls, console)
        return
    if not is_by_line and (target := outputs.book(is_ssml=controls["ssml"])):
        chapters = voice.write_book(
            script, target, format=outputs.format or "wav", progress=console, **controls
        )
        seconds = sum(own.end_s - own.start_s for own in chapters)
        files = list(dict.fromkeys(own.file for own in chapters))
        console.show({"files": files, "seconds": round(seconds, 3), "chapters": chapters}, [])
        return
    speaker = Speaker(voice, outputs)
    if outputs.out_dir and isinstance(script, str):
        lines = _lines(script, outputs.out_dir, outputs.format or "wav")
        # Whatever would be refused is refused before any file is written.
        if controls["strict"] and not controls["ssml"]:
            next(voice.stream("\n\n".join(lines.values()), **controls), None)
        written = _say_lines(speaker, lines, file, controls, console)
        files, seconds = list(written), sum(written.values())
    else:
        files = [outputs.output] if outputs.output else []
        with _locate_ssml_errors(file):
            seconds = speaker.say(script, outputs.output, controls)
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


def _read_file(file: Path | None, controls: dict[str, Any], console: Console) -> "Text":
    """Plain text and SSML stay as they are."""
    markup = controls["markup"] or (markup_of(file) if file else None)
    if controls["ssml"] or markup in (None, PLAIN):
        return read_input(file, console)
    if file and file != PIPE:
        return api.read_document(file, markup=markup, progress=console)
    return parse_document(read_input(file, console), markup)


def _print(
    what: str, voice: "api.Voice", text: "Text", controls: dict[str, Any], console: Console
) -> None:
    if what == "guesses":
        words = voice.guessed_words(text, **controls)
        lines = (f"{own.word}\t{own.phones}\t# {own.times}" for own in words)
        console.show({"words": words}, lines, is_summary=False)
    elif what == "words":
        sentences = voice.spoken_words(text, **controls)
        listed = list(sentences) if console.as_json else []
        console.show({"sentences": listed}, sentences, is_summary=False)
    else:
        plain = text if isinstance(text, str) else "\n\n".join(own.text for own in text.blocks())
        plain = voice.spoken_text(plain, **controls).rstrip("\n")
        console.show({"text": plain}, [plain], is_summary=False)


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
