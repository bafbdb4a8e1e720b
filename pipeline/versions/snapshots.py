"""The files under versions/. A snapshot is a folder of plain copies, and holds no audio.

Restoring changes several files, so it first writes down what it is about to do. Whichever
command comes next finishes a restore that was cut short.
"""

import json
import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import count
from pathlib import Path, PurePosixPath

from ...configs.settings import load_settings
from ...configs.yamlfile import suggestion
from ...core.errors import InputError, NewerFormatError
from ...core.files import hash_bytes, write_atomically
from ...core.progress import Progress
from ...corpus.directory import CORRECTIONS_FOLDER, SETTINGS_FILE, USERS_FILES, WORK_FOLDER
from ..runtime.lockfile import DERIVED_FOLDERS

SNAPSHOT_FORMAT = 1
CURRENT = "current"
_FOLDER, _MANIFEST, _JOURNAL = "versions", "version.json", "versions/restoring.json"
_NEVER_COPIED = ("audio", _FOLDER, _MANIFEST, WORK_FOLDER, ".git", "..", *DERIVED_FOLDERS)
_NAME = re.compile(r"\w([\w.-]{0,78}\w)?")

Hashes = Mapping[str, str]
"""By path from the corpus."""


@dataclass(frozen=True)
class Snapshot:
    folder: Path
    saved: str
    message: str
    files: Hashes

    @property
    def name(self) -> str:
        return self.folder.name

    def check(self) -> None:
        for name, digest in self.files.items():
            if not (self.folder / name).is_file() or _hash(self.folder / name) != digest:
                raise InputError(
                    f"{self.folder / name} is missing, or has changed since it was saved. Put it "
                    "back from git or a backup."
                )


def hash_current_files(root: Path) -> dict[str, str]:
    """Hash all that the user has written, and whatever inside the corpus its settings name."""
    paths = [root / name for name in USERS_FILES]
    paths += root.glob("*.learned")
    paths += (path for path in (root / CORRECTIONS_FOLDER).rglob("*") if path.name[0] != ".")
    try:
        paths += (root / name for name in load_settings(root / SETTINGS_FILE).named_files())
    except NewerFormatError:
        raise
    except InputError:
        # Settings that are broken are just what someone will want to restore over.
        pass
    names = (path.relative_to(root).as_posix() for path in paths if path.is_relative_to(root))
    return {n: _hash(root / n) for n in sorted(names) if _is_user_file(n) and (root / n).is_file()}


def snapshot_names(root: Path) -> list[str]:
    return sorted(path.parent.name for path in root.glob(f"{_FOLDER}/*/{_MANIFEST}"))


def read_snapshot(root: Path, name: str) -> Snapshot:
    if name not in (names := snapshot_names(root)):
        advice = suggestion(name, names) if names else "`voicewright version save` makes one."
        raise InputError(f"{root} has no version `{name}`. {advice}")
    path = root / _FOLDER / name / _MANIFEST
    try:
        values = json.loads(path.read_bytes())
        if values["format"] > SNAPSHOT_FORMAT:
            raise NewerFormatError(path, "version", values["format"], SNAPSHOT_FORMAT)
        files = dict(values["files"])
        if SETTINGS_FILE not in files or not all(map(_is_user_file, files)):
            raise ValueError(files)
        return Snapshot(path.parent, str(values["saved"]), str(values["message"]), files)
    except (LookupError, TypeError, ValueError):
        raise InputError(f"{path} is damaged. Put it back from git or a backup.") from None


def save_snapshot(root: Path, name: str, message: str, files: Hashes) -> Snapshot:
    """Saving the same files again under the same name does nothing."""
    if not _NAME.fullmatch(name) or name.casefold() in (CURRENT, Path(_JOURNAL).name):
        raise InputError(
            f"`{name}` cannot name a version. Use up to 80 letters, digits, dots and dashes, and "
            f"not `{CURRENT}`."
        )
    for taken in (n for n in snapshot_names(root) if n.casefold() == name.casefold()):
        if (existing := read_snapshot(root, taken)).files != files:
            raise InputError(f"{root} already has a different version `{taken}`. Use a new name.")
        return existing
    saved = datetime.now(UTC).isoformat(timespec="milliseconds")
    manifest = {"format": SNAPSHOT_FORMAT, "saved": saved, "message": message, "files": files}
    (root / _FOLDER).mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="scratch-", dir=root / WORK_FOLDER) as scratch:
        draft = Path(scratch, name)
        for file in files:
            write_atomically(draft / file, (root / file).read_bytes())
        write_atomically(draft / _MANIFEST, json.dumps(manifest, indent=1) + "\n")
        shutil.move(draft, root / _FOLDER / name)
    return read_snapshot(root, name)


def restore_snapshot(root: Path, name: str) -> str:
    """Return the name of a version that holds what was there before, made now if need be."""
    target = read_snapshot(root, name)
    target.check()
    files = _overwritable(root, target)
    same = (other for other in _intact_snapshots(root, name) if other.files == files)
    before = next(same, None) or _save_unsaved(root, name, files)
    write_atomically(root / _JOURNAL, json.dumps({"to": name, "from": before.name}))
    _apply(root, target, before)
    return before.name


def is_restoring(root: Path) -> bool:
    return (root / _JOURNAL).exists()


def finish_restoring(root: Path, progress: Progress) -> None:
    if not is_restoring(root):
        return
    try:
        journal = json.loads((root / _JOURNAL).read_bytes())
        target, before = (read_snapshot(root, journal[key]) for key in ("to", "from"))
        target.check()
    except (InputError, LookupError, TypeError, ValueError):
        raise InputError(
            f"{root / _JOURNAL}: a restore was cut short, and cannot be finished. Delete this "
            "file, and run `voicewright version restore` again."
        ) from None
    files = _overwritable(root, target)
    if any(digest not in (target.files.get(n), before.files.get(n)) for n, digest in files.items()):
        kept = _save_unsaved(root, target.name, files)
        progress.remark(f"What was edited meanwhile is saved as version {kept.name}.")
    _apply(root, target, before)
    progress.remark(f"Finished restoring version {target.name}, which had been cut short.")


def _apply(root: Path, target: Snapshot, before: Snapshot) -> None:
    for name, digest in target.files.items():
        if not (root / name).is_file() or _hash(root / name) != digest:
            write_atomically(root / name, (target.folder / name).read_bytes())
    for name in before.files.keys() - target.files.keys():
        # A file that only a setting names, such as a kept model, is harmless where it lies.
        if name in USERS_FILES or name.startswith(f"{CORRECTIONS_FOLDER}/"):
            (root / name).unlink(missing_ok=True)
    (root / _JOURNAL).unlink()


def _overwritable(root: Path, target: Snapshot) -> dict[str, str]:
    in_the_way = {name: _hash(root / name) for name in target.files if (root / name).is_file()}
    return dict(sorted((hash_current_files(root) | in_the_way).items()))


def _intact_snapshots(root: Path, first: str) -> Iterator[Snapshot]:
    for name in (first, *snapshot_names(root)):
        with suppress(InputError):
            snapshot = read_snapshot(root, name)
            snapshot.check()
            yield snapshot


def _save_unsaved(root: Path, restored: str, files: Hashes) -> Snapshot:
    names = (f"unsaved-{number}" for number in count(1))
    name = next(name for name in names if not (root / _FOLDER / name).exists())
    return save_snapshot(root, name, f"Before restoring {restored}", files)


def _is_user_file(name: str) -> bool:
    """Restoring writes to these names, so none may lead to a recording or out of the corpus."""
    path = PurePosixPath(name)
    is_plain = bool(path.parts) and not path.is_absolute() and not re.search(r"[\\:]", name)
    return is_plain and ".." not in path.parts and path.parts[0].lower() not in _NEVER_COPIED


def _hash(path: Path) -> str:
    """Git may change line ends on checkout, which is no damage."""
    return hash_bytes(path.read_bytes().replace(b"\r\n", b"\n"))
