"""The output module, under a real speech-dispatcher whose sound device is a file."""

import os
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from scipy import signal
from support import run

from voicewright import api
from voicewright.cli.speechd.messages import Icon, sounds

FIXTURES = Path(__file__).parents[1] / "fixtures"
VOICE = FIXTURES / "format-1/hsmm.voice"
MODULE = "voicewright-reader"
ESPEAK = next(Path("/usr").glob("lib*/speech-dispatcher-modules/sd_espeak-ng"), None)
PATIENCE_S = 120
MARK, BEGIN, END, CANCELLED, PAUSED, RESUMED = range(700, 706)
needs_server = pytest.mark.skipif(
    not (shutil.which("speech-dispatcher") and ESPEAK),
    reason="speech-dispatcher and speech-dispatcher-espeak-ng are not installed",
)


class Client:
    """Speaks SSIP, as a screen reader does."""

    def __init__(self, connection, sound):
        self._file, self._sound, self._events = connection.makefile("rwb"), sound, []

    def _reply(self):
        lines = [self._file.readline().decode().rstrip()]
        while lines[-1][3] == "-":
            lines.append(self._file.readline().decode().rstrip())
        return int(lines[-1][:3]), [line[4:] for line in lines[:-1]]

    def ask(self, command):
        self._file.write(command.encode() + b"\r\n")
        self._file.flush()
        while (reply := self._reply())[0] >= MARK:
            self._events.append(reply)
        assert reply[0] < 300, (command, reply)
        return reply[1]

    def speak(self, text):
        self.ask("SPEAK")
        self.ask(f"{text}\r\n.")

    def until(self, *codes):
        """Return the events up to the first of these, as codes or as the names of marks."""
        seen = []
        while not (seen and seen[-1] in codes):
            code, lines = self._events.pop(0) if self._events else self._reply()
            seen.append(lines[2] if code == MARK else code)
        return seen

    def played(self):
        """Return what has been played since the last call."""
        return np.frombuffer(self._sound.read(), "<i2") / 32767


def install_module(home, voice=VOICE):
    """Export and install under awkward names, and return the user's environment."""
    out, own = home / 'it\'s "my" $HOME `x`', home / "Ann's voice.voice"
    shutil.copy(voice, own)
    assert run("export", own, home / "first", "--to", "speech-dispatcher").returncode == 0
    own.unlink()
    (home / "first").rename(out)
    kept = {key: value for key, value in os.environ.items() if not key.startswith("XDG_")}
    environment = kept | {"HOME": str(home / "a user"), "XDG_RUNTIME_DIR": str(home)}
    subprocess.run(["sh", out / "install.sh"], env=environment, check=True, capture_output=True)
    return environment, out


@contextmanager
def start_dispatcher(home, environment, settings=""):
    for folder in ("conf/modules", "modules", "log"):
        (home / folder).mkdir(parents=True)
    (home / "modules/sd_espeak-ng").symlink_to(ESPEAK)
    (home / "conf/modules/espeak-ng.conf").touch()
    (home / "conf/speechd.conf").write_text(
        f'AudioOutputMethod "alsa"\nAudioALSADevice "tape"\nDefaultVolume 100\n{settings}'
    )
    (home / "alsa.conf").write_text(
        f'pcm.tape {{ type file; slave.pcm {{ type null }}; file "{home}/sound"; format raw }}'
    )
    (home / "sound").touch()
    places = {"-S": "socket", "-P": "pid", "-C": "conf", "-m": "modules", "-L": "log"}
    options = [word for flag, name in places.items() for word in (flag, home / name)]
    server = subprocess.Popen(
        ["speech-dispatcher", "-s", "-t", "0", "-c", "unix_socket", *options],
        env=environment | {"ALSA_CONFIG_PATH": str(home / "alsa.conf")},
    )
    try:
        with socket.socket(socket.AF_UNIX) as connection, (home / "sound").open("rb") as sound:
            while connection.connect_ex(str(home / "socket")):
                assert server.poll() is None
                time.sleep(0.05)
            connection.settimeout(PATIENCE_S)
            client = Client(connection, sound)
            client.ask("SET self NOTIFICATION all on")
            yield client
    finally:
        server.terminate()
        try:
            server.wait(PATIENCE_S)
        finally:
            server.kill()


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    with start_dispatcher(home, install_module(home)[0]) as own:
        assert {MODULE, "espeak-ng"} <= set(own.ask("LIST OUTPUT_MODULES"))
        own.ask(f"SET self OUTPUT_MODULE {MODULE}")
        yield own


def assert_played(client, text, **controls):
    """The server plays at its volume of 85, and the device pads its last period with silence."""
    client.until(END)
    wanted, heard = api.load_voice(VOICE).speak(text, **controls), client.played()
    start = np.argmax(signal.correlate(heard, wanted, "valid"))
    np.testing.assert_allclose(heard[start : start + len(wanted)], 0.925 * wanted, atol=1e-4)


@needs_server
def test_the_server_plays_our_samples_at_its_rate(client):
    client.speak("Warm bread & butter.")
    assert_played(client, "Warm bread & butter.")
    client.ask("SET self RATE 50")
    client.speak("Warm bread.")
    assert_played(client, "Warm bread.", rate=2, rate_method="uneven")
    client.ask("SET self RATE 0")


@needs_server
def test_marks_are_reported_even_among_markup_that_we_do_not_know(client):
    client.ask("SET self SSML_MODE on")
    client.speak('<speak><mark name="0:4"/>Warm <b><mark name="5:9"/>bread</b>.</speak>')
    assert client.until(END) == [BEGIN, "0:4", "5:9", END]
    client.ask("SET self SSML_MODE off")
    assert len(client.played()) > 8000


@needs_server
def test_a_terminals_escape_and_a_leading_dot_lose_no_words(client):
    client.speak("Warm\x1b bread.")
    assert_played(client, "Warm bread.")
    client.speak("..5 percent")
    assert_played(client, ".5 percent")


@needs_server
def test_speech_goes_on_after_a_cancel(client):
    client.speak("Warm bread is good. " * 5000)
    client.until(BEGIN)
    client.ask("CANCEL self")
    assert client.until(CANCELLED, END)[-1] == CANCELLED
    client.played()
    client.ask("CHAR ?")
    assert_played(client, "question mark")


@pytest.mark.parametrize(
    ("kind", "text", "settings", "words"),
    [
        ("CHAR", "space", {}, "space"),
        ("CHAR", "<", {}, "less-than sign"),
        ("CHAR", "B", {"cap_let_recogn": "spell"}, "capital B"),
        ("KEY", "control_7", {}, "control 7"),
        ("SPEAK", "<speak>up/down</speak>", {"punctuation_mode": "all"}, "up slash down"),
        ("SPEAK", "<speak>42</speak>", {"spelling_mode": "on"}, "4 2"),
    ],
)
def test_keys_signs_and_spelling_are_named(kind, text, settings, words):
    voice = api.load_voice(VOICE)
    heard = np.concatenate(list(sounds(voice, kind, text, settings)))
    np.testing.assert_array_equal(heard, voice.speak(words))


def test_icons_are_left_to_the_server():
    voice = api.load_voice(VOICE)
    assert list(sounds(voice, "SOUND_ICON", "bell", {})) == [Icon("bell")]
    for letter, n_icons in (("B", 1), ("b", 0)):
        heard = list(sounds(voice, "CHAR", letter, {"cap_let_recogn": "icon"}))
        assert [own for own in heard if isinstance(own, Icon)] == [Icon("capital")] * n_icons


def test_the_installer_removes_what_it_made(tmp_path):
    environment, out = install_module(tmp_path)
    modules = tmp_path / "a user/.local/libexec/speech-dispatcher-modules"
    assert [path.resolve().parent for path in modules.iterdir()] == [out]
    subprocess.run(["sh", out / "install.sh", "--remove"], env=environment, check=True)
    assert not list(modules.iterdir())
