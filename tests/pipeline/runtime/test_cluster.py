"""A real Dask scheduler and two worker processes, on loopback."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress

import pytest
from check_kills import files_of, started
from support import invoke

from voicewright import api
from voicewright.core.progress import SILENT
from voicewright.pipeline.runtime import cluster
from voicewright.pipeline.runtime.cluster import cluster_mapper

DASK = [sys.executable, "-m", "dask"]


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dask")
    file = folder / "scheduler.json"
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    shared += ["--scheduler-file", file]
    commands = [["scheduler", "--port", "0"], ["worker", "--nworkers", "2", "--nthreads", "1"]]
    options = {"cwd": folder, "start_new_session": True, "stderr": subprocess.DEVNULL}
    processes = [subprocess.Popen([*DASK, *command, *shared], **options) for command in commands]
    from distributed import Client

    try:
        with Client(scheduler_file=file, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield json.loads(file.read_text())["address"]
    finally:
        for process in processes:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def test_a_cluster_that_loses_a_worker_midway_gives_the_same_bytes(address, corpus, built):
    from distributed import Client

    for name in ("alignments", "features", "voices"):
        shutil.rmtree(corpus / name)
    with Client(address, set_as_default=False) as client:
        victim = min(client.run(os.getpid).values())
    process = started(["build", ".", "--scheduler", address], corpus)
    while process.poll() is None and len(list(corpus.glob("features/*/*.npz"))) < 5:
        time.sleep(0.005)
    assert process.poll() is None
    os.kill(victim, signal.SIGKILL)
    assert process.wait() == 0 and files_of(corpus) == files_of(built)


def test_an_item_that_kills_every_worker_costs_only_itself(address, tmp_path):
    with cluster_mapper(address, tmp_path, SILENT) as mapper:
        results = mapper(lambda n: os._exit(1) if n == 2 else n * n, range(4), on_crash=str)
        assert list(results) == [0, 1, "2", 9]


def test_a_worker_that_cannot_see_the_corpus_is_named_as_the_cause(address, tmp_path):
    with (
        cluster_mapper(address, tmp_path / ".work/scratch", SILENT) as mapper,
        pytest.raises(api.InputError, match=r"cannot see .* shared storage"),
    ):
        list(mapper(abs, [1]))


def test_an_address_where_nothing_listens_is_a_clear_error(corpus, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_S", 0.5)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        result = invoke(
            "align", corpus, "--scheduler", f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        )
    assert result.returncode == 1 and "No Dask scheduler answers" in result.err
