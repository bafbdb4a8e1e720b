"""The commands that learn effort and styles."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .. import api
from .console import PATH, Console, corpus_command, plural

if TYPE_CHECKING:
    from ..api._expression import Learned

_NEUTRAL = click.option("--neutral", default="neutral", metavar="VALUE", show_default=True)
_TAG = click.option("--tag", metavar="NAME", help="[default: the one that has those values]")
_SPEAKER = click.option("--speaker", metavar="NAME", help="If the corpus has several.")


@click.group()
def effort() -> None:
    """Learn a speaker's low and high vocal effort."""


@click.group()
def style() -> None:
    """Learn a speaking style."""


@click.option("--output", "-o", required=True, type=PATH, metavar="D", help="The folder to write.")
@click.option("--low", default="low", metavar="VALUE", show_default=True)
@_NEUTRAL
@click.option("--high", default="high", metavar="VALUE", show_default=True)
@click.option(
    "--rule", type=click.Choice(["ratio", "rescaled"]), default="ratio", show_default=True
)
@_TAG
@_SPEAKER
@corpus_command
def learn_effort(console: Console, directory: Path, **options: Any) -> None:
    """Make codebooks for --codebooks, from takes that are tagged with their effort."""
    _show(console, api.learn_effort(directory, **options, **console.options))


@click.argument("style", metavar="VALUE")
@click.option("--output", "-o", required=True, type=PATH, metavar="FILE.yaml")
@_NEUTRAL
@_TAG
@_SPEAKER
@corpus_command
def learn_style(console: Console, directory: Path, **options: Any) -> None:
    """Make a file for --style, from the takes that are tagged VALUE and the neutral ones."""
    _show(console, api.learn_style(directory, **options, **console.options))


def _show(console: Console, result: "Learned") -> None:
    for source, reason in result.left_out:
        console.remark(f"Left out: {source}: {reason}")
    counts = ", ".join(f"{plural(n, 'take')} of {name}" for name, n in result.takes.items())
    console.show(result, [f"Made {result.output} from {counts}."])


effort.add_command(learn_effort, "learn")
style.add_command(learn_style, "learn")
