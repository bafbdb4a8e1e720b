"""Limits on a voice's scores, for builds that must fail when a voice gets worse."""

from collections.abc import Iterator, Mapping

from ..configs.yamlfile import suggestion
from ..core.errors import InputError

Scores = Mapping[str, float | None]

OLD = "old_"
_KEYS = {
    "mcd": "mcd_db",
    "f0": "f0_cents",
    "voicing": "voicing_percent",
    "duration": "duration_ms",
    "word_errors": "word_errors_percent",
    "opinion": "opinion",
}
_HIGHER_IS_BETTER = ("opinion",)


def resolve_score_names(limits: Mapping[str, float]) -> dict[str, float]:
    """A score may go by its JSON key, or by that without its unit."""
    keyed = {}
    for name, limit in limits.items():
        key = _KEYS.get(name.lower().replace("-", "_"), name)
        if key not in _KEYS.values():
            raise InputError(f"There is no score `{name}`. {suggestion(name, list(_KEYS))}")
        keyed[key] = limit
    return keyed


def check_limits(
    scores: Scores,
    maxima: Mapping[str, float],
    minima: Mapping[str, float],
    tolerance_percent: float,
) -> Iterator[str]:
    """A score that could not be measured breaks its limit, or the check could never fail."""
    for limits, side, sign in ((maxima, "over", 1), (minima, "under", -1)):
        for key, limit in limits.items():
            if (score := scores.get(key)) is None:
                yield f"{key} has a limit, but could not be measured."
            elif not sign * score <= sign * limit:
                yield f"{key} is {score:g}, {side} its limit of {limit:g}."
    for key in _KEYS.values():
        if (old := scores.get(OLD + key)) is None:
            continue
        sign = -1 if key in _HIGHER_IS_BETTER else 1
        if (score := scores.get(key)) is None:
            yield f"{key} could be measured only for the old voice."
        elif sign * (score - old) > old * tolerance_percent / 100 + 1e-9:
            yield f"{key} is {score:g}, over {tolerance_percent:g}% worse than the old {old:g}."
