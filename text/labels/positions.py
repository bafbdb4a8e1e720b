"""Positional features: relational (a percentage) and categorical (beginning, middle, end, one)."""

from collections.abc import Callable

import numpy as np

from ...core.arrays import Ints

ABSENT = -1
BEGINNING, MIDDLE, END, ONE = range(4)
_SPANS = {
    "phones": ("_in_syllable", "_in_word"),
    "syllables": ("_in_word", "_in_phrase"),
    "words": ("_in_phrase",),
    "phrases": ("",),
}
_PAIRS = [(items, whole) for items, wholes in _SPANS.items() for whole in wholes]
# The count that is 0 at the first phone of each item.
_OPENERS = {"syllables": "phones_before_in_syllable", "words": "phones_before_in_word"}
SIDES = {"-1": -1, "": 0, "+1": 1}

ABSOLUTE_FIELDS = tuple(f"{i}_{side}{w}" for i, w in _PAIRS for side in ("before", "after"))
RELATIONAL_FIELDS = tuple(f"{items[:-1]}_percent{whole}" for items, whole in _PAIRS)
CATEGORICAL_FIELDS = tuple(
    f"{items[:-1]}_place{whole}{side}"
    for items, whole in _PAIRS
    for side in (SIDES if whole else [""])
)


def categorical_position(before: Ints, after: Ints) -> Ints:
    places = np.where(
        before > 0, np.where(after > 0, MIDDLE, END), np.where(after > 0, BEGINNING, ONE)
    )
    return np.where(before == ABSENT, ABSENT, places)


def derive_positions(column: Callable[[str], Ints]) -> Ints:
    """Return an utterance's relational and categorical columns, shape (n_fields, n_phones)."""
    before, after = (
        np.array([*map(column, ABSOLUTE_FIELDS)]).reshape(len(_PAIRS), 2, -1).swapaxes(0, 1)
    )
    others = before + after
    percents = np.where(others > 0, np.rint(100.0 * before / np.maximum(others, 1)), 50)
    rows = [*np.where(before == ABSENT, ABSENT, percents.astype(np.int64))]
    for (items, whole), places in zip(_PAIRS, categorical_position(before, after), strict=True):
        opens = column(_OPENERS[items]) <= 0 if items in _OPENERS else np.ones(len(places), bool)
        by_item, numbers = np.concatenate([[ABSENT], places[opens], [ABSENT]]), opens.cumsum()
        rows += [by_item[numbers + step] for step in (SIDES.values() if whole else [0])]
    return np.array(rows)
