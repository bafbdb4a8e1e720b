import subprocess
import sys

from threadpoolctl import threadpool_info, threadpool_limits

from voicewright.core.threads import one_blas_thread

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
