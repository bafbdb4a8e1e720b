"""Tests of significance. Where the data cannot give a figure, it is NaN."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from ...core.arrays import Bools, Floats

_MAX_DEVIATIONS = 2.5


class Outcome(NamedTuple):
    """An estimate, its 95% interval, and the chance of one as far from none."""

    estimate: float
    low: float
    high: float
    p: float = np.nan


class Effect(NamedTuple):
    f: float
    df: int
    error_df: int
    p: float


def mean_interval(values: Floats) -> Outcome:
    """With Student's test against 0."""
    mean = float(values.mean())
    if len(values) < 2:
        return Outcome(mean, np.nan, np.nan)
    if np.ptp(values) < 1e-9:
        # With no spread, only the count of signs says anything.
        return Outcome(mean, mean, mean, 0.5 ** (len(values) - 1) if abs(mean) > 1e-9 else 1.0)
    result = stats.ttest_1samp(values, 0)
    low, high = result.confidence_interval()
    return Outcome(mean, low, high, result.pvalue)


def signed_rank_test(differences: Floats) -> Outcome:
    p = stats.wilcoxon(differences.round(9)).pvalue if differences.round(9).any() else 1.0
    return mean_interval(differences)._replace(p=p if len(differences) > 1 else np.nan)


def welch(first: Floats, second: Floats) -> Outcome:
    difference = float(first.mean() - second.mean())
    if min(len(first), len(second)) < 2 or np.ptp(first) + np.ptp(second) < 1e-9:
        return Outcome(difference, np.nan, np.nan)
    spreads = [(own.mean(), own.std(ddof=1), len(own)) for own in (first, second)]
    errors = np.array([sd**2 / n for _, sd, n in spreads])
    freedom = errors.sum() ** 2 / (errors**2 / [len(first) - 1, len(second) - 1]).sum()
    low, high = stats.t.interval(0.95, freedom, difference, np.sqrt(errors.sum()))
    p = stats.ttest_ind_from_stats(*spreads[0], *spreads[1], equal_var=False).pvalue
    return Outcome(difference, low, high, p)


def preference(first: int, second: int, ties: int) -> Outcome:
    """Return the percentage for the first, with the ties shared. An odd one goes to the loser."""
    total = first + second + ties
    result = stats.binomtest(first + (ties + (first < second)) // 2, total)
    low, high = result.proportion_ci()
    return Outcome(100 * (first + ties / 2) / total, 100 * low, 100 * high, result.pvalue)


def holm(p_values: Sequence[float]) -> Floats:
    given = np.array(p_values, float)
    order, adjusted = np.argsort(given), np.empty(len(given))
    adjusted[order] = np.maximum.accumulate(given[order] * np.arange(len(given), 0, -1))
    adjusted[adjusted > 1] = 1
    return adjusted


def bonferroni(p_values: Sequence[float]) -> Floats:
    return np.array([min(p * len(p_values), 1.0) for p in p_values])


def is_inlier(values: Floats) -> Bools:
    """Whether each lies within 2.5 scaled median absolute deviations of the median."""
    reach = _MAX_DEVIATIONS * stats.median_abs_deviation(values, scale="normal")
    return np.abs(values - np.median(values)) <= (reach or np.inf)


def anova(values: Floats, factors: Mapping[str, Sequence[str]]) -> dict[str, Effect]:
    """Test one factor, or two and their interaction, by sums of squares of type II."""
    columns = dict(factors)
    if len(factors) == 2:
        columns["interaction"] = list(map(repr, zip(*factors.values(), strict=True)))

    def fit(names: Sequence[str]) -> tuple[float, int]:
        parts = [np.equal.outer(columns[name], np.unique(columns[name])) for name in names]
        matrix = np.column_stack([np.ones(len(values)), *parts])
        weights, _, rank, _ = np.linalg.lstsq(matrix, values)
        return float(np.square(values - matrix @ weights).sum()), int(rank)

    error, full_rank = fit(list(columns))
    error_df, effects = len(values) - full_rank, {}
    for name in columns:
        others = [other for other in factors if other != name]
        (without, lower), (within, higher) = fit(others), fit([*others, name])
        if higher > lower and error_df > 0 and error > 1e-12:
            f = max(without - within, 0) / (higher - lower) / (error / error_df)
            effects[name] = Effect(
                f, higher - lower, error_df, stats.f.sf(f, higher - lower, error_df)
            )
    return effects
