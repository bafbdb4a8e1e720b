import subprocess
import sys
import threading
from itertools import count, islice

import numpy as np
import pytest
from released import FIXTURES
from threadpoolctl import threadpool_info, threadpool_limits

from voicewright import api
from voicewright.core.threads import map_ahead, one_blas_thread

SPEAKER = """
import hashlib, numpy, sys, threadpoolctl
from voicewright import api
threadpoolctl.threadpool_limits(int(sys.argv[1]))
samples = api.load_voice("default").speak("The baker sold warm bread before sunrise, as he did.")
print(hashlib.sha256(samples).hexdigest(), threadpoolctl.threadpool_info()[0]["num_threads"])
"""


def test_the_samples_do_not_hang_on_the_callers_threads(unlimited_threads):
    one, four = (
        subprocess.check_output([sys.executable, "-c", SPEAKER, n], text=True).split() for n in "14"
    )
    assert one[0] == four[0] and (one[1], four[1]) == ("1", "4")


def test_the_limit_lasts_until_the_last_speaker_leaves():
    def n_threads():
        return min(own["num_threads"] for own in threadpool_info() if own["user_api"] == "blas")

    first, second = one_blas_thread(), one_blas_thread()
    with threadpool_limits(2):
        first.__enter__()
        with second:
            first.__exit__(None, None, None)
            assert n_threads() == 1
        assert n_threads() == 2


def test_results_keep_their_order_though_the_work_overlaps():
    third_is_done = threading.Event()

    def square(n):
        assert n != 1 or third_is_done.wait(60)
        if n == 2:
            third_is_done.set()
        return n * n

    assert list(map_ahead(square, range(20), 2)) == [n * n for n in range(20)]


def test_the_first_result_waits_for_no_other_and_few_are_made_ahead():
    items = count()
    results = map_ahead(str, items, 3)
    assert (next(results), repr(items)) == ("0", "count(1)")
    assert (list(islice(results, 2)), repr(items)) == (["1", "2"], "count(9)")


def test_a_fault_comes_in_its_place():
    results = map_ahead(lambda n: 6 // n, [1, 2, 3, 0, 6], 2)
    assert list(islice(results, 3)) == [6, 3, 2]
    with pytest.raises(ZeroDivisionError):
        next(results)


@pytest.mark.parametrize("name", ["format-1/hsmm", "format-5/neural", "format-2/units"])
def test_several_threads_give_the_samples_and_timings_of_one(name):
    text = "<speak>" + 'The baker sold warm bread. <break time="1s"/> Was it 5? ' * 8 + "</speak>"
    one, four = (
        list(api.load_voice(FIXTURES / f"{name}.voice", jobs=n).timed(text, ssml=True))
        for n in (1, 4)
    )
    assert len(one) >= 16 and [own[1:] for own in one] == [own[1:] for own in four]
    assert all(np.array_equal(a.samples, b.samples) for a, b in zip(one, four, strict=True))
