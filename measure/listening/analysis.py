"""What a test's numbers show. Each listener counts once, but for votes, which are pooled."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from ...core.arrays import Floats
from .design import PAIRED_KINDS, Design
from .hesitation import PEOPLE, SYSTEMS
from .scoring import Response
from .statistics import (
    Outcome,
    anova,
    bonferroni,
    holm,
    mean_interval,
    preference,
    signed_rank_test,
    welch,
)

_Means = dict[int, float]
_Test = tuple[str, str, str, Outcome]
"""The two sides, the test's name, and its outcome."""


@dataclass(frozen=True)
class Score:
    """``low`` and ``high`` bound the 95% interval."""

    measure: str
    instruction: str
    system: str
    mean: float
    low: float | None
    high: float | None
    listeners: int


@dataclass(frozen=True)
class Comparison:
    """``estimate`` is ``first`` less ``second``, or of votes the percentage for ``first``.

    ``within`` is the instruction under which two systems are compared, or the reverse. ``votes``
    are for the first, the second, and neither.
    """

    measure: str
    within: str
    first: str
    second: str
    test: str
    estimate: float
    low: float | None
    high: float | None
    p: float | None
    adjusted_p: float | None
    votes: tuple[int, int, int] | None = None


@dataclass(frozen=True)
class Anova:
    measure: str
    within: str
    effect: str
    f: float
    df: int
    error_df: int
    p: float


@dataclass(frozen=True)
class Findings:
    scores: list[Score]
    comparisons: list[Comparison]
    anovas: list[Anova]


def analyse_responses(design: Design, responses: Sequence[Response]) -> Findings:
    findings = Findings([], [], [])
    for measure in sorted({response.measure for response in responses}, reverse=True):
        cells: dict[str, dict[tuple[str, ...], list[Response]]] = {}
        own = [response for response in responses if response.measure == measure]
        own.sort(key=lambda r: (r.instruction, *map(design.systems.index, r.systems)))
        for r in own:
            cells.setdefault(r.instruction, {}).setdefault(r.systems, []).append(r)
        if design.kind in PAIRED_KINDS:
            for instruction, pairs in cells.items():
                comparisons = _compare_pairs(design.kind, measure, instruction, pairs)
                findings.comparisons.extend(comparisons)
        else:
            means = {name: {s: _means(p) for (s,), p in row.items()} for name, row in cells.items()}
            _add_systems(findings, design.kind, measure, means)
            _add_instructions(findings, measure, means)
    return findings


def analyse_marks(design: Design, responses: Sequence[Response], n_listeners: int) -> Findings:
    """People are compared with the last of the systems that a measure has."""
    found = analyse_responses(design.model_copy(update={"systems": SYSTEMS}), responses)
    last = {score.measure: score.system for score in found.scores}
    tests = (c for c in found.comparisons if (c.first, c.second) == (PEOPLE, last[c.measure]))
    scores = [replace(score, listeners=n_listeners) for score in found.scores]
    return Findings(scores, [replace(test, adjusted_p=test.p) for test in tests], [])


def _compare_pairs(
    kind: str, measure: str, instruction: str, pairs: dict[tuple[str, ...], list[Response]]
) -> Iterator[Comparison]:
    tests, votes = list[_Test](), []
    for (first, second), responses in pairs.items():
        a, b, ties = (sum(int(np.sign(p.value)) == sign for p in responses) for sign in (1, -1, 0))
        votes.append((a, b, ties))
        if kind == "ab":
            tests.append((first, second, "binomial", preference(a, b, ties)))
        else:
            tests.append((first, second, "wilcoxon", signed_rank_test(_array(_means(responses)))))
    for fields, counts in zip(_adjust_p(tests, holm), votes, strict=True):
        yield replace(Comparison(measure, instruction, *fields), votes=counts)


def _add_systems(
    findings: Findings, kind: str, measure: str, means: dict[str, dict[str, _Means]]
) -> None:
    for instruction, systems in means.items():
        for system, own in systems.items():
            figures: Any = map(_round, mean_interval(_array(own))[:3])
            findings.scores.append(Score(measure, instruction, system, *[*figures, len(own)]))
        is_ranked = kind in ("mushra", "transcription")
        tests = _adjust_p(_compare_groups(systems, is_ranked), holm)
        findings.comparisons.extend(Comparison(measure, instruction, *test) for test in tests)
        if kind in ("reaction", "change"):
            names = [system for system, own in systems.items() for _ in own]
            factors = {"system": names}
            if all(name.count("/") == 1 for name in systems):
                first, second = map(list, zip(*(name.split("/") for name in names), strict=True))
                factors = {"first factor": first, "second factor": second}
            _add_anova(findings, measure, instruction, systems, factors)


def _add_instructions(
    findings: Findings, measure: str, means: dict[str, dict[str, _Means]]
) -> None:
    for system in dict.fromkeys(system for row in means.values() for system in row):
        groups = {name: row[system] for name, row in means.items() if system in row}
        tests = _adjust_p(_compare_groups(groups, False), bonferroni)
        findings.comparisons.extend(Comparison(measure, system, *test) for test in tests)
        factors = {"instruction": [name for name, own in groups.items() for _ in own]}
        _add_anova(findings, measure, system, groups, factors)


def _add_anova(
    findings: Findings,
    measure: str,
    within: str,
    groups: dict[str, _Means],
    factors: dict[str, list[str]],
) -> None:
    values = np.concatenate(list(map(_array, groups.values())))
    findings.anovas.extend(
        Anova(measure, within, name, round(f, 3), df, error_df, _round_p(p) or 0.0)
        for name, (f, df, error_df, p) in anova(values, factors).items()
    )


def _compare_groups(groups: dict[str, _Means], is_ranked: bool) -> list[_Test]:
    return [(a, b, *_compare(groups[a], groups[b], is_ranked)) for a, b in combinations(groups, 2)]


def _compare(first: _Means, second: _Means, is_ranked: bool) -> tuple[str, Outcome]:
    """Listeners are paired with themselves, if most of them heard both."""
    shared = sorted(first.keys() & second.keys())
    if 2 * len(shared) <= min(len(first), len(second)):
        return "welch", welch(_array(first), _array(second))
    differences = np.array([first[listener] - second[listener] for listener in shared])
    if is_ranked:
        return "wilcoxon", signed_rank_test(differences)
    return "paired t", mean_interval(differences)


def _adjust_p(
    tests: Sequence[_Test], correct: Callable[[Sequence[float]], Floats]
) -> Iterator[tuple[Any, ...]]:
    for (*names, outcome), p in zip(tests, correct([test[3].p for test in tests]), strict=True):
        yield *names, *map(_round, outcome[:3]), _round_p(outcome.p), _round_p(p)


def _means(responses: Sequence[Response]) -> _Means:
    sums: dict[int, Floats] = {}
    for *_, listener, value, weight in responses:
        sums[listener] = sums.get(listener, 0) + weight * np.array([value, 1])
    return {listener: float(total / weight) for listener, (total, weight) in sums.items()}


def _array(means: _Means) -> Floats:
    return np.array(list(means.values()))


def _round(value: float) -> float | None:
    return round(float(value), 3) + 0.0 if np.isfinite(value) else None


def _round_p(p: float) -> float | None:
    return float(f"{p:.4g}") if np.isfinite(p) else None
