"""Keeping other commands out of a corpus, and clearing up after one that was killed."""

import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ...core.files import PARTIAL_PATTERN, is_read_only
from ...core.progress import Progress
from ...corpus.directory import SCRATCH_PATTERN, WORK_FOLDER
from ..versions.snapshots import finish_restoring

_LOCK_FILE = f"{WORK_FOLDER}/busy"
# The studio saves a take before it waits for its turn, so a young file there may be in use.
_ABANDONED_AFTER_S = {"audio": 3600, **dict.fromkeys((".", "voices", "versions", "reports"), 0)}
_ABANDONED_AFTER_S |= dict.fromkeys(("alignments", "alignments/*", "features/*"), 0)


@contextmanager
def lock_corpus(root: Path, progress: Progress) -> Iterator[None]:
    """Wait until no other command is changing this corpus. Its files are then of one version."""
    if is_read_only(root):
        # No command of this user's can change it, and one that tries will be told so.
        yield
        return
    (root / WORK_FOLDER).mkdir(exist_ok=True)
    lock = FileLock(root / _LOCK_FILE)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        progress.remark(f"Waiting for another command to finish with {root}.")
        lock.acquire()
    try:
        _clear_scratch(root)
        _clear_partial_files(root)
        finish_restoring(root, progress)
        yield
    finally:
        _clear_scratch(root)
        lock.release()


def is_locked(root: Path) -> bool:
    try:
        with FileLock(root / _LOCK_FILE).acquire(blocking=False):
            return False
    except Timeout:
        return True
    except OSError:
        return False


def _clear_scratch(root: Path) -> None:
    for folder in (root / WORK_FOLDER).glob(SCRATCH_PATTERN):
        shutil.rmtree(folder, ignore_errors=True)


def _clear_partial_files(root: Path) -> None:
    for folder, age_s in _ABANDONED_AFTER_S.items():
        for path in root.glob(f"{folder}/{PARTIAL_PATTERN}"):
            with suppress(OSError):
                if not age_s or time.time() - path.stat().st_mtime > age_s:
                    path.unlink()
