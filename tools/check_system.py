"""Install a wheel of `make wheels` on Windows, under Wine, or on Arm, under qemu, and use it.

Each voice must sound there as it does here. On Windows it also drives the SAPI5 engine and, given
the demo's prompts, runs the tutorial.
"""

import argparse
import io
import json
import os
import re
import shutil
import sys
import tempfile
import tomllib
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from subprocess import DEVNULL, PIPE, STDOUT, Popen

import numpy as np
import soundfile
from build_wheels import ROOT, SYSTEMS, fetch_python, run
from packaging.requirements import Requirement

from voicewright import api
from voicewright.core.audiofile import read_audio, write_wav

TEXT = "Dr. Müller paid $4.50 for the zyxt, didn't she?"
PROMPT = (
    "That agent is already logged on. Please enter your agent number followed by the pound key."
)
LEAST_SNR_DB = 40
N_PROMPTS = 120
# Wine 8 lacks this function of Windows 10, which libraries written in Rust need.
_PROCESS_PRNG = """
unsigned char SystemFunction036(void *, unsigned long);
__declspec(dllexport) int ProcessPrng(void *bytes, unsigned long long size) {
    return SystemFunction036(bytes, size);
}
"""


class System:
    """A copy of its Python with the wheel installed, in a folder with an awkward name."""

    def __init__(self, name: str, work: Path) -> None:
        self.work, clean = work / "Zoë's files", fetch_python(name)
        self.work.mkdir()
        home = shutil.copytree(clean, work / "python", symlinks=True)
        (wheel,) = (ROOT / "dist").glob(f"*{SYSTEMS[name].tag}.whl")
        self.environment = os.environ | {"XDG_CACHE_HOME": str(work / "cache")}
        if name == "windows":
            self.python = ["wine", home / "python.exe"]
            self.environment |= {
                "WINEPREFIX": str(work / "wine"),
                "WINEDEBUG": "-all",
                "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml=",
                "WINEPATH": f"{home};{home}/Library/bin",
            }
            _install(wheel, home / "Lib/site-packages", ["win_amd64"], "win32")
            (source := work / "prng.c").write_text(_PROCESS_PRNG)
            run("x86_64-w64-mingw32-gcc", "-shared", source, "-o", home / "bcryptprimitives.dll")
        else:
            libraries = home / "aarch64-conda-linux-gnu/sysroot"
            self.python = ["qemu-aarch64-static", "-L", libraries, home / "bin/python3.11"]
            tags = [f"manylinux_2_{minor}_aarch64" for minor in range(17, 29)]
            tags.append("manylinux2014_aarch64")
            _install(wheel, home / "lib/python3.11/site-packages", tags, "linux", "parselmouth")

    def start(self, *command: object) -> Popen[str]:
        # Wine gives Python no handle for a stream that goes to a file.
        pipes = {"stdin": DEVNULL, "stdout": PIPE, "stderr": STDOUT}
        return Popen(
            list(map(str, command)), cwd=self.work, env=self.environment, errors="replace", **pipes
        )

    def run(self, *command: object) -> str:
        print("$", *command[-6:], flush=True)
        process = self.start(*command)
        output = process.communicate()[0]
        expect(process.returncode == 0, f"it ended with {process.returncode}: {output}")
        return output

    def voicewright(self, *arguments: object) -> str:
        return self.run(*self.python, "-m", "voicewright.cli", *arguments)

    @contextmanager
    def serving(self, *arguments: object) -> Iterator[str]:
        """Yield the address that the command prints."""
        with self.start(*self.python, "-m", "voicewright.cli", *arguments) as process:
            try:
                yield next(
                    found[0]
                    for line in process.stdout
                    if (found := re.search(r"http://[\d.:]+", line))
                )
            finally:
                process.terminate()


def _install(wheel: Path, folder: Path, tags: list[str], platform: str, without: str = "?") -> None:
    """pip reads markers for this machine, whatever the platform, so they are read here."""
    markers = {"sys_platform": platform}
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    needed = [Requirement(line) for line in listed if without not in line]
    names = [f"{r.name}{r.specifier}" for r in needed if not r.marker or r.marker.evaluate(markers)]
    pip = [sys.executable, "-m", "pip", "--quiet"]
    pip += ["install", "--no-compile", "--no-warn-conflicts", "--only-binary", ":all:"]
    pip += ["--target", folder, "--upgrade", "--python-version", "3.11"]
    pip += [f"--platform={tag}" for tag in tags]
    run(*pip, *names, *["colorama"] * (platform == "win32"))
    run(*pip, "--no-deps", wheel)


def expect(holds: bool, fault: str) -> None:
    if not holds:
        sys.exit(f"Failed: {fault}")


def compare_speech(system: System, voice: str | Path) -> None:
    system.voicewright("say", voice, TEXT, "-o", "there.wav")
    there = soundfile.read(system.work / "there.wav")[0]
    here = api.load_voice(voice).speak(TEXT)
    expect(len(there) == len(here), f"{len(there)} samples there, and {len(here)} here")
    snr_db = 10 * np.log10(np.sum(here**2) / np.sum((here - there) ** 2))
    print(f"The difference is {snr_db:.0f} dB under the speech.")
    expect(snr_db > LEAST_SNR_DB, "it sounds different")


def drive_sapi5(system: System) -> None:
    host = system.work / "host.exe"
    libraries = ["-municode", "-static", "-lole32", "-luuid", "-lsapi"]
    run("x86_64-w64-mingw32-g++", ROOT / "tools/sapi5_host.cpp", "-o", host, *libraries)
    system.voicewright("export", "default", "engine", "--to", "sapi5")
    token = f"Voicewright-{next(system.work.glob('engine/*.voice')).stem}"
    system.run("wine", "cmd", "/c", r"engine\install.cmd")
    lines = system.run("wine", host, token).splitlines()
    print(*lines, sep="\n")
    form, stopped, plain, changed = map(json.loads, lines)
    events = plain["events"][:-1]
    spans = [event[2:] for event in events if event[0] == "word"]
    wanted = [[5, 4], [10, 5], [16, 2], [40, 4], [45, 2], [48, 3], [52, 5], [58, 5]]
    expect(spans == wanted, "the words are not where they stand in the text")
    kinds = [event[0] for event in events]
    expect(
        kinds == ["sentence", *["word"] * 3, "bookmark", *["word"] * 5], "events are out of order"
    )
    expect(0.5 <= stopped["samples"] / form["rate_hz"] < 0.6, "it did not stop at half a second")
    expect(2.5 < plain["samples"] / changed["samples"] < 3.5, "the rate is not three times")
    expect(0.35 < changed["rms"] / plain["rms"] < 0.65, "the volume is not half")
    system.run("wine", "cmd", "/c", r"engine\uninstall.cmd")
    expect(system.start("wine", host, token).wait() != 0, "the voice is still listed")


def run_tutorial(system: System, prompts: Path) -> None:
    """One take is recorded through the studio's routes, and the rest are ingested."""
    (recordings := system.work / "recordings").mkdir()
    longest = sorted(prompts.glob("*.g722"), key=lambda path: path.stat().st_size)[-40::-1]
    for path in [*longest[:N_PROMPTS], *prompts.glob("*.txt*")]:
        shutil.copy(path, recordings)
    system.voicewright("init", "me")
    # Windows keeps this name for a device.
    (system.work / "me/script.txt").write_text(f"aux\t{PROMPT}\n")
    take, sound = read_audio(prompts / "agent-alreadyon.g722"), io.BytesIO()
    write_wav(sound, [np.pad(take.samples / 2, take.rate_hz // 2)], take.rate_hz)
    with system.serving("record", "me", "--no-browser") as address:
        reply = json.loads(_post(f"{address}/api/take?id=aux_", sound.getvalue(), "audio/wav"))
        expect(reply["used"], f"the studio refused a take: {reply}")
    system.voicewright("ingest", "me", "recordings")
    for kind in ("hsmm", "neural"):
        system.voicewright("build", "me", "--voice", kind)
        compare_speech(system, system.work / f"me/voices/{kind}.voice")
    system.voicewright("advise", "me", "-o", "me/more.txt")
    system.voicewright("version", "save", "me", "first")
    system.voicewright("export", "me/voices/neural.voice", "piper", "--to", "piper")
    with system.serving("serve", "me/voices/neural.voice") as address:
        asked = json.dumps({"input": TEXT, "response_format": "wav"}).encode()
        spoken = _post(f"{address}/v1/audio/speech", asked, "application/json")
        expect(len(soundfile.read(io.BytesIO(spoken))[0]) > 16000, "the server said too little")


def _post(address: str, body: bytes, kind: str) -> bytes:
    request = urllib.request.Request(address, body, {"Content-Type": kind})
    with urllib.request.urlopen(request, timeout=600) as reply:
        return reply.read()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("system", choices=["windows", "arm"])
    parser.add_argument("--prompts", type=Path, help="the demo's, to run the tutorial on")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        system = System(options.system, Path(folder))
        compare_speech(system, "default")
        for kind in ("hsmm", "units"):
            compare_speech(system, ROOT / f"tests/fixtures/released/corpus/voices/{kind}.voice")
        if options.system == "windows":
            drive_sapi5(system)
            if options.prompts:
                run_tutorial(system, options.prompts)
