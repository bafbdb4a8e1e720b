"""Commands for adding a language."""

from collections import Counter
from pathlib import Path

import click

from .. import api
from ..core.textfile import read_text
from .console import CONSOLE, PATH, Console, decode_argument, plural


@click.group()
def language() -> None:
    """Try a language, or teach it from a lexicon."""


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
    text = (
        read_text(path, progress=console)
        if path
        else decode_argument(" ".join(words), "TEXT", console)
    )
    result = api.pronounce(text, language=name)
    console.show(result, ("\t".join(map(str, word)) for word in result.words), is_summary=False)
    sources = Counter(word.source for word in result.words)
    shares = "".join(f", {n:,} from {source}" for source, n in sources.most_common())
    console.remark(f"{plural(len(result.words), 'different word')}{shares}.")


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
