"""Atomic writes and content hashes."""

import json
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from io import BufferedReader
from pathlib import Path
from typing import BinaryIO

from .errors import InputError
from .work import group_pairs

_DIGEST_CHARS = 24
_PARTIAL_SUFFIX = ".partial"
_SORTED_JSON = json.JSONEncoder(sort_keys=True)
PARTIAL_PATTERN = f".*.[0-9]*{_PARTIAL_SUFFIX}"


@contextmanager
def atomic_file(path: Path, *, durable: bool = True) -> Iterator[BinaryIO]:
    """Open a file that takes the place of ``path`` only if the block ends well.

    ``durable=False`` skips the flush to disk, for files that are checked by hash and rebuilt.
    """
    if path.exists() and not path.is_file():
        # A pipe or a device, such as /dev/null, must be written to and never replaced.
        with path.open("wb") as device:
            yield device
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = _name_partial(path)
    try:
        with partial.open("w+b") as file:
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        if error.filename in (None, str(partial)):
            error.filename, error.filename2 = str(path), None
        raise
    finally:
        partial.unlink(missing_ok=True)


def _name_partial(target: Path) -> Path:
    """Also clear what a command that was killed left of the same target."""
    stem = f".{target.name[:100]}"
    for path, pid in _list_partials(target.parent.absolute()).pop(stem, ()):
        if not _is_running(pid):
            with suppress(OSError):
                shutil.rmtree(path) if path.is_dir() else path.unlink()
    return target.with_name(f"{stem}.{os.getpid()}{_PARTIAL_SUFFIX}")


# Once a folder, as thousands of files may be written to it.
@lru_cache(maxsize=256)
def _list_partials(folder: Path) -> dict[str, list[tuple[Path, int]]]:
    parts = ((path, *path.stem.rpartition(".")) for path in folder.glob(PARTIAL_PATTERN))
    return group_pairs((stem, (path, int(pid))) for path, stem, _, pid in parts if pid.isdecimal())


def _is_running(pid: int) -> bool:
    """Windows has no such probe, but refuses to delete a file that is open."""
    if sys.platform == "win32":
        return False
    try:
        with suppress(PermissionError):
            os.kill(pid, 0)
    except (ProcessLookupError, OverflowError):
        return False
    return True


def write_atomically(path: Path, content: bytes | str, *, durable: bool = True) -> None:
    """Write bytes, or text as UTF-8, so that ``path`` is never seen half written."""
    with atomic_file(path, durable=durable) as file:
        file.write(content.encode() if isinstance(content, str) else content)


def is_read_only(folder: Path) -> bool:
    return not os.access(folder, os.W_OK)


def as_paths(given: str | Path | Iterable[str | Path]) -> list[Path]:
    return list(map(Path, [given] if isinstance(given, str | Path) else given))


def require_empty(folder: Path) -> None:
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError(f"{folder} is not an empty folder. Remove it, or write to another.")


@contextmanager
def atomic_folder(target: Path) -> Iterator[Path]:
    """Give a folder that becomes the new or empty ``target`` only if the block ends well."""
    require_empty(target)
    target = target.resolve()
    folder = _name_partial(target)
    folder.mkdir(parents=True)
    try:
        yield folder
        if target.is_dir():
            # Windows renames nothing over a folder, even an empty one.
            target.rmdir()
        folder.replace(target)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def hash_bytes(content: bytes) -> str:
    import hashlib  # late, as speaking would wait for OpenSSL

    return hashlib.sha256(content).hexdigest()[:_DIGEST_CHARS]


def hash_file(path: Path) -> str:
    with path.open("rb") as file:
        return hash_stream(file)


def hash_stream(file: BufferedReader) -> str:
    import hashlib

    return hashlib.file_digest(file, "sha256").hexdigest()[:_DIGEST_CHARS]


def hash_values(*values: object) -> str:
    """Hash anything JSON can hold; the order of a mapping's keys does not matter."""
    return hash_bytes(_SORTED_JSON.encode(values).encode())
