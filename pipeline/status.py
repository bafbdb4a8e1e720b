"""What a build would compute, and why. Nothing in the corpus is changed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..core.errors import InputError
from ..core.work import serial_map
from ..corpus.directory import Corpus
from ..corpus.identity import corpus_version
from ..corpus.takes import Omission, Take
from .inputs.bases import load_bases
from .inputs.rooms import clean_if_needed
from .inputs.sources import StaleCorpusError, gather_sources
from .inputs.split import choose_speaker, split_utterances
from .runtime.lockfile import NOT_BUILT, LockFile
from .runtime.mutex import is_locked
from .stages.align import ALIGNER, aligner_inputs, read_aligned, take_inputs, textgrid_inputs
from .stages.features import estimate_pitch_ranges, plan_extractions
from .stages.train import voice_inputs
from .versions.snapshots import is_restoring


@dataclass(frozen=True)
class Reason:
    reason: str
    items: tuple[str, ...]


@dataclass(frozen=True)
class StageStatus:
    """``stale`` and ``fresh`` count items, as a build's ``computed`` and ``reused`` do."""

    name: str
    stale: int
    fresh: int
    reasons: tuple[Reason, ...]


@dataclass(frozen=True)
class Status:
    """``content`` is the hash of the corpus that voices record."""

    up_to_date: bool
    content: str
    stages: tuple[StageStatus, ...]
    damaged: tuple[Omission, ...]


def corpus_status(corpus: Corpus, voice: str, speaker: str | None) -> Status:
    corpus.settings.recipe(voice)
    if is_locked(corpus.root):
        corpus.progress.remark(f"Another command is changing {corpus.root} right now.")
    elif is_restoring(corpus.root):
        raise InputError(f"{corpus.root}: a restore was cut short. Run it again, or any stage.")
    lock, takes = LockFile(corpus, corpus.progress, saves=False), corpus.takes()
    stages = _stages(corpus, lock, takes, voice, speaker) if takes else ()
    faults = corpus.audio_faults(takes)
    return Status(
        bool(stages) and not any(stage.stale for stage in stages),
        corpus_version(corpus, takes),
        stages,
        tuple(Omission(take.name, faults[take.audio]) for take in takes if take.audio in faults),
    )


def _stages(
    corpus: Corpus, lock: LockFile, takes: Sequence[Take], voice: str, speaker: str | None
) -> tuple[StageStatus, ...]:
    if why := lock.why_stale(*ALIGNER, aligner_inputs(corpus, takes)):
        # A long take stands for the sentences that it will be cut into.
        faults = corpus.audio_faults(takes)
        aligned, utterances = None, [take for take in takes if take.audio not in faults]
        reasons = (Reason(why, ()), *_group_reasons(_changed_takes(lock, utterances)))
        align = StageStatus("align", len(utterances), 0, reasons)
    else:
        aligned = read_aligned(corpus, lock, takes)
        utterances = aligned.utterances
        align = _stage("align", lock.stale("align", textgrid_inputs(lock, aligned)), utterances)
    record = lock.get("train", voice)
    speakers = {take.speaker for take in takes}
    recipe = corpus.settings.recipe(voice)
    if recipe.is_average:
        speaker = None
    elif speaker or len(speakers) == 1:
        speaker = choose_speaker(corpus, takes, speaker)
    elif record and record.notes.get("speaker") in speakers:
        speaker = record.notes["speaker"]
    bases = load_bases(corpus, voice, speaker)
    clean_if_needed(corpus, voice, speaker)
    own = [take for take in utterances if recipe.pools or speaker in (None, take.speaker)]
    estimate_pitch_ranges(corpus, lock, own, serial_map, is_estimate=True)
    wanted = {job.take.name: inputs for job, inputs in plan_extractions(corpus, lock, own)}
    features = _stage("features", lock.stale("features", wanted), own)
    if earlier := [stage.name for stage in (align, features) if stage.stale]:
        why = f"it follows {' and '.join(earlier)}" if record else NOT_BUILT
    else:
        assert aligned
        analysed = [take for take in own if not lock["features", take.name].notes]
        target = [take for take in analysed if speaker in (None, take.speaker)]
        others = [take for take in analysed if speaker not in (None, take.speaker)]
        used = split_utterances(corpus, voice, target, aligned).used
        inputs = voice_inputs(corpus, lock, voice, used, takes)
        try:
            inputs |= gather_sources(corpus, lock, voice, bases, target, others, aligned).inputs
            why = lock.why_stale("train", voice, inputs)
        except StaleCorpusError as error:
            why = f"it follows the corpus {error.written}"
    return align, features, _stage("train", {voice: why} if why else {}, [voice])


def _changed_takes(lock: LockFile, takes: Sequence[Take]) -> dict[str, str]:
    if lock.get(*ALIGNER) is None:
        return {}
    changed = dict.fromkeys(lock.items("align") - {take.name for take in takes}, "gone")
    for name in (part for parts in lock[ALIGNER].notes["cuts"].values() for part in parts):
        changed.pop(name, None)
    failed = {source for source, *_ in lock[ALIGNER].notes["missing"]}
    for take in takes:
        record, inputs = lock.get("align", take.name), take_inputs(take)
        if record is None:
            changed |= {} if take.name in failed else {take.name: "new"}
        elif record.inputs.get("audio", inputs["audio"]) != inputs["audio"]:
            changed[take.name] = "recorded again"
        elif record.inputs.get("text", inputs["text"]) != inputs["text"]:
            changed[take.name] = "transcript edited"
    return changed


def _stage(name: str, stale: Mapping[str, str], items: Sequence[object]) -> StageStatus:
    count = min(len(stale), len(items))
    return StageStatus(name, count, len(items) - count, _group_reasons(stale))


def _group_reasons(reasons: Mapping[str, str]) -> tuple[Reason, ...]:
    return tuple(
        Reason(reason, tuple(sorted(item for item in reasons if reasons[item] == reason)))
        for reason in dict.fromkeys(reasons.values())
    )
