"""Fetch Asterisk's English prompts (Allison Smith, CC BY-SA 3.0) into a folder, once."""

import hashlib
import io
import shutil
import subprocess
import sys
import tarfile
import tempfile
import urllib.request
from pathlib import Path, PurePosixPath

PACKAGES = ["asterisk-core-sounds-en", "asterisk-core-sounds-en-g722"]
URL = (
    "https://downloads.asterisk.org/pub/telephony/sounds/releases/"
    "asterisk-core-sounds-en-g722-1.6.1.tar.gz"
)
SHA256 = "59891033e764d9dffc5ccdd78e845a1c8ea6bed0b434128bb0199c63ef591770"


def from_apt(work: Path, target: Path) -> None:
    """With lists and a cache of its own, apt needs no root."""
    for folder in ("lists/partial", "cache/archives/partial"):
        (work / folder).mkdir(parents=True)
    apt = ["apt-get", "-qq", "-o", f"Dir::State::Lists={work / 'lists'}"]
    apt += ["-o", f"Dir::Cache={work / 'cache'}", "-o", "Debug::NoLocking=1"]
    for command in (["update"], ["download", *PACKAGES]):
        subprocess.run([*apt, *command], cwd=work, check=True, capture_output=True)
    for package in work.glob("*.deb"):
        subprocess.run(["dpkg", "-x", package, work / "root"], check=True)
    shutil.copytree(work / "root/usr/share/asterisk/sounds/en_US_f_Allison", target)
    shutil.copy(work / "root/usr/share/doc" / PACKAGES[0] / "core-sounds-en.txt.gz", target)


def from_web(target: Path, url: str = URL, sha256: str = SHA256) -> None:
    with urllib.request.urlopen(url, timeout=60) as reply:
        content = reply.read()
    if hashlib.sha256(content).hexdigest() != sha256:
        raise OSError("the download does not have the expected SHA-256")
    with tarfile.open(fileobj=io.BytesIO(content)) as archive:
        for member in archive:
            name = PurePosixPath(member.name)
            if member.isfile() and not name.is_absolute() and ".." not in name.parts:
                (target / name).parent.mkdir(parents=True, exist_ok=True)
                (target / name).write_bytes(archive.extractfile(member).read())


def fetch(target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        work = Path(folder).resolve()
        try:
            from_apt(work, prompts := work / "apt")
        except (OSError, subprocess.CalledProcessError):
            print(f"apt does not have the prompts. Downloading {URL}", file=sys.stderr)
            from_web(prompts := work / "web")
        prompts.rename(target)


if __name__ == "__main__":
    try:
        if not Path(sys.argv[1]).exists():
            fetch(Path(sys.argv[1]))
    except OSError as error:
        sys.exit(f"Cannot get the prompts: {error}. Unpack {URL} into {sys.argv[1]} by hand.")
