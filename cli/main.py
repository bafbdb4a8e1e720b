"""The `voicewright` command. A subcommand loads when it is named, and its library when it runs."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any, cast

import click

from ..core.errors import InputError
from .console import printable

_INTERRUPTED = 130
# Each command after its module, in the order in which a user meets them.
_SECTIONS = {
    "Start here": ["building.build", "speaking.say", "speaking.info"],
    "Gather recordings": [
        "corpus.init", "recording.select", "recording.record", "corpus.ingest", "recording.advise",
    ],
    "Build step by step": [
        "building.align", "measuring.check", "building.features", "building.train",
        "versions.status", "versions.version",
    ],
    "Judge a voice": [
        "evaluating.evaluate", "measuring.report", "listening.listen", "measuring.measure",
    ],
    "Put it to use": ["serving.serve", "corpus.export"],
    "Go further": [
        "language.language", "expression.effort", "expression.style", "conversation.disfluency",
        "signals.convert",
    ],
}  # fmt: skip
_HOMES = {
    name: module for row in _SECTIONS.values() for module, name in (own.split(".") for own in row)
}


class _Commands(Mapping[str, click.Command]):
    def __getitem__(self, name: str) -> click.Command:
        command: click.Command = getattr(import_module(f".{_HOMES[name]}", __package__), name)
        return command

    def __iter__(self) -> Iterator[str]:
        return iter(_HOMES)

    def __len__(self) -> int:
        return len(_HOMES)


class _Sections(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for heading, row in _SECTIONS.items():
            names = [own.partition(".")[2] for own in row]
            with formatter.section(heading):
                formatter.write_dl(
                    [(n.ljust(width), self.commands[n].get_short_help_str(200)) for n in names]
                )


@click.group(
    cls=_Sections,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    commands=cast(Any, _Commands()),
)
@click.version_option(package_name="voicewright")
def voicewright() -> None:
    """From recordings to a voice that speaks any text.

    \b
      voicewright say default "Hello there." --play
      voicewright build me --from recordings/ --voice neural
      voicewright say me/voices/neural.voice "This is my voice." -o me.wav
    """


def main() -> None:
    # At the usual 700, the collector walks the imported modules so often that it slows short runs.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    # A name that the terminal's code page lacks must not end the command.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        sys.exit(voicewright.main(prog_name="voicewright", standalone_mode=False))
    except click.ClickException as error:
        error.show()
        sys.exit(error.exit_code)
    except click.Abort:
        click.echo("Stopped. Run the command again to go on from here.", err=True)
        sys.exit(_INTERRUPTED)
    except InputError as error:
        sys.exit(f"Error: {printable(str(error))}")
    except OSError as error:
        place = f"{os.fsdecode(error.filename)}: " if error.filename else ""
        advice = "Check the path, its rights and the free space, then run the command again."
        sys.exit(f"Error: {printable(place)}{error.strerror or error}. {advice}")
