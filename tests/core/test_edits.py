import random
from functools import cache

import numpy as np

from voicewright.core.edits import count_edits, transfer_boundaries


def test_edits_by_kind():
    assert count_edits("kitten", "sitting") == (2, 0, 1)
    assert count_edits("abc", "") == (0, 3, 0)


def test_the_count_is_the_least_that_recursion_finds():
    @cache
    def least(a, b):
        if not a or not b:
            return len(a) + len(b)
        return min(least(a[1:], b) + 1, least(a, b[1:]) + 1, least(a[1:], b[1:]) + (a[0] != b[0]))

    rng = random.Random(0)
    for _ in range(300):
        a, b = ("".join(rng.choices("abc", k=rng.randrange(8))) for _ in range(2))
        assert sum(count_edits(a, b)) == least(a, b)


def test_transferred_boundaries_split_for_a_new_item_and_merge_for_a_lost_one():
    edges = np.array([0, 10, 20, 40])
    assert transfer_boundaries("abc", edges, "abxc").tolist() == [0, 10, 15, 20, 40]
    assert transfer_boundaries("abc", edges, "ac").tolist() == [0, 20, 40]
    assert transfer_boundaries("abc", edges, "bc").tolist() == [0, 20, 40]
