"""The files of a SAPI5 engine: the voice, a DLL for each size of program, and two scripts."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from ...configs.yamlfile import read_template
from ...core.errors import InputError
from ..speechd import plain_name

# By the bits of the programs that load each.
ENGINES = {64: "engine64.dll", 32: "engine32.dll"}
_COMPILERS = {64: "x86_64-w64-mingw32-g++", 32: "i686-w64-mingw32-g++"}
_OPTIONS = ["-std=c++17", "-Os", "-s", "-shared", "-static", "-Wl,--kill-at,--no-insert-timestamp"]
_HERE = Path(__file__).parent


def make_engine_files(voice: Path, speaker: str) -> dict[str, str | bytes]:
    """Return them by name. The voice is copied, so that no rebuild can silence a screen reader."""
    name = plain_name(speaker)
    # From another system, the folder is for a machine whose Python we cannot know.
    python = sys.executable.replace("%", "%%") if sys.platform == "win32" else "python"
    files: dict[str, str | bytes] = {f"{name}.voice": voice.read_bytes()}
    for action in ("install", "uninstall"):
        script = read_template("sapi5.cmd.in", python=python, action=action, speaker=name)
        files[f"{action}.cmd"] = script.replace("\n", "\r\n")
    return files | {own: read_engine(bits) for bits, own in ENGINES.items()}


def read_engine(bits: int) -> bytes:
    """Wheels hold it. An install from source compiles it."""
    if (shipped := _HERE / ENGINES[bits]).is_file():
        return shipped.read_bytes()
    if not shutil.which(_COMPILERS[bits]):
        raise InputError(
            f"This install lacks the SAPI5 engine, and there is no {_COMPILERS[bits]} to compile "
            "it. Install Voicewright from a wheel, or install MinGW-w64."
        )
    with tempfile.TemporaryDirectory() as folder:
        built = Path(folder, ENGINES[bits])
        source = [str(_HERE / "engine.cpp"), "-lole32", "-luuid"]
        subprocess.run([_COMPILERS[bits], *_OPTIONS, "-o", built, *source], check=True)
        return built.read_bytes()
