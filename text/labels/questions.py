"""The question set for decision-tree clustering of contexts."""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Ints
from ..phones import Phone
from ..syntax.fields import ARC_FIELDS, SYNTAX_FIELDS
from .context import (
    COUNT_FIELDS,
    FIELDS,
    PHONE_FIELDS,
    SPONTANEOUS,
    STANDARD_FIELDS,
    VARIETY,
    Contexts,
)
from .positions import ABSOLUTE_FIELDS, CATEGORICAL_FIELDS, RELATIONAL_FIELDS

_MAX_THRESHOLDS = 12
_LEAST = np.iinfo(np.int16).min
_POSITIONS = {"relational": RELATIONAL_FIELDS, "categorical": CATEGORICAL_FIELDS}


class Question(NamedTuple):
    """``test`` is ``is`` (an IPA phone), ``has`` (features joined by +), ``==`` or ``<=``."""

    field: str
    test: str
    value: str | int


def answer_questions(questions: Sequence[Question], contexts: Contexts) -> Bools:
    """Return the answers, shape (n_phones, n_questions)."""
    return _questionnaire(tuple(questions)).answer(contexts)


class _Questionnaire:
    """Questions as arrays. A number's answer is a range, and a phone's is looked up."""

    def __init__(self, questions: Sequence[Question]) -> None:
        self._columns = np.array([FIELDS.index(q.field) for q in questions], np.int64)
        is_of_phone = np.array([q.test not in ("==", "<=") for q in questions], bool)
        self._of_phones, self._of_numbers = map(np.flatnonzero, (is_of_phone, ~is_of_phone))
        numbers = [questions[n] for n in self._of_numbers.tolist()]
        self._most = np.array([q.value for q in numbers], np.int64)
        self._least = np.where([q.test == "==" for q in numbers], self._most, _LEAST)
        self._tests: dict[tuple[str, str], int] = {}
        tests = ((questions[n].test, str(questions[n].value)) for n in self._of_phones.tolist())
        self._test_numbers = np.array(
            [self._tests.setdefault(test, len(self._tests)) for test in tests], np.int64
        )
        self._passes = cache(self._test_phone)

    def answer(self, contexts: Contexts) -> Bools:
        answers = np.empty((len(self._columns), len(contexts)), bool)
        numbers = contexts.values.T[self._columns[self._of_numbers]]
        answers[self._of_numbers] = (numbers >= self._least[:, None]) & (
            numbers <= self._most[:, None]
        )
        # The extra row answers for an absent phone, whose index is -1.
        table = np.array([*map(self._passes, contexts.phones), np.zeros(len(self._tests), bool)])
        phones = contexts.values.T[self._columns[self._of_phones]]
        answers[self._of_phones] = table[phones, self._test_numbers[:, None]]
        return answers.T

    def _test_phone(self, phone: Phone) -> Bools:
        return np.array([_matches(phone, *test) for test in self._tests], bool)


_questionnaire = lru_cache(maxsize=8)(_Questionnaire)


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
    wanted, barred = _split_features(value)
    return wanted <= phone.features and barred.isdisjoint(phone.features)


@lru_cache(maxsize=4096)
def _split_features(value: str) -> tuple[set[str], set[str]]:
    features = value.split("+")
    return {f for f in features if f[0] != "!"}, {f[1:] for f in features if f[0] == "!"}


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
