"""Commands that say where a corpus stands, and move it between versions."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .. import api
from .building import BASE, SPEAKER, VOICE
from .console import CONSOLE, DIRECTORY, JSON, SET, Console, decode_argument, plural

if TYPE_CHECKING:
    from ..pipeline.status import Status
    from ..pipeline.versions.history import Change, Version

_SHOWN_ITEMS = 5


@click.command()
@DIRECTORY
@VOICE
@SPEAKER
@BASE
@SET
@CONSOLE
def status(console: Console, directory: Path, **choices: Any) -> None:
    """Say what a build would run, and why."""
    found = api.status(directory, settings=console.settings, progress=console, **choices)
    console.show(found, _status_lines(found), is_summary=False)


def _status_lines(found: "Status") -> Iterator[str]:
    yield from (f"Damaged: {name}: {fault}" for name, fault in found.damaged)
    for stage in found.stages:
        yield f"{stage.name:<9}{stage.stale:>6,} to compute {stage.fresh:>6,} to reuse"
        for reason in stage.reasons:
            more = len(reason.items) - _SHOWN_ITEMS
            items = ", ".join(reason.items[:_SHOWN_ITEMS]) + f" and {more:,} more" * (more > 0)
            yield f"    {reason.reason}" + f" ({items})" * bool(items)
    if not found.stages:
        yield "There are no recordings yet. Add some with `voicewright ingest`."
    elif found.up_to_date:
        yield "Everything is up to date."


@click.group()
def version() -> None:
    """Save, list, compare and restore versions of a corpus."""


@version.command()
@DIRECTORY
@click.argument("name")
@click.option("--message", "-m", default="", metavar="TEXT", help="What this version is.")
@CONSOLE
def save(console: Console, directory: Path, name: str, message: str) -> None:
    """Keep the corpus as it is now under NAME. No audio is copied."""
    saved = api.save_version(
        directory, name, message=decode_argument(message, "--message"), progress=console
    )
    console.show(saved, [f"Saved version {saved.name}: {_size(saved)}."])


@version.command("list")
@DIRECTORY
@JSON
def list_(directory: Path, as_json: bool) -> None:
    """List the versions, oldest first. A star marks those that the corpus now equals."""
    console = Console(as_json=as_json)
    versions = api.list_versions(directory, progress=console)
    width = max((len(v.name) for v in versions), default=0)
    lines = (
        f"{'*' if v.is_current else ' '} {v.name:<{width}}  {v.saved[:16].replace('T', ' ')} UTC  "
        f"{v.content or 'unreadable':<12}  {_size(v)}  {v.message}".rstrip()
        for v in versions
    )
    console.show({"versions": versions}, lines)


@version.command()
@DIRECTORY
@click.argument("old", metavar="A")
@click.argument("new", metavar="[B]", default="current")
@JSON
def diff(directory: Path, old: str, new: str, as_json: bool) -> None:
    """Show what changed from version A to B, or to the corpus as it is now."""
    changes = api.diff_versions(directory, old, new)
    Console(as_json=as_json).show({"changes": changes}, map(_change_line, changes))


@version.command()
@DIRECTORY
@click.argument("name")
@CONSOLE
def restore(console: Console, directory: Path, name: str) -> None:
    """Go back to version NAME. Unsaved work is first saved as a version."""
    restored = api.restore_version(directory, name, progress=console)
    summary = f"Restored version {name}. What was there before is version {restored.previous}."
    unchanged = f"{directory} is already version {name}."
    console.show(restored, [unchanged if restored.previous == name else summary])


def _size(saved: "Version") -> str:
    return f"{plural(saved.utterances, 'utterance')}, {saved.seconds / 60:.1f} min"


def _change_line(change: "Change") -> str:
    if change.old is None:
        return f"+ {change.kind} {change.name}: {change.new}"
    if change.new is None:
        return f"- {change.kind} {change.name}: {change.old}"
    return f"~ {change.kind} {change.name}: {change.old} -> {change.new}"
