"""Choosing a recording script."""

from collections.abc import Collection, Sequence
from pathlib import Path

from ..configs.yamlfile import suggestion
from ..core.errors import InputError
from ..core.files import write_atomically
from ..core.plots import rendered
from ..core.progress import SILENT, Progress
from ..corpus.directory import Corpus
from ..corpus.script import as_script
from ..corpus.selection.choosing import METHODS, Request, Script, choose_script
from ..corpus.selection.pool import DISTINCTIONS, FILTERS, joined_pools, phonetise
from ..corpus.selection.reading import read_paragraphs
from ..corpus.selection.units import UNIT_SIZES
from ..measure.coverage import coverage_figure
from ..pipeline.pool import local_mapper
from ..text.frontend import FrontEnd
from ..text.language import DEFAULT_LANGUAGE, load_language

_PLOT_FORMATS = ("png", "svg", "pdf")


def select(
    pools: str | Path | Sequence[str | Path],
    *,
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
    """Choose the sentences of ``pools`` that hold every ``unit`` in the fewest phones."""
    paths = [Path(pools)] if isinstance(pools, str | Path) else list(map(Path, pools))
    _check_names((unit,), list(UNIT_SIZES), (method,), METHODS, by, DISTINCTIONS, allow, FILTERS)
    _check_targets(paths, [Path(path) for path in (output, test_script, plot) if path], plot)
    if min_count < 1:
        raise InputError(f"A unit cannot be needed {min_count} times. Give a count of 1 or more.")
    if by and unit == "word-bigram":
        raise InputError("Only phones can be told apart by stress or position. Leave out --by.")
    corpus = Corpus(Path(top_up), progress=progress) if top_up else None
    if corpus:
        corpus.require_language(language)
    front_end = (
        corpus.front_end if corpus else FrontEnd(load_language(language or DEFAULT_LANGUAGE))
    )
    paragraphs = [paragraph for path in paths for paragraph in read_paragraphs(path, progress)]
    with local_mapper(jobs) as mapper:
        texts = [take.text for take in corpus.takes()] if corpus else []
        recorded, pool = (
            phonetise(part, front_end, by, mapper, progress) for part in (texts, paragraphs)
        )
    if not pool.texts:
        raise InputError(f"{', '.join(map(str, paths))}: the pool has no sentence. Give some text.")
    filters = set(FILTERS) - set(allow) if filtered else set()
    request = Request(unit, min_count, minutes, method, filters, min_words, max_words)
    pool = joined_pools([recorded, pool])
    script = choose_script(pool, len(recorded.texts), request, front_end.language)
    for path, prompts in ((output, script.prompts), (test_script, script.test_prompts)):
        if path:
            write_atomically(Path(path), as_script(prompts))
    if plot:
        figure = coverage_figure(script.coverage, f"Needed {unit}s recorded, %")
        write_atomically(Path(plot), rendered(figure, Path(plot).suffix[1:].lower()))
    return script


def _check_names(*given_and_known: Collection[str]) -> None:
    for given, known in zip(given_and_known[::2], given_and_known[1::2], strict=True):
        for name in sorted(set(given) - set(known)):
            raise InputError(f"`{name}` is not a choice here. {suggestion(name, list(known))}")


def _check_targets(pools: list[Path], targets: list[Path], plot: str | Path | None) -> None:
    taken = {path.resolve() for path in pools}
    for path in targets:
        if path.resolve() in taken:
            raise InputError(
                f"{path} is named twice, and would be overwritten. Choose another name."
            )
        taken.add(path.resolve())
    if plot and Path(plot).suffix[1:].lower() not in _PLOT_FORMATS:
        raise InputError(f"{plot}: end the plot's name in .png, .svg or .pdf.")
