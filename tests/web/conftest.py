import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import pytest
from playwright.sync_api import sync_playwright
from served import MAX_CHARS, MAX_REQUESTS, TOKEN, VOICES

_QUIET_BROWSER = (
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
)  # fmt: skip


@contextmanager
def _server(*arguments, n_addresses=1):
    command = [sys.executable, "-m", "voicewright.cli", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield " ".join(process.stdout.readline().strip() for _ in range(n_addresses))
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 0


@pytest.fixture
def start_server():
    """Run a command that serves, and return its address."""
    with ExitStack() as stack:
        yield lambda *arguments: stack.enter_context(_server(*arguments))


@pytest.fixture(scope="session")
def speech_addresses():
    """Those of one speech server, for HTTP and for Wyoming."""
    options = ["--port=0", "--wyoming-port=0", f"--token={TOKEN}"]
    options += [f"--max-chars={MAX_CHARS}", f"--max-requests={MAX_REQUESTS}"]
    with _server("serve", *VOICES.values(), *options, n_addresses=2) as addresses:
        yield addresses.split()


@pytest.fixture
def start_studio(start_server):
    return lambda root: start_server("record", root, "--no-browser")


@pytest.fixture
def page(tmp_path):
    """A page in Chromium, whose microphone plays microphone.wav each time that it is opened."""
    path = (
        shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    )
    if path is None:
        pytest.skip("Chromium is not installed")
    microphone = (
        "--use-fake-device-for-media-stream",
        "--use-fake-ui-for-media-stream",
        f"--use-file-for-fake-audio-capture={tmp_path / 'microphone.wav'}%noloop",
    )
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=path, args=[*_QUIET_BROWSER, *microphone]
        )
        page, errors = browser.new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        yield page
        browser.close()
    assert not errors
