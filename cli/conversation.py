"""The options for conversational speech, and the command that learns disfluency."""

from pathlib import Path
from typing import Any

import click

from .. import api
from ..dsp.prosody import REDUCTION_METHODS
from .console import JSON, PATH, QUIET, Console, decode_argument, option_group, plural

_SHARE = click.FloatRange(0, 1)
conversation_options = option_group(
    click.option("--reduction", type=_SHARE, metavar="R", help="1 says every weak form."),
    click.option(
        "--reduction-method", type=click.Choice(REDUCTION_METHODS), help="[default: words]"
    ),
    click.option("--disfluency", type=_SHARE, metavar="D", help='Put in "uh", "um", "you know".'),
    click.option("--disfluency-model", type=PATH, metavar="FILE", help="From `disfluency learn`."),
    click.option(
        "--parses", type=PATH, multiple=True, metavar="FILE", help="For a voice that reads syntax."
    ),
)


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
@QUIET
@JSON
def learn(
    transcripts: tuple[Path, ...], fillers: tuple[str, ...], quiet: bool, as_json: bool, **rest: Any
) -> None:
    """Make a model for --disfluency-model, from TRANSCRIPTS that keep their fillers."""
    console, written = (
        Console(quiet, as_json),
        [decode_argument(own, "--filler") for own in fillers],
    )
    result = api.learn_disfluency(transcripts, fillers=written, progress=console, **rest)
    found = plural(sum(result.fillers.values()), "filler")
    console.show(
        result, [f"Made {result.output} from {plural(result.words, 'word')}, with {found}."]
    )
