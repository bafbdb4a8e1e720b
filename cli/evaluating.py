"""The command that scores a voice."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import click

from .. import api
from ..core.errors import InputError, LimitError
from ..core.textfile import numbered_lines, read_text
from .console import PATH, Console, corpus_command


def _limits(_context: object, _option: object, values: tuple[str, ...]) -> dict[str, float]:
    limits = {}
    for name, _, number in (value.partition("=") for value in values):
        try:
            limits[name.strip()] = float(number)
        except ValueError:
            limits[name.strip()] = math.nan
        if not math.isfinite(limits[name.strip()]):
            raise click.BadParameter(f"give `{name}` a number, as in mcd=6.8.")
    return limits


_LIMIT: dict[str, Any] = {"multiple": True, "metavar": "SCORE=X", "callback": _limits}


@corpus_command
@click.option(
    "--voice", default="hsmm", show_default=True, metavar="NAME",
    help="A recipe, such as neural, or any voice file.",
)  # fmt: skip
@click.option("--word-errors", is_flag=True, help="Also ask a recogniser (the asr extra).")
@click.option("--opinion", is_flag=True, help="Also predict an opinion score (the mos extra).")
@click.option("--sentences", type=PATH, metavar="FILE", help="For those two, one a line.")
@click.option("--max", "maxima", help="Fail if a score is higher, as in mcd=6.8.", **_LIMIT)
@click.option("--min", "minima", help="Fail if a score is lower, as in opinion=3.8.", **_LIMIT)
@click.option("--against", type=PATH, metavar="OLD.voice", help="Fail if worse than this voice.")
@click.option(
    "--tolerance", "tolerance_percent", type=click.FloatRange(min=0), default=2.0,
    show_default=True, metavar="PERCENT", help="How much worse than --against is let pass.",
)  # fmt: skip
def evaluate(console: Console, directory: Path, sentences: Path | None, **choices: Any) -> None:
    """Score a voice on held-out utterances. DIR is a corpus, or a voice file."""
    texts = None
    if sentences:
        if not any(choices[name] for name in ("word_errors", "opinion", "maxima", "minima")):
            raise click.UsageError("--sentences needs --word-errors or --opinion.")
        texts = [line for _, line in numbered_lines(read_text(sentences, progress=console))]
        if not texts:
            raise InputError(f"{sentences}: is empty. Write a sentence on each line.")
    try:
        scores = api.evaluate(directory, sentences=texts, **choices, **console.options)
    except LimitError as error:
        console.show(error.scores, _table(error.scores), is_summary=False)
        raise
    console.show(scores, _table(scores), is_summary=False)


def _table(scores: Mapping[str, float | None]) -> Iterator[str]:
    from ..measure.distortion import SCORE_NAMES
    from ..measure.limits import OLD

    def cell(key: str) -> str:
        return f"{'-' if scores[key] is None else scores[key]:>8}" if key in scores else ""

    if any(key.startswith(OLD) for key in scores):
        yield f"{'New':>38}{'Old':>8}"
    yield from (
        f"{name:<30}{cell(k)}{cell(OLD + k)}" for k, name in SCORE_NAMES.items() if k in scores
    )
