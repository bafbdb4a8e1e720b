"""The commands of the README and the tutorial run as they are written, in order."""

import io
import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner
from docs.manual import ROOT, read_commands
from support import write_speech

from voicewright import api
from voicewright.cli.main import voicewright
from voicewright.text import espeak_speech

N_SENTENCES = 4
# These install, download or run the tests.
NOT_RUN = {
    "make demo",
    "make test",
    "pip install .",
    "python3 -m venv .venv && . .venv/bin/activate",
}
# Added to a command. The last of two equal options wins.
ADDED = {
    "record": ["--no-browser"],
    "serve": ["--port", "0"],
    "build": ["--set", "voices.neural.steps=10"],
}
ONE_JOB = ["--jobs", "1"]


def fetch(address, body=None):
    with build_opener(ProxyHandler({})).open(Request(address, body), timeout=120) as reply:
        return reply.read()


def read_the_script(address):
    """Stand in for the speaker and the microphone."""
    prompts = json.loads(fetch(f"{address}api/state"))["prompts"]
    prompts = prompts[:N_SENTENCES]
    readings = espeak_speech.speak([prompt["text"] for prompt in prompts], "en-us")
    for prompt, (audio, _) in zip(prompts, readings, strict=True):
        samples = 0.7 * np.pad(audio.resample(16000).samples, 3200)
        samples += np.random.default_rng(0).normal(0, 5e-4, len(samples))
        soundfile.write(wav := io.BytesIO(), samples, 16000, format="WAV")
        assert json.loads(fetch(f"{address}api/take?id={prompt['id']}", wav.getvalue()))["used"]


def ask_for_speech(address):
    assert b"<html" in fetch(address)
    wav = fetch(f"{address}synthesize", b'{"text": "This is my own voice."}')
    assert_is_speech(*soundfile.read(io.BytesIO(wav)))


VISITORS = {"record": read_the_script, "serve": ask_for_speech}


def assert_is_speech(samples, rate_hz):
    assert 0.5 < len(samples) / rate_hz < 10 and np.std(samples) > 0.01


def run_server(arguments):
    """Start it, visit the address that it prints, and stop it as Ctrl-C would."""
    command = [sys.executable, "-m", "voicewright.cli", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().strip()
            assert address.startswith("http://127.0.0.1:")
            VISITORS[arguments[0]](address)
            server.send_signal(signal.SIGINT)
            assert server.wait(60) == 0
        finally:
            server.kill()


def run_page(page):
    """A shell expands the quotes and globs. Only servers get a process, which is slow to start."""
    for line in read_commands(ROOT / page):
        if (line := re.sub(r"\s+# .*", "", line)) in NOT_RUN:
            continue
        words = subprocess.check_output(["sh", "-c", rf"printf '%s\0' {line}"], text=True)
        program, name, *rest = words.split("\0")[:-1]
        assert program == "voicewright", f"{line}: run it, or list it in NOT_RUN"
        arguments = [name, *rest, *ADDED.get(name, [])]
        if name in VISITORS:
            run_server(arguments)
            continue
        if any(option.name == "jobs" for option in voicewright.commands[name].params):
            arguments += ONE_JOB
        result = CliRunner().invoke(voicewright, arguments, catch_exceptions=False)
        assert result.exit_code == 0, f"{line}\n{result.output}"


@pytest.fixture
def played(tmp_path, monkeypatch):
    """Work in a new folder, and return what reads the sounds that went to the loudspeaker."""
    monkeypatch.chdir(tmp_path)
    # --play tries this program first.
    Path("paplay").write_text('#!/bin/sh\ncat > "$(mktemp played.XXXXXX)"\n')
    Path("paplay").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    return lambda: [np.fromfile(path, "<i2") / 32768 for path in tmp_path.glob("played.*")]


def test_the_readme(tmp_path, played):
    write_speech(tmp_path / "recordings", count=N_SENTENCES)
    run_page("README.md")
    assert_is_speech(*soundfile.read("out.wav"))
    assert len(played()) == 2
    for samples in played():
        assert_is_speech(samples, 16000)


def test_the_tutorial(played):
    run_page("docs/tutorial.md")
    assert api.load_voice("me/voices/neural.voice").provenance["utterances"] == 2 * N_SENTENCES
    assert [v.name for v in api.list_versions("me")] == ["first"]
    assert len(played()) == 2
    for samples in played():
        assert_is_speech(samples, 16000)


def test_the_make_targets_that_are_not_run_exist():
    targets = {line.split()[1] for line in NOT_RUN if line.startswith("make ")}
    assert targets <= set(re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE))
