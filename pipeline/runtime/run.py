"""One command's run on a locked corpus, and what its stages report."""

import re
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from ...configs.yamlfile import SHIPPED
from ...core.files import hash_file, hash_values
from ...core.progress import Progress
from ...core.work import Mapper
from ...corpus.directory import Corpus, require_corpus
from ...corpus.takes import Omission, Take
from .cluster import cluster_mapper
from .lockfile import LockFile
from .mutex import lock_corpus
from .pool import local_mapper

# Raise it when text comes to be read otherwise. A corpus of plain words alone is not built again.
NORMALISER_VERSION = 2
_NORMALISED = re.compile(r"""[^A-Za-z\s.,;:?!'"()-]|[A-Z]{2}|\.\w""")
# The keys of released corpora hold this, which was the hash of a table.
_ENGLISH_KEY = "a0b5ec27f319c561f09f9479"


@dataclass(frozen=True)
class StageResult:
    """``computed`` and ``reused`` count items. ``left_out`` is as complete on reuse as before."""

    name: str
    computed: int
    reused: int
    seconds: float
    left_out: tuple[Omission, ...] = ()


@dataclass
class Run:
    corpus: Corpus
    lock: LockFile
    mapper: Mapper
    jobs: int | None = None
    stages: list[StageResult] = field(default_factory=list)
    _mark_s: float = field(default_factory=time.monotonic)

    def finish(self, name: str, computed: int, total: int, left_out: list[Omission]) -> None:
        """End a stage, which began when the last one ended."""
        self.lock.save()
        started_s, self._mark_s = self._mark_s, time.monotonic()
        seconds = round(self._mark_s - started_s, 2)
        self.stages.append(StageResult(name, computed, total - computed, seconds, tuple(left_out)))


@contextmanager
def open_run(
    root: Path,
    overrides: Mapping[str, object] | None,
    progress: Progress,
    jobs: int | None,
    scheduler: str | None,
) -> Iterator[Run]:
    with lock_corpus(require_corpus(root), progress):
        # Settings are read only now, as the command that we waited for may have changed them.
        corpus = Corpus(root, overrides, progress)
        lock = LockFile(corpus, progress)
        with (
            corpus.hashes.learning(),
            cluster_mapper(scheduler, corpus.scratch(), progress)
            if scheduler
            else local_mapper(jobs) as mapper,
        ):
            try:
                yield Run(corpus, lock, mapper, jobs)
            except BaseException:
                # On a full disk this fails too, and must not hide the first fault.
                with suppress(OSError):
                    lock.save()
                raise
            lock.save()


def short_hash(*values: object) -> str:
    """Long enough to tell one version of an input from another, and short enough to read."""
    return hash_values(*values)[:12]


def hash_texts(takes: Sequence[Take]) -> str:
    texts = [(t.text, t.tags) if t.is_spontaneous else t.text for t in takes]
    is_plain = not any(_NORMALISED.search(take.text) for take in takes)
    return short_hash(texts, *[NORMALISER_VERSION] * (not is_plain))


def hash_optional_file(path: Path | None) -> str | None:
    return hash_file(path) if path and path.is_file() else None


def text_inputs(corpus: Corpus) -> Mapping[str, str]:
    """What decides how a transcript becomes phones."""
    code = corpus.language.code
    shipped = [
        hash_optional_file(SHIPPED / name) for name in ("ipa.yaml", f"languages/{code}.yaml")
    ]
    shipped.append(_ENGLISH_KEY if corpus.language.is_english else None)
    own = [corpus.language.data] if corpus.language.is_own else []
    language = short_hash(code, shipped, *own)
    return {"language": language, "lexicon": short_hash(corpus.lexicon)}
