"""Commands that work on single recordings."""

import re
import sys
from pathlib import Path
from typing import Any

import click

from .. import api
from ..dsp.prosody import LIKE_METHODS, RECORDING_RATE_METHODS
from .console import CONSOLE, PATH, Console, decode_argument, printable
from .controls import control_options


@click.command()
@click.argument("source", metavar="IN", type=PATH)
@click.argument("target", metavar="OUT", type=PATH)
@control_options("rate")
@click.option(
    "--rate-method",
    type=click.Choice(RECORDING_RATE_METHODS),
    default=RECORDING_RATE_METHODS[0],
    show_default=True,
    help="Drop and repeat pitch periods, or similar pieces of the waveform.",
)
@control_options("pitch", "effort", "codebooks", "extrapolate", "style")
@click.option("--like", type=PATH, metavar="AUDIO", help="Take the delivery of these same words.")
@click.option(
    "--like-method", type=click.Choice(LIKE_METHODS), help=f"[default: {LIKE_METHODS[0]}]"
)
@click.option(
    "--text", metavar="TEXT", help="The words, so that each phone is changed its own way."
)
@click.option("--language", default="en-us", metavar="L", show_default=True, help="Of --text.")
@CONSOLE
def convert(console: Console, source: Path, target: Path, **changes: Any) -> None:
    """Change a recording's rate, pitch, effort or style. OUT is an audio file, or - for a pipe."""
    piped = str(target) == "-"
    if piped and (console.as_json or sys.stdout.isatty()):
        raise click.UsageError("An OUT of - writes audio, so send it to a pipe, without --json.")
    if changes["text"] is not None:
        changes["text"] = decode_argument(changes["text"], "--text", console)
    output = sys.stdout.buffer if piped else target
    seconds = api.convert(source, output, progress=console, **changes)
    console.show({"file": target, "seconds": round(seconds, 3)}, [])


@click.command()
@click.argument("paths", metavar="AUDIO...", nargs=-1, required=True, type=PATH)
@click.option(
    "--floor", "floor_hz", type=float, metavar="HZ", help="The lowest pitch. [default: 55]"
)
@click.option(
    "--ceiling", "ceiling_hz", type=float, metavar="HZ", help="The highest pitch. [default: 650]"
)
@click.option(
    "--method",
    type=click.Choice(["combined", "graph", "praat"]),
    default="combined",
    show_default=True,
    help="The graph search, Praat's autocorrelation, or both.",
)
@CONSOLE
def pitch(console: Console, paths: tuple[Path, ...], **options: Any) -> None:
    """Print file, seconds and Hz every 5 ms, with 0 for unvoiced."""
    files = []
    for path in console.track(paths, label="pitch", total=len(paths)):
        track = api.measure_pitch(path, **options)
        seconds, hz = track.seconds.round(3).tolist(), track.hz.round(2).tolist()
        if console.as_json:
            files.append({"file": path, "seconds": seconds, "hz": hz})
        else:
            name = re.sub("[\t\n]", " ", printable(str(path)))
            click.echo(
                "\n".join(f"{name}\t{s:.3f}\t{f:g}" for s, f in zip(seconds, hz, strict=True))
            )
    console.show({"files": files}, [])
