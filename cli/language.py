"""Commands for adding a language."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from .. import api
from .console import CONSOLE, PATH, Console, decode_argument, plural

if TYPE_CHECKING:
    from ..api._language import Pronunciations

_MAX_SHOWN = 20


@click.group()
def language() -> None:
    """Draft a language, try it, or teach it from a lexicon."""


@language.command("try")
@click.argument("name", metavar="LANGUAGE")
@click.argument("words", metavar="[TEXT]", nargs=-1)
@click.option("--file", "-f", "path", type=PATH, metavar="FILE", help="Read the text from a file.")
@CONSOLE
def try_(console: Console, name: str, words: tuple[str, ...], path: Path | None) -> None:
    """Print each word's phones, where they came from, and how often it occurs.

    LANGUAGE is a code or a language file.
    """
    if bool(words) == bool(path):
        raise click.UsageError("Give either TEXT or -f FILE.")
    text = _read(path, console) if path else decode_argument(" ".join(words), "TEXT", console)
    result = api.pronounce(text, language=name)
    console.show(result, ("\t".join(map(str, word)) for word in result.words), is_summary=False)
    sources = Counter(word.source for word in result.words)
    shares = "".join(f", {n:,} from {source}" for source, n in sources.most_common())
    console.remark(f"{plural(len(result.words), 'different word')}{shares}.")
    if result.unread_words:
        console.remark("\n".join(_describe_unread(result)))


@language.command()
@click.argument("path", metavar="FILE", type=PATH)
@click.argument("source", type=PATH)
@click.option("--code", metavar="CODE", help="The language's code.  [default: the file's name]")
@click.option(
    "--file", "-f", "text", type=PATH, metavar="TEXT", help="Report what it cannot read here."
)
@CONSOLE
def new(console: Console, path: Path, source: Path, code: str | None, text: Path | None) -> None:
    """Draft the language FILE from SOURCE.

    That is a table of letters and their IPA, a pronouncing dictionary, or a plain list of words.
    """
    sample = _read(text, console) if text else ""
    api.draft_language(path, source, code=code, progress=console)
    result = api.pronounce(sample, language=path)
    found = {
        "file": path,
        "unread_letters": result.unread_letters,
        "unread_words": result.unread_words,
    }
    console.show(found, [f"Wrote {path}.", *(_describe_unread(result) if text else ())])


def _read(path: Path, console: Console) -> str:
    blocks = api.read_document(path, progress=console).blocks()
    return "\n\n".join(block.text for block in blocks)


def _describe_unread(result: "Pronunciations") -> Iterator[str]:
    words, letters = result.unread_words, result.unread_letters.items()
    shown = ", ".join(words[:_MAX_SHOWN]) + ", …" * (len(words) > _MAX_SHOWN)
    total = plural(len(result.words), "different word")
    yield f"It cannot read {len(words):,} of {total}" + (f": {shown}" if words else ".")
    if letters:
        yield f"It has no sound for: {', '.join(f'{own} ({n:,})' for own, n in letters)}"


@language.command()
@click.argument("path", metavar="FILE", type=PATH)
@click.argument("lexicon", type=PATH)
@CONSOLE
def learn(console: Console, path: Path, lexicon: Path) -> None:
    """Learn letter-to-sound for a language file, from a plain, MFA or Festival lexicon."""
    scores = api.learn_language(path, lexicon, progress=console)
    rows = {
        "Words right": (scores.word_accuracy, scores.word_accuracy_without_stress),
        "Phones right": (scores.phone_accuracy, scores.phone_accuracy_without_stress),
    }
    lines = (f"{name:<14}{a:>5}%, or {b}% ignoring stress" for name, (a, b) in rows.items())
    head = f"Learned from {scores.words:,} words. In a test with {scores.held_out:,} held out:"
    console.show(scores, [head, *lines])
