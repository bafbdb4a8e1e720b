from dataclasses import asdict, dataclass, field, replace
from itertools import product

import pytest

from voicewright.core.records import record


def define(decorator):
    @decorator
    class Point:
        x: int
        note: str = field(default="", compare=False, repr=False)

    @decorator
    class Place(Point):
        y: int = 0

    return [Point(1), Point(1, "a"), Point(2), Place(1), Place(1, y=2), replace(Place(1), y=2)]


def test_records_compare_hash_and_show_as_frozen_dataclasses_do():
    ours, theirs = define(record), define(dataclass(frozen=True))
    for m, n in product(range(len(ours)), repeat=2):
        assert (ours[m] == ours[n]) == (theirs[m] == theirs[n])
    assert len(set(ours)) == len(set(theirs)) == 4
    assert list(map(asdict, ours)) == list(map(asdict, theirs))
    assert repr(ours[-1]) == "Place(x=1, y=2)"
    with pytest.raises(TypeError):
        hash(replace(ours[0], x=[]))
