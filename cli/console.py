"""What all commands share: their options, and how they print."""

import dataclasses
import functools
import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from ..core.progress import SILENT, Progress

if TYPE_CHECKING:
    from ..api._corpus import Options

T = TypeVar("T")
Command = Callable[..., None]

PATH = click.Path(path_type=Path)
DIRECTORY = click.argument("directory", metavar="DIR", type=PATH)
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


@dataclasses.dataclass
class Console(Progress):
    """Results go to standard output. Remarks and bars go to standard error, bars on a terminal."""

    quiet: bool = False
    as_json: bool = False
    settings: dict[str, str] = dataclasses.field(default_factory=dict)
    jobs: int | None = None
    scheduler: str | None = None

    @property
    def options(self) -> "Options":
        return {
            "settings": self.settings,
            "jobs": self.jobs,
            "scheduler": self.scheduler,
            "progress": self,
        }

    def track(self, items: Iterable[T], *, label: str, total: int) -> Iterator[T]:
        if self.quiet or not total or not sys.stderr.isatty():
            return iter(items)
        from tqdm import tqdm

        return iter(tqdm(items, desc=label, total=total, leave=False, dynamic_ncols=True))

    def remark(self, message: str) -> None:
        if not self.quiet:
            click.echo(printable(message), err=True)

    def show(self, result: object, lines: Iterable[str], *, is_summary: bool = True) -> None:
        """Print the result as JSON, or as ``lines``. --quiet silences only a summary."""
        if self.as_json:
            click.echo(json.dumps(_plain(result)))
        elif not (self.quiet and is_summary):
            for line in lines:
                click.echo(printable(line))


def printable(text: str) -> str:
    """Keep a transcript or a file name from driving the terminal."""
    return _CONTROL_CHARACTERS.sub("\ufffd", text)


def format_command(words: list[str]) -> str:
    """Quote it for the user's shell. That of Windows knows no single quotes."""
    from shlex import join
    from subprocess import list2cmdline

    return list2cmdline(words) if sys.platform == "win32" else join(words)


def plural(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def option_group(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Return one decorator that adds these options, in this order."""

    def decorated(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorated


def pass_console(function: Command) -> Command:
    """Hand a command a `Console`, in place of the options that it is made from."""

    @functools.wraps(function)
    def run(**given: Any) -> None:
        own = {f.name: given.pop(f.name) for f in dataclasses.fields(Console) if f.name in given}
        function(console=Console(**own), **given)

    return run


def corpus_command(function: Command) -> click.Command:
    """Make a command whose first argument is a corpus, and hand it a `Console`."""
    command = click.command()(DIRECTORY(pass_console(function)))
    for option in (SET, JOBS, _SCHEDULER, QUIET, JSON):
        option(command)
    return command


def _assignments(_context: object, _option: object, values: tuple[str, ...]) -> dict[str, str]:
    for value in values:
        if "=" not in value:
            raise click.BadParameter(f"write `{value}` as KEY=VALUE, such as align.rules=false.")
    return {key.strip(): value.strip() for key, _, value in (v.partition("=") for v in values)}


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        return _plain(vars(value))
    if hasattr(value, "_asdict"):
        return _plain(value._asdict())
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return str(value) if isinstance(value, Path) else value


SET = click.option(
    "--set", "settings", multiple=True, metavar="KEY=VALUE", callback=_assignments,
    help="Override a setting of corpus.yaml for this run.",
)  # fmt: skip
JOBS = click.option(
    "--jobs", "-j", type=click.IntRange(min=1), metavar="N", help="Cores to use.  [default: all]"
)
_SCHEDULER = click.option("--scheduler", metavar="ADDRESS", help="Work on a Dask cluster instead.")
PORT = click.option(
    "--port", type=click.IntRange(0, 65535), default=0, metavar="N",
    help="[default: the last one used, or a free one]",
)  # fmt: skip
QUIET = click.option("--quiet", "-q", is_flag=True, help="No progress, remarks or summary.")
JSON = click.option("--json", "as_json", is_flag=True, help="Print the result as one JSON object.")
CONSOLE = option_group(QUIET, JSON, pass_console)


def decode_argument(argument: str, name: str, progress: Progress = SILENT) -> str:
    """Decode an argument that is text. It may be UTF-8 though the locale is not, as under cron."""
    from ..core.textfile import decode_text

    return decode_text(os.fsencode(argument), name=name, progress=progress)


def read_input(file: Path | None, console: Console) -> str:
    """Read the file, or standard input if it is - or there is none."""
    from ..core.textfile import decode_text, read_text

    if file and str(file) != "-":
        return read_text(file, progress=console)
    return decode_text(sys.stdin.buffer.read(), name="standard input", progress=console)
