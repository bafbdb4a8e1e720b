"""How often each variant, rule and pause was chosen."""

from collections import Counter

from ...core.tables import format_tsv
from .lattice import NO, VARIANT, YES, Choice
from .priors import VariantPriors

_HEADER = ("kind", "name", "form", "used", "possible", "probability")


def usage_table(odds: VariantPriors) -> str:
    """A variant's probability is against its word's commonest, as in MFA's dictionaries."""
    possible: Counter[tuple[str, str]] = Counter()
    for (kind, subject, _), count in odds.counts.items():
        possible[kind, subject] += count
    chosen = {
        c._replace(outcome=YES) if c.kind != VARIANT and c.outcome == NO else c for c in odds.counts
    }

    def order(choice: Choice) -> tuple[str, int, str, int, str]:
        kind, subject, outcome = choice
        return kind, -possible[kind, subject], subject, -odds.counts[choice], outcome

    rows = (
        (
            choice.kind,
            choice.subject,
            choice.outcome if choice.kind == VARIANT else "",
            odds.counts[choice],
            possible[choice.kind, choice.subject],
            round(odds.probability(choice), 3),
        )
        for choice in sorted(chosen, key=order)
    )
    return format_tsv(_HEADER, rows)
