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
from support import run

FIXTURES = Path(__file__).parents[1] / "fixtures"
VOICE = FIXTURES / "format-1/hsmm.voice"
MODULE = "voicewright-ann-s-voice"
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


def installed(home, voice=VOICE):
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
def served(home, environment, settings=""):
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
