"""Named versions of a corpus."""

from dataclasses import dataclass
from pathlib import Path

from ..core.progress import SILENT, Progress
from ..corpus.directory import Corpus, require_corpus
from ..corpus.takes import TAKES_FILE, abbreviate_names, read_takes
from ..pipeline.runtime.mutex import lock_corpus
from ..pipeline.versions.history import (
    Change,
    Version,
    describe_version,
    describe_versions,
    find_changes,
)
from ..pipeline.versions.snapshots import (
    CURRENT,
    hash_current_files,
    restore_snapshot,
    save_snapshot,
)


@dataclass(frozen=True)
class Restored:
    """``previous`` names a version that holds what the corpus was before."""

    name: str
    previous: str


def save_version(
    directory: str | Path, name: str, *, message: str = "", progress: Progress = SILENT
) -> Version:
    """Keep the list of takes, the lexicon, the settings and the corrections under a name."""
    root = require_corpus(Path(directory))
    with lock_corpus(root, progress):
        # A version that cannot be read would be of no use to go back to.
        corpus = Corpus(root, progress=progress)
        _ = corpus.takes(), corpus.lexicon
        files = hash_current_files(root)
        return describe_version(save_snapshot(root, name, message, files), files)


def list_versions(directory: str | Path, *, progress: Progress = SILENT) -> list[Version]:
    return describe_versions(require_corpus(Path(directory)), progress)


def diff_versions(directory: str | Path, old: str, new: str = CURRENT) -> list[Change]:
    """The name ``current`` stands for the corpus as it is now."""
    return find_changes(require_corpus(Path(directory)), old, new)


def restore_version(directory: str | Path, name: str, *, progress: Progress = SILENT) -> Restored:
    """Go back to a version. Work that no version holds is first saved as `unsaved-N`."""
    root = require_corpus(Path(directory))
    with lock_corpus(root, progress):
        previous = restore_snapshot(root, name)
        if lost := [t.name for t in read_takes(root / TAKES_FILE) if not (root / t.audio).exists()]:
            progress.remark(
                f"audio/ lacks the recordings of {abbreviate_names(lost)}. "
                "Put them back from a backup, or ingest their source again."
            )
        return Restored(name, previous)
