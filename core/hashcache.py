"""Hashes of a folder's files, remembered for as long as the file system shows them unchanged.

There is one rule. A hash is remembered only if any later change to the file must alter its stamp.
So the file's change time (ctime, which no program can put back) must be well behind the file
system's own clock before the file is read, and that clock must have been seen to work. Where
ctime is the time of creation or a copy of mtime, as on Windows and FAT, every file is read.
"""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .files import hash_bytes, hash_stream, write_atomically

# The coarsest clocks tick every 2 s, and a write is stamped as it begins.
SETTLING_NS = 2_000_000_000
# In 2001, which every file system can store.
_LONG_AGO_NS = (10**18, 10**18)


class HashCache:
    """Files are named by their paths from ``root``. Only `learning` writes to ``path``."""

    def __init__(self, root: Path, path: Path) -> None:
        self._root, self._path = root, path
        self._entries = _read_entries(path)
        self._clock: _Clock | None = None
        self._too_new: set[str] = set()
        self._is_changed = False

    def recall(self, name: str) -> str | None:
        """Return the file's hash, if that is known without reading it."""
        if name not in self._entries:
            return None
        stamp, _, digest = self._entries[name].rpartition(" ")
        with suppress(OSError):
            return digest if _stamp(_fresh_status(f"{self._root}/{name}")) == stamp else None
        return None

    def read(self, name: str) -> str:
        """Hash the file's bytes, whatever is remembered."""
        old = self._entries.pop(name, None)
        try:
            with (self._root / name).open("rb") as file:
                status = os.fstat(file.fileno())
                is_settled = self._clock is not None and self._clock.has_passed(status)
                digest = hash_stream(file)
            if is_settled:
                self._entries[name] = f"{_stamp(status)} {digest}"
            else:
                self._too_new.add(name)
            return digest
        finally:
            if self._entries.get(name) != old:
                self._is_changed = True

    @contextmanager
    def learning(self) -> Iterator[None]:
        """Remember what is hashed in the block. No other process may be learning meanwhile.

        The cache only saves time, so a failure to keep it is no fault.
        """
        with suppress(OSError):
            self._clock = _Clock(self._path.with_name("clock"))
        try:
            yield
            self._read_settled()
        finally:
            self._clock = None
            with suppress(OSError):
                self._save()

    def _read_settled(self) -> None:
        """What a run wrote was too new to remember, and would all be read by the next one."""
        for name in sorted(self._too_new - self._entries.keys()):
            with suppress(OSError):
                if self._clock and self._clock.has_passed(_fresh_status(self._root / name)):
                    self.read(name)

    def _save(self) -> None:
        if self._is_changed:
            kept = {n: entry for n, entry in self._entries.items() if (self._root / n).exists()}
            body = json.dumps(kept).encode()
            write_atomically(self._path, hash_bytes(body).encode() + b"\n" + body, durable=False)
            os.utime(self._path, ns=_LONG_AGO_NS)
            self._is_changed = False


class _Clock:
    """A file system's time: the ctime that a file of ours gets when its mtime is put back."""

    def __init__(self, path: Path) -> None:
        self._path = path
        path.unlink(missing_ok=True)
        path.touch()
        self._first = self._last = self._touch()

    def has_passed(self, status: os.stat_result) -> bool:
        """Whether a change to that file from now on must give it another ctime."""
        # Another device may have another clock.
        if status.st_dev != self._first.st_dev:
            return False
        settled_ns = max(status.st_ctime_ns + SETTLING_NS, self._first.st_ctime_ns)
        if self._last.st_ctime_ns <= settled_ns:
            with suppress(OSError):
                self._last = self._touch()
        return self._last.st_ctime_ns > settled_ns

    def _touch(self) -> os.stat_result:
        os.utime(self._path, ns=_LONG_AGO_NS)
        return _fresh_status(self._path)


def _fresh_status(path: Path | str) -> os.stat_result:
    """A network drive may answer `stat` from an old copy, but asks its server when a file opens."""
    # Opening a pipe would otherwise wait for a writer.
    descriptor = os.open(path, os.O_RDONLY | getattr(os, "O_NONBLOCK", 0))
    try:
        return os.fstat(descriptor)
    finally:
        os.close(descriptor)


def _stamp(status: os.stat_result) -> str:
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}"


def _read_entries(path: Path) -> dict[str, str]:
    with suppress(OSError):
        status = _fresh_status(path)
        checksum, _, body = path.read_bytes().partition(b"\n")
        # exFAT keeps a ctime only while it is mounted, and afterwards gives the mtime for it.
        if status.st_ctime_ns > status.st_mtime_ns and checksum == hash_bytes(body).encode():
            return dict(json.loads(body))
    return {}
