"""The probabilities of variants, rules and pauses, learned from how often each was chosen."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np

from ...core.arrays import Floats
from ...core.tables import format_tsv
from .lattice import NO, PAUSING, RULE, VARIANT, YES, Choice, Lattice
from .rules import Rule

_PAUSE_PRIORS = {
    "edge": 0.9,
    "at punctuation": 0.5,
    "between words": 0.03,
    "at filled pauses": 0.6,
}
# How many observations the initial probabilities are worth.
_PRIOR_COUNT = 20.0
_VARIANT_COUNT = 1.0
_USAGE_HEADER = ("kind", "name", "form", "used", "possible", "probability")


class VariantPriors:
    def __init__(self, rules: Iterable[Rule], counts: Mapping[Choice, int] | None = None) -> None:
        self.counts = Counter(counts or {})
        self._initial = {(RULE, rule.name): rule.probability for rule in rules}
        self._initial |= {(PAUSING, place): prior for place, prior in _PAUSE_PRIORS.items()}
        self._logs: dict[tuple[Choice, ...], float] = {}
        self._commonest: Counter[str] = Counter()
        for (kind, word, _), count in self.counts.items():
            if kind == VARIANT:
                self._commonest[word] = max(self._commonest[word], count)

    def probability(self, choice: Choice) -> float:
        """A variant's is relative to its word's commonest, so that having many costs nothing."""
        kind, subject, outcome = choice
        if kind == VARIANT:
            smoothed = self.counts[choice] + _VARIANT_COUNT
            return smoothed / (self._commonest[subject] + _VARIANT_COUNT)
        taken, passed = (self.counts[Choice(kind, subject, said)] for said in (YES, NO))
        prior_count = _PRIOR_COUNT * self._initial[kind, subject]
        chance = (taken + prior_count) / (taken + passed + _PRIOR_COUNT)
        return chance if outcome == YES else 1 - chance

    def arc_log_probabilities(self, lattice: Lattice) -> Floats:
        """Return log probabilities, shape (n_arcs,)."""
        for made in lattice.choices:
            if made not in self._logs:
                self._logs[made] = sum(math.log(self.probability(choice)) for choice in made)
        logs = [self._logs[made] for made in lattice.choices]
        return np.array(logs, np.float64)[lattice.arcs[:, 2]]


def usage_table(priors: VariantPriors) -> str:
    """A variant's probability is against its word's commonest, as in MFA's dictionaries."""
    possible: Counter[tuple[str, str]] = Counter()
    for (kind, subject, _), count in priors.counts.items():
        possible[kind, subject] += count
    chosen = {c if c.kind == VARIANT else c._replace(outcome=YES) for c in priors.counts}

    def order(choice: Choice) -> tuple[str, int, str, int, str]:
        kind, subject, outcome = choice
        return kind, -possible[kind, subject], subject, -priors.counts[choice], outcome

    def row(choice: Choice) -> tuple[object, ...]:
        kind, subject, outcome = choice
        form, used = outcome if kind == VARIANT else "", priors.counts[choice]
        probability = round(priors.probability(choice), 3)
        return kind, subject, form, used, possible[kind, subject], probability

    return format_tsv(_USAGE_HEADER, map(row, sorted(chosen, key=order)))
