"""Commands that check and score."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .. import api
from ..core.tables import format_cell
from .acoustics import acoustics, intelligibility
from .console import JSON, PATH, Console, corpus_command, plural
from .signals import pitch

if TYPE_CHECKING:
    from ..measure.alignment import AlignmentScores
    from ..measure.fast_speech import FastSpeechScores


@corpus_command
def check(console: Console, directory: Path) -> None:
    """List likely faults in transcripts, labels and recordings, worst first."""
    result = api.check(directory, **console.options)
    lines = (f"{format_cell(f'{f.speaker}/{f.id}')}\t{f.kind}\t{f.detail}" for f in result.flags)
    console.show(result, lines, is_summary=False)
    console.remark(
        f"{plural(len(result.flags), 'flag')} in {plural(len(result.utterances), 'utterance')}. "
        f"The confidence of each word is in {result.report}."
    )


@corpus_command
def report(console: Console, directory: Path) -> None:
    """Write one HTML page about the recordings, the flags and the voices."""
    path = api.report(directory, **console.options)
    console.show({"report": path}, [str(path)])


@click.group(commands=[pitch, acoustics, intelligibility])
def measure() -> None:
    """Measure files outside a corpus."""


@measure.command()
@click.argument("reference", type=PATH)
@click.argument("test", type=PATH)
@click.option("--ignore", multiple=True, metavar="PHONE", help="Leave out of the phone error rate.")
@JSON
def alignment(reference: Path, test: Path, ignore: tuple[str, ...], as_json: bool) -> None:
    """Score the TextGrids in TEST against those in REFERENCE (files or folders)."""
    console = Console(as_json=as_json)
    scores = api.measure_alignment(reference, test, ignore=ignore)
    for path in scores.missing:
        console.remark(f"{path} has no namesake in {test}, and is not scored.")
    console.show(scores, _alignment_table(scores))


@measure.command("fast-speech")
@click.argument("normal", type=PATH)
@click.argument("fast", type=PATH)
@click.option("--language", default="en-us", show_default=True, metavar="L", help="Of the labels.")
@JSON
def fast_speech(normal: Path, fast: Path, language: str, as_json: bool) -> None:
    """Compare the TextGrids of FAST readings with those of NORMAL ones (files or folders)."""
    console = Console(as_json=as_json)
    scores = api.measure_fast_speech(normal, fast, language=language)
    if scores.missing:
        console.remark(f"{plural(len(scores.missing), 'file')} had no namesake in {fast}.")
    lines = [
        f"{plural(scores.files, 'file')}, at {scores.normal_syllables_per_s} and "
        f"{scores.fast_syllables_per_s} syllables a second",
        _error_line(scores),
        *(f"{name.title()}s are {n} times as fast" for name, n in scores.compression.items()),
    ]
    console.show(scores, lines)


@measure.command()
@click.argument("targets", metavar="[POINT]...", nargs=-1)
@click.option("--vowels", type=PATH, metavar="FILE.json", help="From `measure acoustics --json`.")
@click.option(
    "--rule",
    type=click.Choice(["shortest", "avoid", "tree", "linear", "jump"]),
    default="shortest",
    show_default=True,
)
@click.option("--clarity", type=click.FloatRange(-1, 1), default=0.0, metavar="C")
@click.option("--noise", type=click.FloatRange(0, 1), default=0.0, metavar="N")
@click.option("--seed", type=click.IntRange(min=0), default=0, metavar="N")
@click.option("--plot", type=PATH, metavar="FILE.png", help="Draw the zones and the path.")
@JSON
def trajectory(targets: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Simulate a path through POINTs in two dimensions: vowels, or eleven at random."""
    result = api.simulate_trajectory(targets, **options)
    lines = [
        f"Meant:    {' '.join(result.targets)}",
        f"Observed: {' '.join(result.observed)}",
        f"Length {result.length:g}, in {plural(result.steps, 'step')}",
    ]
    Console(as_json=as_json).show(result, lines)


def _alignment_table(scores: "AlignmentScores") -> Iterator[str]:
    yield f"{plural(scores.files, 'file'):<14}  mean error  within 10 ms   20 ms   50 ms"
    for name, tier in (("Phone edges", scores.phones), ("Word edges", scores.words)):
        shares = f"{tier.within_10_ms:>13}%{tier.within_20_ms:>7}%{tier.within_50_ms:>7}%"
        yield f"{name:<14}{tier.mean_ms:>9} ms{shares}"
    yield f"Phone boundaries within 20 ms, F-score: {scores.phone_f20}"
    yield _error_line(scores)


def _error_line(scores: "AlignmentScores | FastSpeechScores") -> str:
    return (
        f"Phone error rate: {scores.phone_error_rate}% ({scores.substitutions} substituted, "
        f"{scores.deletions} deleted, {scores.insertions} inserted)"
    )
