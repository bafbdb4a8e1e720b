"""The command that learns disfluency."""

from pathlib import Path
from typing import Any

import click

from .. import api
from .console import CONSOLE, PATH, Console, decode_argument, plural


@click.group()
def disfluency() -> None:
    """Learn where people hesitate."""


@disfluency.command()
@click.argument("transcripts", nargs=-1, required=True, type=PATH)
@click.option("--output", "-o", required=True, type=PATH, metavar="FILE.model")
@click.option(
    "--filler",
    "fillers",
    multiple=True,
    metavar="WORDS",
    help="Each to insert.  [default: English]",
)
@click.option(
    "--epochs",
    type=click.IntRange(min=0),
    default=6,
    show_default=True,
    help="Of the recurrent model. 0 needs no torch.",
)
@CONSOLE
def learn(
    console: Console, transcripts: tuple[Path, ...], fillers: tuple[str, ...], **rest: Any
) -> None:
    """Make a model for --disfluency-model, from TRANSCRIPTS that keep their fillers."""
    written = [decode_argument(own, "--filler") for own in fillers]
    result = api.learn_disfluency(transcripts, fillers=written, progress=console, **rest)
    found = plural(sum(result.fillers.values()), "filler")
    console.show(
        result, [f"Made {result.output} from {plural(result.words, 'word')}, with {found}."]
    )
