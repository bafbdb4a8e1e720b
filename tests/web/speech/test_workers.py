import json
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest
from released import FIXTURES

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux's server forks")


@pytest.fixture
def server():
    command = [sys.executable, "-m", "voicewright.cli", "serve", FIXTURES / "format-1/hsmm.voice"]
    command += ["--port=0", "--jobs=3", "--max-requests=4", "--max-chars=999999", "--quiet"]
    # As a shell's background job is.
    command = ["sh", "-c", 'trap "" INT TERM; exec "$@"', "sh", *command]
    with psutil.Popen(command, stdout=subprocess.PIPE, text=True) as process, ExitStack() as stack:
        stack.callback(lambda: process.poll() is None and process.kill())
        address = urlsplit(process.stdout.readline().strip()).netloc

        def ask(text):
            connection = stack.enter_context(closing(HTTPConnection(address, timeout=60)))
            order = {"input": text, "response_format": "pcm"}
            connection.request("POST", "/v1/audio/speech", json.dumps(order))
            return connection.getresponse()

        yield process, ask


def test_books_are_spread_over_the_workers_and_the_limit_is_for_them_all(server):
    process, ask = server
    replies = [ask("Warm bread is good. " * 40_000) for _ in range(5)]
    assert [reply.status for reply in replies] == [200, 200, 200, 200, 429]
    n_connections = [len(worker.net_connections("tcp")) for worker in process.children()]
    assert sorted(n_connections) == [1, 2, 2] and len({r.read(50_000) for r in replies[:4]}) == 1


def test_dead_workers_are_replaced_and_their_places_freed(server):
    process, ask = server
    wanted = ask("Warm bread.").read()
    assert [ask("Warm bread is good. " * 40_000).status for _ in range(4)] == [200] * 4
    for worker in (dead := set(process.children())):
        worker.kill()
    until_s = time.monotonic() + 60
    while len(set(process.children()) - dead) < 3 and time.monotonic() < until_s:
        time.sleep(0.05)
    assert [ask("Warm bread.").read() for _ in range(3)] == [wanted] * 3


@pytest.mark.parametrize(("ending", "status"), [("SIGINT", 0), ("SIGTERM", 0), ("SIGKILL", -9)])
def test_no_worker_outlives_the_server(server, ending, status):
    def is_alive(worker):
        try:
            return worker.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    process, ask = server
    assert ask("Warm bread is good. " * 40_000).status == 200
    workers, until_s = process.children(), time.monotonic() + 60
    process.send_signal(getattr(signal, ending))
    assert process.wait(60) == status
    while any(map(is_alive, workers)) and time.monotonic() < until_s:
        time.sleep(0.05)
    assert len(workers) == 3 and not any(map(is_alive, workers))
