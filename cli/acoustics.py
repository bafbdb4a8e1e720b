"""The commands of `measure` that analyse recordings."""

from collections.abc import Iterator
from dataclasses import astuple, fields
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any

import click

from .. import api
from ..core.tables import format_tsv
from .console import CONSOLE, JOBS, PATH, Console, plural
from .noise import SNR_RANGE

if TYPE_CHECKING:
    from ..measure.acoustics.summary import Acoustics

_MAX_NAMED = 12


@click.command()
@click.argument("paths", metavar="SPEECH...", nargs=-1, required=True, type=PATH)
@click.option("--noise", required=True, type=PATH, metavar="FILE", help="Looped if it is short.")
@click.option("--snr", type=SNR_RANGE, metavar="DB", help="[default: the files' own levels]")
@click.option("--segmental", is_flag=True, help="Take the SNR as a mean over 20 ms segments.")
@CONSOLE
def intelligibility(console: Console, paths: tuple[Path, ...], noise: Path, **options: Any) -> None:
    """Score clean SPEECH in a noise by SII, extended SII, Dau, glimpses and STOI."""
    tracked = console.track(paths, label="intelligibility", total=len(paths))
    scores = [api.measure_intelligibility(path, noise, **options) for path in tracked]
    names = [field.name for field in fields(scores[0])]
    known = (
        [x for x in column if x is not None] for column in zip(*map(astuple, scores), strict=True)
    )
    mean = {name: round(fmean(x), 4) if x else None for name, x in zip(names, known, strict=True)}
    rows = [{"file": str(path)} | vars(own) for path, own in zip(paths, scores, strict=True)]
    shown = [*rows, {"file": "mean"} | mean] if len(rows) > 1 else rows
    console.show({"files": rows, "mean": mean}, _table(shown), is_summary=False)


@click.command()
@click.argument("paths", metavar="RECORDINGS...", nargs=-1, required=True, type=PATH)
@click.option("--alignments", type=PATH, metavar="D", help="The TextGrids.  [default: beside them]")
@click.option(
    "--by", type=click.Choice(["sentence", "word", "phone"]), help="Print a row for each of these."
)
@click.option("--language", metavar="L", help="Of the labels.  [default: the corpus's, or en-us]")
@click.option("--split-stress", is_flag=True, help="Keep stressed and unstressed vowels apart.")
@click.option("--vowel-plot", type=PATH, metavar="FILE.png", help="Draw the vowel space.")
@click.option("--source-plot", type=PATH, metavar="FILE.png", help="Draw the voice source.")
@JOBS
@CONSOLE
def acoustics(console: Console, paths: tuple[Path, ...], **options: Any) -> None:
    """Measure durations, pitch, spectra, vowels and voice source in files, folders or a corpus."""
    result = api.measure_acoustics(paths, jobs=console.jobs, progress=console, **options)
    if missing := result.unaligned:
        console.remark(f"With no TextGrid, measured only as wholes: {_some(missing)}")
    if unknown := result.unknown_labels:
        console.remark(f"Not phones of the language, so never taken for vowels: {_some(unknown)}")
    console.show(
        result, _table(result.rows) if options["by"] else _summary(result), is_summary=False
    )


def _table(rows: list[dict[str, Any]]) -> list[str]:
    cells = (["" if value is None else value for value in row.values()] for row in rows)
    lines = format_tsv(list(rows[0]), cells).split("\n")[:-1] if rows else []
    # R would read on from a bare quote to the next one, rows later.
    return ["\t".join(map(_quoted, line.split("\t"))) for line in lines]


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if '"' in cell else cell


def _summary(result: "Acoustics") -> Iterator[str]:
    yield f"{plural(result.files, 'file'):<20}{'mean':>10}{'95%':>10}{'sentences':>11}"
    for name, own in result.summary.items():
        margin = "" if own.margin is None else f"±{own.margin:g}"
        yield f"{name:<20}{own.mean:>10g}{margin:>10}{own.count:>11}"
    if result.vowel_area_hz2 is not None:
        yield f"{'vowel_area_hz2':<20}{result.vowel_area_hz2:>10}"


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _MAX_NAMED} more" if len(names) > _MAX_NAMED else ""
    return ", ".join(names[:_MAX_NAMED]) + more
