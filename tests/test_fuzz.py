import pytest
from fuzz import TARGETS, fuzz

from voicewright.corpus.layouts.lists import FESTVOX_LINE


@pytest.mark.parametrize("target", TARGETS)
def test_a_few_mutations_give_a_result_or_our_own_error(target):
    assert [fault for fault, *_ in fuzz(target, 0, lambda n: n <= 15)] == []


def test_a_long_run_of_spaces_in_a_festvox_line():
    """A pattern that tried each space as the id's end would not finish."""
    line = "( a" + " " * 3_000_000 + 'b "Warm bread." )'
    assert FESTVOX_LINE.fullmatch(line)[2] == "Warm bread."
