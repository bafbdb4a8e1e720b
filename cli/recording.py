"""Commands that choose a script and record it."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .. import api
from .console import (
    CONSOLE,
    DIRECTORY,
    JOBS,
    PATH,
    PORT,
    Console,
    corpus_command,
    format_command,
    plural,
)

if TYPE_CHECKING:
    from ..corpus.selection.pool_script import DomainFigures, Script
    from ..pipeline.advice import Advice

_REASONS = {
    "repeated": "repeated",
    "short": "too short",
    "long": "too long",
    "characters": "with digits, capitals or odd characters",
    "guessed": "with a word that no lexicon has",
    "rare": "with a rare word",
}
_UNITS = ("phone", "diphone", "triphone", "quinphone", "word-bigram")
_SHOWN_UNITS, _SHOWN_PROMPTS = 8, 5


@click.command(context_settings={"show_default": True})
@click.argument("pools", metavar="[POOL]...", nargs=-1, type=PATH)
@click.option("--domain", metavar="FILE", help="Cover all that this dialogue can say, or `hotel`.")
@click.option("--no-split", is_flag=True, help="Keep a domain's words whole, without affixes.")
@click.option("--language", metavar="L", help="A code, or a language file.  [default: en-us]")
@click.option("--unit", type=click.Choice(_UNITS), default="diphone", help="What to cover.")
@click.option("--min-count", type=click.IntRange(min=1), default=1, metavar="K", help="How often.")
@click.option(
    "--by",
    type=click.Choice(["stress", "position"]),
    multiple=True,
    help="Tell phones apart by this.",
)
@click.option(
    "--minutes",
    type=click.FloatRange(0, min_open=True),
    metavar="M",
    help="At most so much speech.",
)
@click.option(
    "--method", type=click.Choice(["shortest", "count", "inverse", "rarest"]), default="shortest"
)
@click.option(
    "--min-words", type=click.IntRange(min=1), default=4, metavar="N", help="In a sentence."
)
@click.option(
    "--max-words", type=click.IntRange(min=1), default=20, metavar="N", help="In a sentence."
)
@click.option(
    "--allow", type=click.Choice(list(_REASONS)[1:]), multiple=True, help="Switch a filter off."
)
@click.option("--no-filter", is_flag=True, help="Switch all filters off.")
@click.option("--top-up", type=PATH, metavar="DIR", help="Pick only what this corpus lacks.")
@click.option("-o", "--output", type=PATH, metavar="FILE", help="The script.  [default: print it]")
@click.option(
    "--test-script",
    type=PATH,
    metavar="FILE",
    help="Other sentences with every phone twice, or all a domain's bigrams.",
)
@click.option(
    "--plot", type=PATH, metavar="FILE", help="Coverage against minutes, as PNG, SVG or PDF."
)
@JOBS
@CONSOLE
def select(
    console: Console, pools: tuple[Path, ...], no_filter: bool, no_split: bool, **choices: Any
) -> None:
    """Choose the shortest recording script from books, sentence lists or a domain."""
    from ..corpus.script import format_script

    if not (pools or choices["domain"]):
        raise click.UsageError("Give a POOL, --domain FILE, or both.")
    if str(choices["output"]) == "-":
        choices["output"] = None
    choices |= {"filtered": not no_filter, "split_affixes": not no_split, "jobs": console.jobs}
    script = api.select(pools, progress=console, **choices)
    for line in _summary(script, choices["unit"], choices["min_count"]):
        console.remark(line)
    lines = [] if choices["output"] else format_script(script.prompts).splitlines()
    console.show(script, lines, is_summary=False)


def _summary(script: "Script", unit: str, min_count: int) -> Iterator[str]:
    dropped = "; ".join(f"{n:,} {_REASONS[name]}" for name, n in script.dropped.items() if n)
    if script.pool_sentences:
        pool = plural(script.pool_sentences, "sentence")
        yield f"Chose from {pool}. Dropped: {dropped or 'none'}."
    yield (
        f"The script has {plural(script.sentences, 'sentence')} and "
        f"{plural(script.phones, 'phone')}: "
        f"about {script.minutes} minutes of speech, or {round(3 * script.minutes)} at the "
        "microphone."
    )
    if script.domain:
        yield _domain_summary(script.domain)
    if not script.pool_sentences:
        yield f"No script covers them all in fewer than {plural(script.lower_bound, 'phone')}."
        return
    source = "recorded or in the domain's part" if script.domain else "already recorded"
    recorded = f" ({script.units_already_recorded:,} {source})"
    yield (
        f"It covers {script.units_covered:,} of the pool's {plural(script.units_in_pool, unit)}"
        f"{recorded if script.units_already_recorded else ''}. No script covers them all in fewer "
        f"than {plural(script.lower_bound, 'phone')}."
    )
    if script.units_short_in_pool:
        yield (
            f"The pool has fewer than {min_count} examples of "
            f"{plural(script.units_short_in_pool, unit)}."
        )
    if script.units_lost_to_filters:
        yield f"The filters took away {plural(script.units_lost_to_filters, unit)}."
    if absent := script.units_not_in_pool:
        more = " … (--json lists all)" if len(absent) > _SHOWN_UNITS else ""
        yield (
            f"The pool lacks {plural(len(absent), unit)}: {' '.join(absent[:_SHOWN_UNITS])}{more}"
        )


def _domain_summary(domain: "DomainFigures") -> str:
    recorded = f" ({domain.bigrams_already_recorded:,} already recorded)"
    return (
        f"It covers {domain.bigrams_covered:,} of the domain's "
        f"{plural(domain.bigrams, 'word bigram')}"
        f"{recorded if domain.bigrams_already_recorded else ''}, and "
        f"{domain.word_positions_covered:,} of its {plural(domain.word_positions, 'word')} by "
        "phrase position."
    )


@click.command()
@DIRECTORY
@click.option("--script", type=PATH, metavar="FILE", help="The prompts.  [default: DIR/script.txt]")
@click.option("--speaker", metavar="NAME", help="Who reads.  [default: corpus.yaml's speaker]")
@PORT
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def record(
    directory: Path, script: Path | None, speaker: str | None, port: int, no_browser: bool
) -> None:
    """Record a script in the browser."""
    from ..corpus.directory import Corpus
    from ..pipeline.studio.session import Studio
    from ..web.studio import serve_studio

    console = Console()

    def announce(address: str) -> None:
        click.echo(address)
        console.remark("The studio is at that address. Ctrl-C closes it; every take is saved.")
        if not no_browser:
            click.launch(address)

    studio = Studio(Corpus(directory, progress=console), script, speaker)
    serve_studio(studio, port, announce)


@corpus_command
@click.argument("pools", metavar="[POOL]...", nargs=-1, type=PATH)
@click.option("--speaker", metavar="NAME", help="Whose recordings, if there are several.")
@click.option("-o", "--output", type=PATH, metavar="FILE", help="Save the new lines as a script.")
def advise(console: Console, directory: Path, **choices: Any) -> None:
    """Say whether more recording would help, and which lines."""
    advice = api.advise(directory, **choices, **console.options)
    console.show(advice, _advice_lines(advice, directory, choices["output"]), is_summary=False)


def _advice_lines(advice: "Advice", directory: Path, output: Path | None) -> Iterator[str]:
    yield f"There are {advice.minutes} minutes of good speech. Would more help?"
    yield advice.answer
    if advice.again:
        yield f"Read {plural(len(advice.again), 'line')} again. The studio offers these first:"
        yield from (f"  {name}: {why}" for name, why in advice.again)
    if not advice.prompts:
        yield from ["For new lines, give some long text after the folder's name."] * advice.helps
    elif output:
        yield f"{output} has the {plural(len(advice.prompts), 'new line')} that would add most:"
        yield "  " + format_command(
            ["voicewright", "record", str(directory), "--script", str(output)]
        )
    else:
        yield f"These new lines would add most. -o FILE saves all {len(advice.prompts)}:"
        yield from (f"  {prompt.text}" for prompt in advice.prompts[:_SHOWN_PROMPTS])
