"""Choosing a recording script."""

from collections.abc import Collection, Sequence
from pathlib import Path

from ..configs.yamlfile import suggestion
from ..core.errors import InputError
from ..core.files import as_paths, write_atomically
from ..core.progress import SILENT, Progress
from ..corpus.directory import Corpus
from ..corpus.script import format_script
from ..corpus.selection.domain_script import concatenate_scripts, design_script
from ..corpus.selection.network import UnitExtractor
from ..corpus.selection.pool import DISTINCTIONS, FILTERS
from ..corpus.selection.pool_script import (
    METHODS,
    PHONES_PER_MINUTE,
    Request,
    Script,
    choose_from_files,
)
from ..corpus.selection.units import UNIT_SIZES
from ..export.targets import refuse_overwriting, require_plot_name, write_plot
from ..measure.coverage_plot import coverage_figure
from ..pipeline.runtime.pool import local_mapper
from ..text.domain.domain import domain_path, load_domain
from ..text.frontend import FrontEnd
from ..text.language.language import DEFAULT_LANGUAGE
from ..text.language.loader import load_language

# The default, and what a domain's script covers anyway.
_DOMAIN_UNITS = ("diphone", "word-bigram")


def select(
    pools: str | Path | Sequence[str | Path] = (),
    *,
    domain: str | Path | None = None,
    split_affixes: bool = True,
    language: str | None = None,
    unit: str = "diphone",
    min_count: int = 1,
    by: Collection[str] = (),
    minutes: float | None = None,
    method: str = "shortest",
    filtered: bool = True,
    allow: Collection[str] = (),
    min_words: int = 4,
    max_words: int = 20,
    top_up: str | Path | None = None,
    output: str | Path | None = None,
    test_script: str | Path | None = None,
    plot: str | Path | None = None,
    jobs: int | None = None,
    progress: Progress = SILENT,
) -> Script:
    """Choose the sentences of ``pools`` that hold every ``unit`` in the fewest phones.

    With a ``domain``, the script opens with the sentences that hold all its word bigrams.
    """
    paths = as_paths(pools)
    _check_names((unit,), list(UNIT_SIZES), (method,), METHODS, by, DISTINCTIONS, allow, FILTERS)
    if min_count < 1:
        raise InputError(f"A unit cannot be needed {min_count} times. Give a count of 1 or more.")
    if by and unit == "word-bigram":
        raise InputError("Only phones can be told apart by stress or position. Leave out --by.")
    if not (paths or domain):
        raise InputError("There is nothing to choose from. Give a pool or a domain.")
    if not (domain or split_affixes):
        raise InputError("Only a domain's words are split. Give --domain, or leave out --no-split.")
    if not paths and (by or min_count > 1 or method != "shortest" or unit not in _DOMAIN_UNITS):
        raise InputError(
            "A domain's script holds each word bigram once. --unit, --min-count, --by and --method "
            "are for a pool: add one, or leave them out."
        )
    corpus = Corpus(Path(top_up), progress=progress) if top_up else None
    if corpus:
        corpus.require_language(language)
    given = corpus.language if corpus else load_language(language) if language else None
    sources = [*paths, domain_path(domain, given)] if domain else paths
    refuse_overwriting(sources, [output, test_script, plot])
    require_plot_name(plot)
    dialogue = load_domain(domain, given) if domain else None
    spoken = dialogue.language if dialogue else given or load_language(DEFAULT_LANGUAGE)
    front_end = corpus.front_end if corpus else FrontEnd(spoken)
    texts = [take.text for take in corpus.takes()] if corpus else []
    designed = None
    if dialogue:
        tokens = UnitExtractor(front_end, split_affixes, dialogue.split_final_words)
        designed = design_script(dialogue, tokens, texts)
        texts += [prompt.text for prompt in designed.prompts]
        minutes = _minutes_left(minutes, designed)
    if designed and not paths:
        script, unit = designed, "word-bigram"
    else:
        filters = set(FILTERS) - set(allow) if filtered else set()
        request = Request(unit, min_count, minutes, method, filters, min_words, max_words)
        with local_mapper(jobs) as mapper:
            script = choose_from_files(paths, texts, request, front_end, by, mapper, progress)
        script = concatenate_scripts(designed, script) if designed else script
    for path, prompts in ((output, script.prompts), (test_script, script.test_prompts)):
        if path:
            write_atomically(Path(path), format_script(prompts))
    if plot:
        figure = coverage_figure(script.coverage, f"Needed {unit}s recorded, %")
        write_plot(plot, figure)
    return script


def _minutes_left(minutes: float | None, designed: Script) -> float | None:
    """A domain's script is never cut short, for then some prompt could not be spoken."""
    if minutes is None:
        return None
    needed = designed.phones / PHONES_PER_MINUTE
    if needed > minutes:
        raise InputError(
            f"The domain needs {needed:.2f} minutes, not {minutes:g}. Raise --minutes, or narrow "
            "its fillers."
        )
    return minutes - needed


def _check_names(*given_and_known: Collection[str]) -> None:
    for given, known in zip(given_and_known[::2], given_and_known[1::2], strict=True):
        for name in sorted(set(given) - set(known)):
            raise InputError(f"`{name}` is not a choice here. {suggestion(name, list(known))}")
