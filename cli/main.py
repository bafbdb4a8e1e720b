"""The `voicewright` command. Subcommands import the library late, so that --help is instant."""

import atexit
import gc
import io
import os
import sys

import click

from ..core.errors import InputError
from . import (
    building,
    conversation,
    corpus,
    evaluating,
    expression,
    language,
    listening,
    measuring,
    recording,
    signals,
    speaking,
    versions,
)
from .console import printable

_INTERRUPTED = 130


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    commands=[
        building.build,
        speaking.say,
        corpus.init,
        recording.select,
        recording.record,
        corpus.ingest,
        building.align,
        measuring.check,
        building.features,
        building.train,
        versions.status,
        versions.version,
        evaluating.evaluate,
        measuring.report,
        corpus.export,
        signals.convert,
        expression.effort,
        expression.style,
        conversation.disfluency,
        measuring.measure,
        listening.listen,
        language.language,
    ],
)
@click.version_option(package_name="voicewright")
def voicewright() -> None:
    """From recordings to a voice that speaks any text.

    \b
      voicewright build my-voice --from recordings/
      voicewright say my-voice/voices/hsmm.voice "Hello there." -o hello.wav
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
