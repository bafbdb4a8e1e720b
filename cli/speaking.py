"""The command that speaks."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from .. import api
from ..core.errors import InputError, NothingToSayError, SsmlError
from ..core.textfile import lines_by_stem, numbered_lines
from ..dsp.prosody import SPEECH_RATE_METHODS
from .console import JSON, PATH, QUIET, Console, decode_argument, plural, read_input
from .controls import PITCH, RATE
from .conversation import conversation_options
from .expression import expression_options
from .noise import noise_options, noisy_writer
from .outputs import PIPE, Outputs, Speaker, output_options

_EXAMPLES = {"--slot": "nights=3", "--voice": "ann=ann.voice"}


def _pairs(_context: object, option: click.Parameter, values: tuple[str, ...]) -> dict[str, str]:
    pairs, example = {}, _EXAMPLES[option.opts[0]]
    for written in (decode_argument(value, option.opts[0]) for value in values):
        key, sign, value = (part.strip() for part in written.partition("="))
        if not (key and sign):
            raise click.BadParameter(f"write `{written}` as {option.metavar}, such as {example}.")
        if key in pairs:
            raise click.BadParameter(f"`{key}` is given twice. Keep one.")
        pairs[key] = value
    return pairs


@click.command()
@click.argument("voice_path", metavar="VOICE", type=PATH)
@click.argument("text", required=False)
@click.option("-f", "--file", type=PATH, metavar="FILE", help="Read the text from a file.")
@output_options
@click.option("--ssml", is_flag=True, help="Read the text as SSML.")
@click.option(
    "--voice", "voices", multiple=True, metavar="NAME=FILE", callback=_pairs,
    help="Offer another voice to the SSML.",
)  # fmt: skip
@click.option("--domain", metavar="FILE", help="Of --prompt, or `hotel`.  [default: the voice's]")
@click.option("--prompt", metavar="NAME", help="Speak this prompt of the domain.")
@click.option(
    "--slot", "slots", multiple=True, metavar="KEY=VALUE", callback=_pairs, help="Fill a slot."
)
@click.option("--print-text", is_flag=True, help="Print the words with any fillers; do not speak.")
@RATE
@PITCH
@click.option("--volume", type=float, metavar="DB", help="Louder or softer. From -60 to 20.")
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
@QUIET
@JSON
def say(
    voice_path: Path,
    text: str | None,
    file: Path | None,
    domain: str | None,
    prompt: str | None,
    slots: dict[str, str],
    print_text: bool,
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
    console, outputs = Console(quiet, as_json), Outputs.taken_from(controls)
    outputs.noisy = noisy_writer(controls, console, is_batch=outputs.out_dir is not None)
    if print_text and outputs:
        raise click.UsageError(
            "--print-text writes no audio. Leave out -o, --out-dir, --play and --timings."
        )
    if not print_text:
        outputs.check(as_json=as_json)
    if prompt is not None and controls["ssml"]:
        raise click.UsageError("A prompt is plain text. Leave out --ssml.")
    if not n_sources and sys.stdin.isatty():
        raise click.UsageError("Give TEXT, -f FILE, or text on standard input.")
    controls = _prepared(controls, console)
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
        with _placed_in(file):
            seconds = speaker.say(text, outputs.output, controls)
    speaker.finish()
    in_noise = {"in_noise": outputs.noisy.summaries} if outputs.noisy else {}
    console.show({"files": files, "seconds": round(seconds, 3), **in_noise}, [])


@contextmanager
def _placed_in(file: Path | None, n_lines_before: int = 0) -> Iterator[None]:
    """Name the file, and the line in it, of a fault in SSML."""
    try:
        yield
    except SsmlError as error:
        line, fault = error.args[0] + n_lines_before, error.args[1]
        if file and file != PIPE:
            raise InputError(f"{file}:{line}: {fault}") from None
        raise SsmlError(line, fault) from None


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
        controls["towards_text"] = decode_argument(
            controls["towards_text"], "--towards-text", console
        )
    controls["voices"] = {name: api.load_voice(path) for name, path in controls["voices"].items()}
    return controls | {k: api.load_voice(controls[k]) for k in ("towards", "fast") if controls[k]}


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
            with _placed_in(file, int(path.stem) - 1):
                written[path] = speaker.say(line, path, controls)
        except NothingToSayError:
            console.remark(f"Line {int(path.stem)} has no word to say, so there is no {path.name}.")
    if not written:
        raise NothingToSayError
    return written
