"""Kills, Ctrl-C, a full disk, crashes in native code, and two commands at once."""

import os
import resource
import shutil
import signal
import subprocess
import sys
import time
from functools import partial

import pytest
from check_kills import VOICEWRIGHT, files_of, started, trials
from support import run, write_speech

from voicewright import api
from voicewright.core.work import map_shards, retry_without_crashes
from voicewright.corpus.takes import Take
from voicewright.pipeline.runtime import pool


@pytest.fixture(scope="module")
def few(tmp_path_factory):
    return write_speech(tmp_path_factory.mktemp("few") / "source", count=8)


@pytest.fixture
def unbuilt(corpus):
    for name in ("alignments", "features", "voices"):
        shutil.rmtree(corpus / name)
    return corpus


def test_killed_commands_resume_to_the_bytes_of_an_unbroken_run(few, tmp_path):
    assert list(trials(few, tmp_path, 3, seed=1)) == [
        ("build", []),
        ("ingest", []),
        ("restore", []),
    ]


def test_ctrl_c_keeps_what_was_done(unbuilt, built):
    process = started(["build", "."], unbuilt)
    while process.poll() is None and len(list(unbuilt.glob("features/*/*.npz"))) < 12:
        time.sleep(0.005)
    os.killpg(process.pid, signal.SIGINT)
    assert process.wait() == 130
    assert api.build(unbuilt, jobs=1).stages[1].reused > 0
    assert files_of(unbuilt) == files_of(built)


@pytest.mark.parametrize("max_bytes", [300, 200_000, 1_000_000])
def test_a_disk_that_refuses_a_write_leaves_a_corpus_that_resumes(unbuilt, built, max_bytes):
    limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (max_bytes, max_bytes))
    result = run("build", unbuilt, preexec_fn=limit)
    assert result.returncode == 1 and "free space" in result.err and str(unbuilt) in result.err
    api.build(unbuilt, jobs=1)
    assert files_of(unbuilt) == files_of(built) and not list(unbuilt.rglob("*.partial"))


@pytest.mark.usefixtures("unlimited_threads")
def test_two_builds_at_once_and_make_with_many_jobs_give_the_bytes_of_one(unbuilt, built):
    other = subprocess.Popen([*VOICEWRIGHT, "build", unbuilt, "--quiet"])
    command = ["make", "-j8", "-C", unbuilt, f"VOICEWRIGHT={' '.join(VOICEWRIGHT)}"]
    made = subprocess.run([*command, "evaluate", "features"], capture_output=True, check=True)
    assert other.wait() == 0 and b"Mel-cepstral distortion" in made.stdout
    assert files_of(unbuilt) == files_of(built)


@pytest.mark.parametrize(
    ("step", "stage"),
    [
        ("_prepare", "align"),
        ("_accumulate", "align"),
        ("extract", "features"),
        ("_save_rows", "train"),
    ],
)
def test_a_crash_in_any_step_costs_one_named_utterance(few, tmp_path, monkeypatch, step, stage):
    submit = pool._Processes.submit

    def submit_crashing(self, function, item):
        def crashing(job):
            if "s05" in repr(job[0] if isinstance(job[0], list) else job.take):
                os.kill(os.getpid(), signal.SIGKILL)
            return function(job)

        return submit(self, crashing if function.__name__ == step else function, item)

    monkeypatch.setattr(pool._Processes, "submit", submit_crashing)
    result = api.build(tmp_path / "c", source=few, jobs=2)
    left_out = [(s.name, *omission) for s in result.stages for omission in s.left_out]
    assert [(name, source, "crashed" in why) for name, source, why in left_out] == [
        (stage, "c/s05", True)
    ]
    assert result.utterances == 7 and api.status(tmp_path / "c").up_to_date


def test_work_is_done_again_without_each_item_that_crashes_it():
    takes = [Take("a", str(n), "", "", 0, n, 1) for n in range(6)]

    def fragile_map(function, jobs, *, on_crash):
        return (on_crash(j) if {1, 4} & {t.seconds for t in j[0]} else function(j) for j in jobs)

    def work(crashed):
        kept = [take for take in takes if take.name not in crashed]
        jobs = [(kept[:3],), (kept[3:],)]
        return sum(map_shards(fragile_map, lambda job: sum(t.seconds for t in job[0]), jobs))

    assert retry_without_crashes(work) == (0 + 2 + 3 + 5, ["a/1", "a/4"])


def test_a_blas_that_loads_during_a_stage_has_one_thread_too(unlimited_threads):
    code = """
import os, numpy, threadpoolctl
from voicewright.pipeline.runtime.pool import one_thread
def threads():
    return {pool["num_threads"] for pool in threadpoolctl.threadpool_info()}
threadpoolctl.threadpool_limits(2)
before = dict(os.environ)
with one_thread():
    import scipy.linalg
    print(threads())
print(threads(), os.environ == before)
"""
    assert subprocess.check_output([sys.executable, "-c", code]).split() == b"{1} {2} True".split()
