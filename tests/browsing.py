"""Fixtures that start the servers, and a browser to visit them."""

import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright
from served import MAX_CHARS, MAX_REQUESTS, TOKEN, VOICES

_QUIET_BROWSER = (
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
)  # fmt: skip

# Other tests keep the cores busy.
expect.set_options(timeout=30_000)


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


@pytest.fixture(scope="module")
def microphone_path(tmp_path_factory):
    """The file that the browser's microphone plays each time that it is opened."""
    return tmp_path_factory.mktemp("browser") / "microphone.wav"


# Not for the session: Playwright's event loop would be in the way of tests that run their own.
@pytest.fixture(scope="module")
def browser(microphone_path):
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
        f"--use-file-for-fake-audio-capture={microphone_path}%noloop",
    )
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(
            executable_path=path, args=[*_QUIET_BROWSER, *microphone]
        ) as chromium,
    ):
        yield chromium


@pytest.fixture
def page(browser):
    """A page in Chromium, with cookies and storage of its own."""
    with browser.new_context() as context:
        page, errors = context.new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        yield page
    assert not errors
