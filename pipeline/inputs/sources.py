"""What a voice owes to other voices, other speakers and other corpora."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ...configs.settings import BASE, SOURCE_VOICE
from ...core.errors import InputError
from ...corpus.directory import SETTINGS_FILE, Corpus
from ...corpus.identity import corpus_version
from ...corpus.takes import Omission, Take, group_by_speaker
from ...train.data.features import choose_frame_spec
from ...train.data.training_set import SpeakerData, TrainingJob, credit_base
from ..runtime.lockfile import LockFile
from ..runtime.run import Run, hash_texts, short_hash, text_inputs
from ..stages.align import ALIGNER, AlignedUtterances, aligner_inputs, read_aligned, textgrid_inputs
from ..stages.features import plan_extractions
from .bases import BaseVoice
from .split import DataSplit, locate_files, split_utterances

_POOLED = "pooled speech"
OUTSIDE_INPUTS = (BASE, SOURCE_VOICE, _POOLED)


class StaleCorpusError(InputError):
    def __init__(self, written: str) -> None:
        super().__init__(f"The corpus {written} has changed since it was analysed. Build again.")
        self.written = written


class _Pooled(NamedTuple):
    """``origin`` goes before the names of its takes. It is empty for the voice's own corpus."""

    corpus: Corpus
    lock: LockFile
    split: DataSplit
    origin: str


@dataclass(frozen=True)
class Sources:
    bases: Mapping[str, BaseVoice]
    pooled: Sequence[_Pooled]
    inputs: dict[str, str]

    @property
    def left_out(self) -> list[Omission]:
        return [
            Omission(other.origin + name, reason)
            for other in self.pooled
            for name, reason in other.split.left_out
        ]

    @property
    def pooled_seconds(self) -> dict[str, float]:
        """The seconds of each utterance that others give, by its name."""
        return {
            other.origin + take.name: take.seconds
            for other in self.pooled
            for take in other.split.training
        }

    @property
    def provenance(self) -> dict[str, Any]:
        sources = [_credit(other.corpus) for other in self.pooled if other.origin]
        for role, base in self.bases.items():
            sources += credit_base(role, base.voice.provenance)
        return {"sources": sources} if sources else {}

    def make_job(self, run: Run, name: str, split: DataSplit) -> TrainingJob:
        corpus, bases = run.corpus, {role: base.voice for role, base in self.bases.items()}
        speakers = list(_speakers(corpus, split.training, self.pooled))
        used = locate_files(corpus, split.used)
        return TrainingJob(corpus, name, speakers, used, bases, run.mapper, run.jobs)


def pooled_corpora(corpus: Corpus, name: str) -> dict[str, Path]:
    """Return the other corpora that a recipe learns from, by their paths as written."""
    roots: dict[Path, str] = {}
    for written in corpus.settings.recipe(name).pooled_paths:
        root = corpus.root / Path(written).expanduser()
        if not (root / SETTINGS_FILE).is_file():
            raise InputError(
                f"{corpus.root / SETTINGS_FILE}: `{name}` pools {written}, which is not a corpus. "
                f"Give its folder as seen from {corpus.root}."
            )
        roots.setdefault(root.resolve(), written)
    return {written: root for root, written in roots.items() if root != corpus.root.resolve()}


def gather_sources(
    corpus: Corpus,
    lock: LockFile,
    name: str,
    bases: Mapping[str, BaseVoice],
    own: Sequence[Take],
    others: Sequence[Take],
    aligned: AlignedUtterances,
) -> Sources:
    """``own`` are the target's utterances, and ``others`` the rest of the corpus's."""
    split = split_utterances(corpus, name, others, aligned)
    pooled = [_Pooled(corpus, lock, split, "")] if others else []
    for written, root in pooled_corpora(corpus, name).items():
        other = Corpus(root)
        other_lock = LockFile(other, corpus.progress, saves=False)
        other_aligned, takes = _require_analysed(other, other_lock, written)
        _require_same_frames(corpus, own, other, takes)
        split = split_utterances(corpus, name, takes, other_aligned)
        pooled.append(_Pooled(other, other_lock, split, f"{written}: "))
    inputs = {role: base.digest for role, base in bases.items()}
    if pooled:
        contents = list(map(_pooled_inputs, pooled))
        inputs[_POOLED] = short_hash(_grouping(corpus, own, pooled), contents)
    return Sources(bases, pooled, inputs)


def _require_analysed(
    corpus: Corpus, lock: LockFile, written: str
) -> tuple[AlignedUtterances, list[Take]]:
    takes = corpus.require_takes()
    if lock.why_stale(*ALIGNER, aligner_inputs(corpus, takes)):
        raise StaleCorpusError(written)
    aligned = read_aligned(corpus, lock, takes)
    wanted = {
        job.take.name: inputs for job, inputs in plan_extractions(corpus, lock, aligned.utterances)
    }
    if lock.stale("align", textgrid_inputs(lock, aligned)) or lock.stale("features", wanted):
        raise StaleCorpusError(written)
    return aligned, [take for take in aligned.utterances if not lock["features", take.name].notes]


def _require_same_frames(
    corpus: Corpus, own: Sequence[Take], other: Corpus, takes: Sequence[Take]
) -> None:
    from ...voice.compatibility import frame_difference

    for speaker in group_by_speaker(takes, lambda take: take).values() if own else ():
        theirs = choose_frame_spec(speaker, other.settings.features)
        if difference := frame_difference(theirs, choose_frame_spec(own, corpus.settings.features)):
            raise InputError(
                f"{other.root} cannot be pooled with {corpus.root}: {difference}. Give both the "
                f"same features.sample_rate_hz and features.coefficients in {SETTINGS_FILE}."
            )


def _speakers(
    corpus: Corpus, own: Sequence[Take], pooled: Sequence[_Pooled]
) -> Iterator[SpeakerData]:
    homes = [(corpus, own, ""), *((o.corpus, o.split.training, o.origin) for o in pooled)]
    for n, (home, takes, origin) in enumerate(homes):
        for speaker, spoken in group_by_speaker(takes, lambda take: take).items():
            # Two whom nobody named are not the same person.
            name = f"{origin}/" if speaker == home.settings.unnamed_speaker else speaker
            files, variety = locate_files(home, spoken, origin), home.settings.variety
            yield SpeakerData(files, home.front_end, name, variety or home.language.code, n == 0)


def _grouping(corpus: Corpus, own: Sequence[Take], pooled: Sequence[_Pooled]) -> list[list[int]]:
    """Say which speakers and varieties are the same, without their names."""
    identities = [(data.speaker, data.variety) for data in _speakers(corpus, own, pooled)]
    return [[names.index(name) for name in names] for names in zip(*identities, strict=True)]


def _pooled_inputs(other: _Pooled) -> list[object]:
    takes, lock = other.split.training, other.lock
    outputs = [lock[stage, t.name].outputs for stage in ("align", "features") for t in takes]
    return [text_inputs(other.corpus), hash_texts(takes), outputs, _credit(other.corpus)]


def _credit(corpus: Corpus) -> dict[str, str]:
    return {
        "role": "pooled",
        "corpus": corpus_version(corpus, corpus.takes()),
        "credit": corpus.settings.credit or "",
        "licence": corpus.settings.licence or "",
    }
