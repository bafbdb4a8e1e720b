"""Build wheels for Linux on x86-64 and Arm and for Windows, all on one Linux machine.

It needs micromamba, for each system's Python; the package ziglang, which compiles for any of them;
and MinGW-w64, for the SAPI5 engine. The wheels use Python's stable interface, from 3.11 on.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import NamedTuple

from voicewright.export.sapi5.files import ENGINES, read_engine

ROOT = Path(__file__).parents[1]
PYTHONS = ROOT / ".cache/pythons"


class System(NamedTuple):
    conda: str
    zig: str
    tag: str


SYSTEMS = {
    "linux": System("linux-64", "x86_64-linux-gnu.2.28", "manylinux_2_28_x86_64"),
    "arm": System("linux-aarch64", "aarch64-linux-gnu.2.28", "manylinux_2_28_aarch64"),
    "windows": System("win-64", "x86_64-windows-gnu", "win_amd64"),
}


def run(*command: object) -> None:
    subprocess.run(list(map(str, command)), check=True)


def fetch_python(name: str) -> Path:
    """Return the folder of that system's CPython."""
    if not (folder := PYTHONS / name).is_dir():
        place = ["--prefix", folder, "--platform", SYSTEMS[name].conda, "--channel", "conda-forge"]
        libc = ["sysroot_linux-aarch64>=2.28"] * (name == "arm")
        run("micromamba", "create", "--quiet", "--yes", *place, "python=3.11", *libc)
    return folder


def compile_extension(name: str, folder: Path) -> None:
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    (extension,), python = settings["ext-modules"], fetch_python(name)
    options = ["-I", python / "include/python3.11", "-fPIC", "-o", folder / "_native.abi3.so"]
    if name == "windows":
        options = [
            "-I",
            python / "include",
            python / "libs/python3.lib",
            "-o",
            folder / "_native.pyd",
        ]
    sources = [ROOT / source for source in extension["sources"]]
    compiler = [
        sys.executable,
        "-m",
        "ziglang",
        "cc",
        "-target",
        SYSTEMS[name].zig,
        "-shared",
        "-s",
    ]
    run(*compiler, *extension["extra-compile-args"], *sources, ROOT / "tools/cpu_model.c", *options)
    (folder / "module.lib").unlink(missing_ok=True)


def build_wheels(names: list[str], output: Path) -> None:
    """This machine's own wheel is the pattern, and each of the others gets its compiled parts."""
    output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as temporary:
        work, python = Path(temporary), [sys.executable, "-m"]
        unwanted = shutil.ignore_patterns(
            ".*", "build", "demo", "dist", "tests", "*.so", "*.egg-info"
        )
        source = shutil.copytree(ROOT, work / "source", ignore=unwanted)
        run(*python, "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", work, source)
        run(*python, "wheel", "unpack", "--dest", work / "unpacked", *work.glob("*.whl"))
        (pattern,) = (work / "unpacked").iterdir()
        (pattern / "voicewright/dsp/_native.abi3.so").unlink()
        for bits, engine in ENGINES.items():
            (pattern / "voicewright/export/sapi5" / engine).write_bytes(read_engine(bits))
        for name in names:
            folder = shutil.copytree(pattern, work / name)
            compile_extension(name, folder / "voicewright/dsp")
            (about,) = folder.glob("*.dist-info/WHEEL")
            kept = [line for line in about.read_text().splitlines() if line and "Tag:" not in line]
            about.write_text("\n".join([*kept, f"Tag: cp311-abi3-{SYSTEMS[name].tag}\n"]))
            run(*python, "wheel", "pack", "--dest-dir", output, folder)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=ROOT / "dist")
    parser.add_argument("systems", nargs="*", help=f"of {', '.join(SYSTEMS)}; all by default")
    options = parser.parse_args()
    build_wheels(options.systems or list(SYSTEMS), options.output)
