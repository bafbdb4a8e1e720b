"""From a pool to a script, and the figures that describe it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from ...core.arrays import Bools, Ints
from ...core.errors import InputError
from ...core.progress import Progress
from ...core.work import Mapper
from ...text.frontend import FrontEnd
from ...text.language.language import Language
from ...text.phones import PAUSE
from ..script import Prompt, make_prompt
from .books import read_paragraphs
from .greedy import Cover, best_first, drop_redundant, most_per_phone, rarest_first
from .lagrangian import shortest_cover
from .pool import Pool, SymbolSequences, concatenate_pools, phonetise
from .units import Units, count_units

METHODS = ("shortest", "count", "inverse", "rarest")
# Read speech, with the short silence that a take has at each end.
PHONES_PER_MINUTE = 660
_TEST_COUNT = 2


@dataclass(frozen=True)
class Request:
    unit: str
    min_count: int
    minutes: float | None
    method: str
    filters: Collection[str]
    min_words: int
    max_words: int


@dataclass(frozen=True)
class DomainFigures:
    """A domain's part of a script. A word position is a word mid-phrase, at a comma or a stop."""

    sentences: int
    phones: int
    bigrams: int
    bigrams_covered: int
    bigrams_already_recorded: int
    word_positions: int
    word_positions_covered: int


@dataclass(frozen=True)
class Script:
    """A script, best sentences first, and its figures.

    A unit is covered once it has ``min_count`` examples, or all that the pool has of it. The
    ``lower_bound`` is on the phones of any script that covers all ``units_in_pool``.
    ``coverage`` holds minutes and the percentage of needed examples, after each prompt.
    """

    sentences: int
    phones: int
    minutes: float
    lower_bound: int
    units_in_pool: int
    units_covered: int
    units_already_recorded: int
    units_short_in_pool: int
    units_lost_to_filters: int
    units_not_in_pool: tuple[str, ...]
    pool_sentences: int
    dropped: dict[str, int]
    prompts: tuple[Prompt, ...]
    test_prompts: tuple[Prompt, ...]
    coverage: tuple[tuple[float, float], ...]
    domain: DomainFigures | None = None


def choose_from_files(
    paths: Sequence[Path],
    recorded_texts: list[str],
    request: Request,
    front_end: FrontEnd,
    by: Collection[str],
    mapper: Mapper,
    progress: Progress,
) -> Script:
    paragraphs = [paragraph for path in paths for paragraph in read_paragraphs(path, progress)]
    recorded, pool = (
        phonetise(part, front_end, by, mapper, progress) for part in (recorded_texts, paragraphs)
    )
    if not pool.texts:
        raise InputError(f"{', '.join(map(str, paths))}: the pool has no sentence. Give some text.")
    pool = concatenate_pools([recorded, pool])
    return choose_script(pool, len(recorded.texts), request, front_end.language)


def choose_script(pool: Pool, n_recorded: int, request: Request, language: Language) -> Script:
    """The first ``n_recorded`` sentences of ``pool`` are those that a corpus already has."""
    is_usable, dropped = _filter_pool(pool, n_recorded, request)
    units, costs = count_units(pool, request.unit), pool.phone_counts()
    usable = np.flatnonzero(is_usable)
    whole = Cover(units.counts, costs, np.zeros(0, int))
    offered, recorded = whole.unit_counts(usable), whole.unit_counts(np.arange(n_recorded))
    if (most := int((offered + recorded).max(initial=0))) < request.min_count:
        raise InputError(
            f"No {request.unit} occurs {request.min_count} times in the pool; the commonest occurs "
            f"{most} times. Lower --min-count, or add text."
        )
    targets = np.minimum(offered + recorded, request.min_count)
    cover = whole._replace(needs=np.maximum(targets - recorded, 0)).subset(usable)
    chosen, bound = _select_sentences(cover, request)
    return Script(
        sentences=len(chosen),
        phones=int(cover.costs[chosen].sum()),
        minutes=round(float(cover.costs[chosen].sum()) / PHONES_PER_MINUTE, 1),
        lower_bound=bound,
        units_in_pool=int((offered > 0).sum()),
        units_covered=int(((offered > 0) & (cover.residual(chosen).needs == 0)).sum()),
        units_already_recorded=int(((offered > 0) & (cover.needs == 0)).sum()),
        units_short_in_pool=int(((offered > 0) & (targets < request.min_count)).sum()),
        units_lost_to_filters=int((offered + recorded == 0).sum()),
        units_not_in_pool=_missing_units(units, offered + recorded, language, request.unit),
        pool_sentences=len(usable),
        dropped=dropped,
        prompts=tuple(make_prompt(pool.texts[n]) for n in usable[chosen]),
        test_prompts=_test_prompts(pool, costs, np.delete(usable, chosen)),
        coverage=coverage_curve(cover, chosen),
    )


def _filter_pool(pool: Pool, n_recorded: int, request: Request) -> tuple[Bools, dict[str, int]]:
    """Each dropped sentence counts under the first reason that applies."""
    faults = pool.faults(request.min_words, request.max_words)
    faults = {name: marks for name, marks in faults.items() if name in request.filters}
    faults = {"repeated": ~pool.first_copies()} | faults
    is_usable, dropped = np.arange(len(pool.texts)) >= n_recorded, {}
    for name, is_faulty in faults.items():
        dropped[name] = int((is_usable & is_faulty).sum())
        is_usable &= ~is_faulty
    if not is_usable.any():
        reasons = ", ".join(f"{name}: {count}" for name, count in dropped.items() if count)
        raise InputError(
            f"Every sentence of the pool was dropped ({reasons}). Add text, or let some through "
            "with --allow or --no-filter."
        )
    return is_usable, dropped


def _select_sentences(cover: Cover, request: Request) -> tuple[list[int], int]:
    chosen, bound = shortest_cover(cover)
    if request.method == "rarest":
        chosen = rarest_first(cover)
    elif request.method != "shortest":
        power = -1.0 if request.method == "inverse" else 0.0
        chosen = best_first(cover, np.maximum(cover.counts.sum(axis=0), 1).astype(float) ** power)
    budget = np.inf if request.minutes is None else request.minutes * PHONES_PER_MINUTE
    if cover.costs[chosen].sum() > budget:
        options = [[chosen[n] for n in most_per_phone(cover.subset(np.array(chosen)), budget)]]
        options += [most_per_phone(cover, budget)] if request.method == "shortest" else []
        chosen = min(options, key=lambda option: cover.residual(option).needs.sum())
        if not chosen:
            raise InputError(
                f"No useful sentence fits into {request.minutes:g} minutes. Raise --minutes."
            )
    return order_by_gain(cover, chosen), bound


def order_by_gain(cover: Cover, chosen: list[int]) -> list[int]:
    """Put first what adds most for its length, so that stopping early loses least."""
    ordered = [chosen[n] for n in most_per_phone(cover.subset(np.array(chosen, int)))]
    return [*ordered, *sorted(set(chosen) - set(ordered))]


def _test_prompts(pool: Pool, costs: Ints, spare: Ints) -> tuple[Prompt, ...]:
    """Hold every phone twice, however the main script told phones apart."""
    names = sorted({name.strip("ˈ|") for name in pool.phones.names})
    numbers = np.array([names.index(name.strip("ˈ|")) for name in pool.phones.names], np.int32)
    plain = SymbolSequences(names, numbers[pool.phones.codes], pool.phones.starts)
    counts = count_units(Pool([], plain, plain, pool.has_guess), "phone").counts[spare]
    cover = Cover(counts, costs[spare], np.minimum(counts.sum(axis=0), _TEST_COUNT).astype(int))
    chosen = drop_redundant(cover, most_per_phone(cover))
    return tuple(make_prompt(pool.texts[n]) for n in spare[chosen])


def coverage_curve(cover: Cover, chosen: Sequence[int]) -> tuple[tuple[float, float], ...]:
    needs, gains = cover.needs.copy(), []
    for sentence in chosen:
        units, counts = cover.row(sentence)
        gains.append(np.minimum(needs[units], counts).sum())
        needs[units] = np.maximum(needs[units] - counts, 0)
    minutes = (np.cumsum(cover.costs[list(chosen)]) / PHONES_PER_MINUTE).round(2)
    percents = (100 * np.cumsum(gains) / max(cover.needs.sum(), 1)).round(2)
    return tuple(zip(minutes.tolist(), percents.tolist(), strict=True))


def _missing_units(units: Units, available: Ints, language: Language, unit: str) -> tuple[str, ...]:
    """Name the phones or diphones that cannot be had. Of larger units, most never can."""
    if unit not in ("phone", "diphone"):
        return ()
    phones = {*language.dictionary_phones, *(name.strip("ˈ|") for name in units.strings.names)}
    possible = set(map("-".join, product(phones, repeat=units.size)))
    found = {
        units.name(n).replace("ˈ", "").replace("|", "") for n in np.flatnonzero(available).tolist()
    }
    return tuple(sorted(possible - found - {"-".join([PAUSE.name] * units.size)}))
