import os
import signal
import threading
from itertools import count, islice

import numpy as np
import psutil
import pytest
from released import FIXTURES

from voicewright import api
from voicewright.core import ahead
from voicewright.core.ahead import map_ahead

# Other tests leave threads behind, which the workers here never wait for.
pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
forked = pytest.mark.skipif(not ahead.CAN_FORK, reason="this system does not fork")


@pytest.fixture(params=[pytest.param(True, marks=forked), False], ids=["forks", "threads"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(ahead, "CAN_FORK", request.param)


@pytest.mark.parametrize("n_items", [0, 1, 2, 3, 7, 49, 50, 1000])
def test_results_keep_their_order(either_way, n_items):
    assert list(map_ahead(lambda n: n * n, range(n_items), 3)) == [
        (n, n * n) for n in range(n_items)
    ]


def test_the_first_result_waits_for_no_other_and_the_rest_are_made_elsewhere(either_way):
    def place(_):
        return os.getpid(), threading.get_ident()

    items, children = count(), set(psutil.Process().children())
    results = map_ahead(place, items, 2)
    assert (next(results), repr(items)) == ((0, place(0)), "count(1)")
    assert place(0) not in dict(islice(results, 2000)).values() and next(items) < 2600
    results.close()
    assert set(psutil.Process().children()) <= children


def test_a_fault_comes_in_its_place(either_way):
    results = map_ahead(lambda n: 6 // n, [1, 2, 3, 0, 6, 6, 6], 2)
    assert list(islice(results, 3)) == [(1, 6), (2, 3), (3, 2)]
    with pytest.raises(ZeroDivisionError):
        next(results)


@forked
def test_the_work_of_a_killed_worker_is_still_done():
    def double(n, parent=os.getpid()):  # noqa: B008
        if n == 5 and os.getpid() != parent:
            os.kill(os.getpid(), signal.SIGKILL)
        return 2 * n

    assert dict(map_ahead(double, range(20), 2)) == {n: 2 * n for n in range(20)}


@pytest.mark.parametrize("name", ["format-1/hsmm", "format-5/neural", "format-2/units"])
def test_several_jobs_give_the_samples_and_timings_of_one(either_way, name):
    text = "<speak>" + 'The baker sold warm bread. <break time="1s"/> Was it 5? ' * 8 + "</speak>"
    one, four = (
        list(api.load_voice(FIXTURES / f"{name}.voice", jobs=n).timed(text, ssml=True))
        for n in (1, 4)
    )
    assert len(one) >= 16 and [own[1:] for own in one] == [own[1:] for own in four]
    assert all(np.array_equal(a.samples, b.samples) for a, b in zip(one, four, strict=True))


@forked
@pytest.mark.parametrize(
    ("quota", "wanted"), [("max", 8), ("150000", 2), ("5000", 1), ("9900000", 8)]
)
def test_a_containers_quota_limits_the_cores(tmp_path, monkeypatch, quota, wanted):
    (tmp_path / "cpu.max").write_text(f"{quota} 100000\n")
    monkeypatch.setattr(ahead, "_CPU_QUOTA", tmp_path / "cpu.max")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8))
    assert ahead.count_cores() == wanted
