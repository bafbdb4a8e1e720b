import pytest
from fuzz import TARGETS, fuzz


@pytest.mark.parametrize("target", TARGETS)
def test_a_few_mutations_give_a_result_or_our_own_error(target):
    assert [fault for fault, *_ in fuzz(target, 0, lambda n: n <= 15)] == []
