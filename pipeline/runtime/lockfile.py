"""corpus.lock: what each stage read and wrote, by hash.

A line for each item keeps diffs small. Nothing in it is trusted over the files: an item is fresh
only if its inputs are the same and its outputs still have the hashes that it wrote.
"""

import json
import math
import time
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.files import is_read_only, write_atomically
from ...core.progress import Progress
from ...corpus.directory import Corpus

LOCK_FORMAT = 1
DERIVED_FOLDERS = ("alignments", "features", "voices", "reports")
NOT_BUILT = "not built yet"
_SAVE_EVERY_S = 2.0
# A large lock is saved less often, so that saving stays a small share of the work.
_WORK_PER_SAVING = 50

Inputs = Mapping[str, str]
"""Hashes, each under a name that a user would know."""


@dataclass(frozen=True)
class LockEntry:
    inputs: Inputs
    outputs: Mapping[str, str]
    notes: Mapping[str, Any] = field(default_factory=dict)


class LockFile:
    def __init__(self, corpus: Corpus, progress: Progress, *, saves: bool = True) -> None:
        self.root, self._hashes = corpus.root, corpus.hashes
        self.path = self.root / "corpus.lock"
        self._records: dict[tuple[str, str], LockEntry] = {}
        self._is_changed = False
        self._due_s = time.monotonic() + _SAVE_EVERY_S if saves else math.inf
        try:
            self._load()
        except FileNotFoundError:
            pass
        except (AttributeError, LookupError, TypeError, ValueError, RecursionError):
            self._records = {}
            progress.remark(f"{self.path} is damaged, so everything derived will be built again.")

    def get(self, stage: str, item: str) -> LockEntry | None:
        return self._records.get((stage, item))

    def __getitem__(self, key: tuple[str, str]) -> LockEntry:
        return self._records[key]

    def items(self, stage: str) -> set[str]:
        return {item for name, item in self._records if name == stage}

    def why_stale(self, stage: str, item: str, inputs: Inputs) -> str | None:
        """Return why the item must be computed, or None if it is fresh."""
        record = self.get(stage, item)
        if record is None:
            return NOT_BUILT
        if inputs != record.inputs:
            names = sorted({*inputs, *record.inputs})
            changed = [name for name in names if inputs.get(name) != record.inputs.get(name)]
            return f"changed: {', '.join(changed)}"
        for name, digest in record.outputs.items():
            if (found := self._hash(name)) != digest:
                return "its file was altered" if found else "its file is missing"
        return None

    def stale(self, stage: str, wanted: Mapping[str, Inputs]) -> dict[str, str]:
        reasons = ((item, self.why_stale(stage, item, inputs)) for item, inputs in wanted.items())
        return {item: reason for item, reason in reasons if reason}

    def put(
        self, stage: str, item: str, inputs: Inputs, outputs: Iterable[Path], **notes: Any
    ) -> None:
        """Record an item, and now and then save, so that a killed run resumes near where it was."""
        names = (path.relative_to(self.root).as_posix() for path in outputs)
        hashes = {name: self._hashes.read(name) for name in names}
        self._records[stage, item] = LockEntry(inputs, hashes, json.loads(json.dumps(notes)))
        self._is_changed = True
        if time.monotonic() > self._due_s:
            self.save()

    def prune(self, stage: str, kept: Collection[str]) -> None:
        """Forget a stage's other items, and delete the files that are still as it wrote them."""
        for key in [key for key in self._records if key[0] == stage and key[1] not in kept]:
            for name, digest in self._records.pop(key).outputs.items():
                if self._hash(name) == digest:
                    (self.root / name).unlink()
            self._is_changed = True

    def save(self) -> None:
        started_s = time.monotonic()
        if self._is_changed and not is_read_only(self.root):
            lines: list[object] = [{"format": LOCK_FORMAT}]
            lines += [[*key, vars(record)] for key, record in sorted(self._records.items())]
            text = (json.dumps(line, ensure_ascii=False, sort_keys=True) + "\n" for line in lines)
            write_atomically(self.path, "".join(text))
        now_s, self._is_changed = time.monotonic(), False
        self._due_s = now_s + max(_SAVE_EVERY_S, _WORK_PER_SAVING * (now_s - started_s))

    def _hash(self, name: str) -> str | None:
        if digest := self._hashes.recall(name):
            return digest
        return self._hashes.read(name) if (self.root / name).is_file() else None

    def _load(self) -> None:
        header, *lines = map(json.loads, self.path.read_bytes().splitlines())
        if header["format"] > LOCK_FORMAT:
            raise InputError(
                f"{self.path}: has format {header['format']}, and this Voicewright reads up to "
                f"{LOCK_FORMAT}. Upgrade Voicewright, or delete the file to build afresh."
            )
        for stage, item, values in lines:
            record = LockEntry(*(dict(values[name]) for name in ("inputs", "outputs", "notes")))
            # Pruning deletes outputs, so none may lie among the user's files.
            for parts in (name.replace("\\", "/").split("/") for name in record.outputs):
                if parts[0] not in DERIVED_FOLDERS or ".." in parts:
                    raise ValueError(parts)
            self._records[stage, item] = record
