"""Commands that make a corpus, fill it, and hand it or its voice on."""

from pathlib import Path
from typing import Any

import click

from .. import api
from .console import (
    DIRECTORY,
    PATH,
    QUIET,
    Console,
    corpus_command,
    format_command,
    plural,
    read_input,
)
from .controls import control_options

TRANSCRIPTS = click.option(
    "--transcripts",
    type=PATH,
    metavar="FILE",
    help="The list of transcripts or the script, if it lies elsewhere.",
)
PRUNE = click.option("--prune", is_flag=True, help="Drop the utterances that the source has lost.")


@click.command()
@DIRECTORY
@click.option("--language", default="en-us", show_default=True, help="A code, or a language file.")
@QUIET
def init(directory: Path, language: str, quiet: bool) -> None:
    """Make an empty corpus."""
    api.init(directory, language=language)
    following = format_command(["voicewright", "ingest", str(directory), "SOURCE"])
    Console(quiet).show({}, [f"Made {directory}. Add recordings with: {following}"])


@corpus_command
@click.argument("source", type=PATH)
@click.option(
    "--layout",
    metavar="NAME",
    help="ljspeech, piper, festvox, kaldi, lhotse, common-voice, vctk, libritts, table, jsonl, "
    "prompts, script or folder. [default: detect]",
)
@TRANSCRIPTS
@click.option(
    "--encoding", metavar="E", help="Of the transcripts, such as cp1250. [default: detect]"
)
@click.option("--speaker", metavar="NAME", help="Put every recording under this speaker.")
@click.option("--replace", is_flag=True, help="Allow retakes of most of a speaker's utterances.")
@click.option(
    "--spontaneous/--read", default=None, help="Whether it is talk.  [default: by its marks]"
)
@click.option(
    "--columns", metavar="ROLES", help="Of a list, such as text=2,speaker=3. [default: detect]"
)
@click.option("--tier", "tiers", multiple=True, metavar="NAME", help="A tier that holds speech.")
@click.option("--transcribe", is_flag=True, help="Have Whisper write the missing transcripts.")
@click.option("--model", metavar="NAME", help="Whisper's size, name or folder. [default: small]")
@click.option("--like", type=PATH, metavar="SAMPLE", help="Transcribe only this recording's voice.")
@PRUNE
@click.option(
    "--verify/--no-verify", default=True, help="Stop if the words cannot be the speech. [default]"
)
def ingest(console: Console, directory: Path, source: Path, **choices: Any) -> None:
    """Copy recordings and transcripts into a corpus."""
    result = api.ingest(directory, source, **choices, **console.options)
    for name, reason in result.rejected:
        console.remark(f"Left out {name}: {reason}")
    summary = (
        f"Read {source} as {result.layout}: {plural(result.accepted, 'recording')} "
        f"({result.added:,} new, {result.replaced:,} replacing a take), "
        f"{len(result.rejected):,} left out."
    )
    console.show(result, [summary])


@corpus_command
@click.argument("target", metavar="OUT", type=PATH)
@click.option(
    "--to",
    required=True,
    metavar="FORMAT",
    help="For a corpus: ljspeech, piper, festvox, kaldi, lhotse, mfa, hts, slf, textgrid or "
    "elan. For a voice: piper, sapi5, speech-dispatcher, htsvoice or htslabels.",
)
@click.option("--speaker", metavar="NAME", help="Export only this speaker.")
@click.option("--conditioned", is_flag=True, help="Trim, level and clean as `condition` says.")
@click.option(
    "-f", "--file", type=PATH, metavar="FILE", help="The text of htslabels; - for a pipe."
)
@control_options("effort", "pitch", "clarity", "style")
def export(
    console: Console, directory: Path, target: Path, file: Path | None, **choices: Any
) -> None:
    """Write a corpus or a voice in another tool's format."""
    text = read_input(file, console) if file else None
    count = api.export(directory, target, text=text, **choices, **console.options)
    noun = "utterance" if directory.is_dir() else "file"
    lines = [f"Wrote {plural(count, noun)} to {target}."]
    if choices["to"] == "speech-dispatcher":
        lines.append(f"Install it with: {format_command(['sh', str(target / 'install.sh')])}")
    if choices["to"] == "sapi5":
        lines.append(f"Install it on Windows, as an administrator, with: {target / 'install.cmd'}")
    console.show({f"{noun}s": count}, lines)


export.params[0].metavar = "DIR|VOICE"
