"""The question set for decision-tree clustering of contexts."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Ints
from ...core.work import group_pairs
from ..phones import Phone
from ..syntax.fields import ARC_FIELDS, SYNTAX_FIELDS
from .context import COUNT_FIELDS, PHONE_FIELDS, SPONTANEOUS, STANDARD_FIELDS, VARIETY, Contexts
from .positions import ABSOLUTE_FIELDS, CATEGORICAL_FIELDS, RELATIONAL_FIELDS

_MAX_THRESHOLDS = 12
_POSITIONS = {"relational": RELATIONAL_FIELDS, "categorical": CATEGORICAL_FIELDS}


class Question(NamedTuple):
    """``test`` is ``is`` (an IPA phone), ``has`` (features joined by +), ``==`` or ``<=``."""

    field: str
    test: str
    value: str | int


def answer_questions(questions: Sequence[Question], contexts: Contexts) -> Bools:
    """Return the answers, shape (n_phones, n_questions)."""
    answers = np.empty((len(questions), len(contexts)), bool)
    for (field, test), (rows, values) in _group_questions(tuple(questions)).items():
        column = contexts.column(field)
        if test in ("==", "<="):
            compare = np.equal if test == "==" else np.less_equal
            answers[rows] = compare(column, np.array(values, int)[:, None])
        else:
            # The extra row answers for an absent phone, whose index is -1.
            table = [_phone_answers(phone, test, values) for phone in contexts.phones]
            answers[rows] = np.array([*table, np.zeros(len(values), bool)]).T[:, column]
    return answers.T


@lru_cache(maxsize=8)
def _group_questions(
    questions: tuple[Question, ...],
) -> dict[tuple[str, str], tuple[Ints, tuple[str | int, ...]]]:
    """Return the numbers and the values of the questions that share a field and a test."""
    groups = group_pairs(((q.field, q.test), n) for n, q in enumerate(questions))
    return {
        key: (np.array(rows), tuple(questions[n].value for n in rows))
        for key, rows in groups.items()
    }


@lru_cache(maxsize=4096)
def _phone_answers(phone: Phone, test: str, values: tuple[str | int, ...]) -> Bools:
    return np.array([_matches(phone, test, str(value)) for value in values])


def context_fields(positions: str, syntax: Sequence[str], *, marks_style: bool) -> tuple[str, ...]:
    """Return the fields that a recipe lets trees ask about."""
    added = _POSITIONS.get(positions, ())
    kept = (field for field in STANDARD_FIELDS if not added or field not in ABSOLUTE_FIELDS)
    parsed = (field for kind, fields in SYNTAX_FIELDS.items() if kind in syntax for field in fields)
    return (*kept, *added, *parsed, *[SPONTANEOUS] * marks_style)


def make_questions(contexts: Contexts, fields: Sequence[str] = STANDARD_FIELDS) -> list[Question]:
    """Return the questions worth asking about these contexts, general ones first."""
    questions = []
    for field in PHONE_FIELDS:
        is_near = field in ("phone-1", "phone", "phone+1")
        classes = _phone_classes(contexts.phones, 3 if is_near else 1)
        questions += [Question(field, "has", features) for features in classes]
        questions += [Question(field, "is", phone.ipa) for phone in contexts.phones]
    for field in (field for field in fields if field not in PHONE_FIELDS):
        values = np.unique(contexts.column(field))
        if field in (*COUNT_FIELDS, *ARC_FIELDS, *RELATIONAL_FIELDS):
            values = _thresholds(values[:-1], is_even=field in RELATIONAL_FIELDS)
            questions += [Question(field, "<=", int(value)) for value in values]
        elif len(values) > 1 or field not in (VARIETY, SPONTANEOUS):
            questions += [Question(field, "==", int(value)) for value in values]
    return questions


def _thresholds(values: Ints, *, is_even: bool) -> Ints:
    """Of counts, the small ones matter most."""
    if len(values) <= _MAX_THRESHOLDS:
        return values
    steps = (np.linspace if is_even else np.geomspace)(1, len(values), _MAX_THRESHOLDS + 4)
    return values.take(np.unique(steps.round().astype(int) - 1))


def _matches(phone: Phone, test: str, value: str) -> bool:
    if test == "is":
        return phone.ipa == value
    return all((f[1:] not in phone.features) if f[0] == "!" else (f in phone.features)
               for f in value.split("+"))  # fmt: skip


def _phone_classes(phones: Sequence[Phone], max_features: int) -> Iterator[str]:
    """Yield each distinct natural class of two or more phones, under its shortest name."""
    features = [*sorted(set().union(*(phone.features for phone in phones))), "!voiced"]
    members = {f: frozenset(p for p in phones if _matches(p, "has", f)) for f in features}
    seen = set()
    for size in range(1, max_features + 1):
        for chosen in combinations(features, size):
            group = frozenset.intersection(*(members[feature] for feature in chosen))
            if len(group) > 1 and group not in seen:
                seen.add(group)
                yield "+".join(chosen)
