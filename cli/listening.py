"""The commands of listening tests."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from .. import api
from .console import CONSOLE, PATH, PORT, Console, plural

if TYPE_CHECKING:
    from ..api._listening import ListeningResults

_FOLDER = click.argument("folder", type=PATH)


@click.group()
def listen() -> None:
    """Design, run and analyse listening tests."""


@listen.command()
@click.argument("test", metavar="TEST.yaml", type=PATH)
@click.option("--output", "-o", type=PATH, metavar="FOLDER", help="[default: TEST, beside it]")
@CONSOLE
def design(console: Console, test: Path, output: Path | None) -> None:
    """Make a balanced test, with its sounds at one loudness."""
    folder = output or test.parent / test.stem
    made = api.design_listening(test, folder, progress=console)
    sizes = f"{plural(made.listeners, 'listener')}, with {plural(made.trials, 'trial')} each"
    console.show(made, [f"Made {folder} for {sizes}. Run it with `voicewright listen serve`."])


@listen.command()
@_FOLDER
@PORT
@click.option("--host", metavar="ADDRESS", help="Open it to a network.  [default: this computer]")
def serve(folder: Path, port: int, host: str | None) -> None:
    """Serve a test's pages, and save each answer as it comes."""
    from ..web.listening import serve_test

    console = Console()

    def announce(address: str) -> None:
        click.echo(address)
        console.remark("The test is at that address. Ctrl-C closes it; every answer is saved.")

    serve_test(folder, host, port, announce, console)


@listen.command()
@_FOLDER
@CONSOLE
def analyse(console: Console, folder: Path) -> None:
    """Give means, intervals and significance, with a plot and a table of the answers."""
    results = api.analyse_listening(folder, progress=console)
    for listener, reason in results.excluded:
        console.remark(f"Left out: listener {listener} {reason}.")
    console.show(results, _lines(results), is_summary=False)


def _lines(results: "ListeningResults") -> Iterator[str]:
    has_wordings = len({score.instruction for score in results.scores}) > 1

    def opening(within: str) -> str:
        return f"  {within}: " if has_wordings else "  "

    def estimate(value: float, low: float | None, high: float | None) -> str:
        return f"{value:.2f}" + ("" if low is None else f" ({low:.2f} to {high:.2f})")

    dropped = f" {plural(results.dropped, 'reaction')} dropped." * bool(results.dropped)
    yield f"{plural(results.listeners, 'listener')}. Brackets hold 95% intervals.{dropped}"
    for measure in dict.fromkeys(own.measure for own in results.scores or results.comparisons):
        yield f"\n{measure}"
        for s in (s for s in results.scores if s.measure == measure):
            yield f"{opening(s.instruction)}{s.system}: {estimate(s.mean, s.low, s.high)}"
        for c in (c for c in results.comparisons if c.measure == measure):
            p = "too few listeners" if c.adjusted_p is None else f"corrected p = {c.adjusted_p:.3g}"
            votes = ", votes {} : {}, {} tied".format(*c.votes) if c.votes else ""
            yield (
                f"{opening(c.within)}{c.first} against {c.second}: "
                f"{estimate(c.estimate, c.low, c.high)}{votes}; {c.test}, {p}"
            )
        for a in (a for a in results.anovas if a.measure == measure):
            yield (
                f"{opening(a.within)}ANOVA of {a.effect}: "
                f"F({a.df}, {a.error_df}) = {a.f:.2f}, p = {a.p:.3g}"
            )
    yield f"\nWrote {results.plot} and {results.table}."
