"""Commands that run stages."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from .. import api
from .console import PATH, Console, corpus_command, format_command, plural
from .corpus import PRUNE, TRANSCRIPTS

if TYPE_CHECKING:
    from ..pipeline.build import BuildResult

VOICE = click.option(
    "--voice", default="hsmm", show_default=True, metavar="NAME", help="A recipe, such as neural."
)
SPEAKER = click.option("--speaker", metavar="NAME", help="Whose voice, if there are several.")
BASE = click.option(
    "--base", type=PATH, metavar="VOICE", help="Adapt this voice to the speaker, or `none`."
)
MINUTES = click.option(
    "--minutes", type=float, metavar="M", help="Train a neural voice for about so long."
)


@corpus_command
@click.option("--from", "source", type=PATH, metavar="SOURCE", help="Recordings to ingest first.")
@TRANSCRIPTS
@click.option("--language", metavar="L", help="Of a new corpus. [default: en-us]")
@VOICE
@SPEAKER
@BASE
@MINUTES
@PRUNE
def build(console: Console, directory: Path, **choices: Any) -> None:
    """Go from recordings to a voice, running only what is stale."""
    if choices["transcripts"] and not choices["source"]:
        raise click.UsageError("--transcripts needs --from.")
    result = api.build(directory, **choices, **console.options)
    console.show(result, _summary(result, _next_step(directory, choices["speaker"])))


@corpus_command
def align(console: Console, directory: Path) -> None:
    """Find the words and phones in each recording, as TextGrids."""
    result = api.align(directory, **console.options)
    console.show(result, [*_summary(result), f"The TextGrids are in {directory / 'alignments'}."])


@corpus_command
def features(console: Console, directory: Path) -> None:
    """Analyse spectrum, pitch and aperiodicity."""
    result = api.features(directory, **console.options)
    console.show(result, _summary(result))


@corpus_command
@VOICE
@SPEAKER
@BASE
@MINUTES
def train(console: Console, directory: Path, **choices: Any) -> None:
    """Train a voice."""
    result = api.train(directory, **choices, **console.options)
    console.show(result, _summary(result))


def _summary(result: "BuildResult", next_step: Iterable[str] = ()) -> Iterator[str]:
    """Scripts take the last line for the command that speaks."""
    for stage in result.stages:
        for source, reason in stage.left_out:
            yield f"Left out by {stage.name}: {source}: {reason}"
    for stage in result.stages:
        counts = f"{stage.computed:>6,} computed {stage.reused:>6,} reused"
        yield f"{stage.name:<9}{counts} {len(stage.left_out):>5,} left out {stage.seconds:>7.1f} s"
    yield from next_step
    if result.voice:
        speech = f"{plural(result.utterances, 'utterance')} ({result.speech_seconds / 60:.1f} min)"
        made = "Made" if result.stages[-1].computed else "Up to date:"
        yield f"{made} {result.voice} from {speech}, with {result.held_out:,} held out. To hear it:"
        yield "  " + format_command(
            ["voicewright", "say", str(result.voice), "Hello.", "-o", "hello.wav"]
        )


def _next_step(directory: Path, speaker: str | None) -> Iterator[str]:
    target = [str(directory), *(["--speaker", speaker] if speaker else [])]
    if click.get_current_context().get_parameter_source("voice") == ParameterSource.DEFAULT:
        yield "A neural voice sounds better, above all from a few minutes of speech. To make one:"
        yield "  " + format_command(["voicewright", "build", *target, "--voice", "neural"])
    else:
        yield "To learn whether more recording would help, and which lines:"
        yield "  " + format_command(["voicewright", "advise", *target])
