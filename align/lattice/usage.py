"""How often each variant, rule and pause was chosen."""

from collections import Counter

from ...core.tables import format_tsv
from .lattice import VARIANT, YES, Choice
from .priors import VariantPriors

_HEADER = ("kind", "name", "form", "used", "possible", "probability")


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

    return format_tsv(_HEADER, map(row, sorted(chosen, key=order)))
