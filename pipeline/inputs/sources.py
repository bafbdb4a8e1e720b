"""What a voice owes to other voices, other speakers and other corpora."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ...configs.settings import HsmmRecipe
from ...core.errors import InputError
from ...corpus.directory import SETTINGS_FILE, Corpus
from ...corpus.identity import corpus_version
from ...corpus.takes import Omission, Take, group_by_speaker
from ...train.data.features import choose_frame_spec
from ..runtime.lockfile import LockFile
from ..runtime.run import hash_texts, short_hash, text_inputs
from ..stages.align import ALIGNER, AlignedUtterances, aligner_inputs, read_aligned, textgrid_inputs
from ..stages.features import plan_extractions
from .bases import BASE, SOURCE_VOICE, BaseVoice
from .split import DataSplit, locate_files, split_utterances

if TYPE_CHECKING:
    from ...train.data.training_set import TrainingSet

_POOLED = "pooled speech"
OUTSIDE_INPUTS = (BASE, SOURCE_VOICE, _POOLED)


class StaleCorpusError(InputError):
    def __init__(self, written: str) -> None:
        super().__init__(f"The corpus {written} has changed since it was analysed. Build again.")
        self.written = written


class _PooledCorpus(NamedTuple):
    """``origin`` goes before the names of its takes. It is empty for the voice's own corpus."""

    corpus: Corpus
    lock: LockFile
    selection: DataSplit
    origin: str


class _Speaker(NamedTuple):
    """One speaker in one corpus. ``identity`` is their name and their variety."""

    corpus: Corpus
    origin: str
    takes: Sequence[Take]
    identity: tuple[str, str]
    is_target: bool


@dataclass(frozen=True)
class Sources:
    bases: Mapping[str, BaseVoice]
    lenders: Sequence[_PooledCorpus]
    inputs: dict[str, str]

    @property
    def left_out(self) -> list[Omission]:
        return [
            Omission(lender.origin + name, reason)
            for lender in self.lenders
            for name, reason in lender.selection.left_out
        ]

    @property
    def lent(self) -> dict[str, float]:
        """The seconds of each utterance that others give, by its name."""
        return {
            lender.origin + take.name: take.seconds
            for lender in self.lenders
            for take in lender.selection.training
        }

    @property
    def provenance(self) -> dict[str, Any]:
        """Credit passes down through every voice that is made from another."""
        sources = [_credit(lender.corpus) for lender in self.lenders if lender.origin]
        for role, base in self.bases.items():
            recorded = base.voice.provenance
            own = {key: recorded.get(key, "") for key in ("corpus", "credit", "licence")}
            sources.append({"role": role, **own})
            sources += [{**s, "role": f"behind the {role}"} for s in recorded.get("sources", ())]
        return {"sources": sources} if sources else {}

    def material(self, corpus: Corpus, training: Sequence[Take]) -> "TrainingSet":
        from ...train.data.training_set import SpeakerData, TrainingSet
        from ...voice.hsmm.voice import HsmmVoice

        parts = [
            SpeakerData(locate_files(home, own, origin), home.front_end, *identity, is_target)
            for home, origin, own, identity, is_target in _speakers(corpus, training, self.lenders)
        ]
        voices = {r: b.voice for r, b in self.bases.items() if isinstance(b.voice, HsmmVoice)}
        return TrainingSet(parts, voices.get(BASE), voices.get(SOURCE_VOICE))


def pooled_corpora(corpus: Corpus, name: str) -> dict[str, Path]:
    """Return the other corpora that a recipe learns from, by their paths as written."""
    recipe = corpus.settings.recipe(name)
    if not (isinstance(recipe, HsmmRecipe) and recipe.pools):
        return {}
    roots: dict[Path, str] = {}
    for written in recipe.corpora:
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
    lenders = (
        [_PooledCorpus(corpus, lock, split_utterances(corpus, name, others, aligned), "")]
        if others
        else []
    )
    for written, root in pooled_corpora(corpus, name).items():
        other, other_lock = Corpus(root), LockFile(root, corpus.progress, saves=False)
        other_aligned, takes = _require_analysed(other, other_lock, written)
        _require_same_frames(corpus, own, other, takes)
        selection = split_utterances(corpus, name, takes, other_aligned)
        lenders.append(_PooledCorpus(other, other_lock, selection, f"{written}: "))
    inputs = {role: base.digest for role, base in bases.items()}
    if lenders:
        inputs[_POOLED] = short_hash(_grouping(corpus, own, lenders), list(map(_content, lenders)))
    return Sources(bases, lenders, inputs)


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
        specs = (
            choose_frame_spec(speaker, other.settings.features),
            choose_frame_spec(own, corpus.settings.features),
        )
        if difference := frame_difference(*specs):
            raise InputError(
                f"{other.root} cannot be pooled with {corpus.root}: {difference}. Give both the "
                f"same features.sample_rate_hz and features.coefficients in {SETTINGS_FILE}."
            )


def _speakers(
    corpus: Corpus, own: Sequence[Take], lenders: Sequence[_PooledCorpus]
) -> Iterator[_Speaker]:
    homes = [(corpus, own, ""), *((o.corpus, o.selection.training, o.origin) for o in lenders)]
    for n, (home, takes, origin) in enumerate(homes):
        for speaker, spoken in group_by_speaker(takes, lambda take: take).items():
            # Two whom nobody named are not the same person.
            name = f"{origin}/" if speaker == home.settings.unnamed_speaker else speaker
            identity = name, home.settings.variety or home.language.code
            yield _Speaker(home, origin, spoken, identity, is_target=n == 0)


def _grouping(
    corpus: Corpus, own: Sequence[Take], lenders: Sequence[_PooledCorpus]
) -> list[list[int]]:
    """Say which speakers and varieties are the same, without their names."""
    identities = [speaker.identity for speaker in _speakers(corpus, own, lenders)]
    return [[names.index(name) for name in names] for names in zip(*identities, strict=True)]


def _content(lender: _PooledCorpus) -> list[object]:
    takes, lock = lender.selection.training, lender.lock
    outputs = [lock[stage, t.name].outputs for stage in ("align", "features") for t in takes]
    return [text_inputs(lender.corpus), hash_texts(takes), outputs, _credit(lender.corpus)]


def _credit(corpus: Corpus) -> dict[str, str]:
    return {
        "role": "pooled",
        "corpus": corpus_version(corpus, corpus.takes()),
        "credit": corpus.settings.credit or "",
        "licence": corpus.settings.licence or "",
    }
