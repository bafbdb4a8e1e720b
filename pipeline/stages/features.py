"""The features stage: a speaker's pitch range is one item, and each utterance another."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict

import numpy as np

from ...core.errors import InputError
from ...core.files import write_atomically
from ...core.work import Mapper
from ...corpus.directory import Corpus
from ...corpus.takes import Omission, Take, group_by_speaker
from ...dsp.pitch.tracking import ANY_SPEAKER, PitchRange, speaker_range
from ...train.data.features import (
    ExtractionJob,
    choose_frame_spec,
    extract,
    sample_for_pitch_range,
    track_wide_pitch,
)
from ..runtime.lockfile import Inputs, LockFile
from ..runtime.run import Run, short_hash

VERSION = 2
_RANGE = "pitch range"


def run_features(run: Run, utterances: Sequence[Take], speaker: str | None = None) -> list[Take]:
    """Return the utterances, of one speaker or of all, that now have features."""
    corpus, lock = run.corpus, run.lock
    lock.prune("features", {take.name for take in utterances})
    lock.prune(_RANGE, {take.speaker for take in utterances})
    chosen = [take for take in utterances if speaker in (None, take.speaker)]
    estimate_pitch_ranges(corpus, lock, chosen, run.mapper)
    stale = [
        (job, inputs)
        for job, inputs in plan_extractions(corpus, lock, chosen)
        if lock.why_stale("features", job.take.name, inputs)
    ]
    crashed = "its analysis crashed. Export the recording again as WAV, and ingest that."
    results = run.mapper(extract, (job for job, _ in stale), on_crash=lambda _: crashed)
    tracked = corpus.progress.track(results, label="features", total=len(stale))
    for (job, inputs), fault in zip(stale, tracked, strict=True):
        path = corpus.features_path(job.take)
        if fault:
            # The failure is a file too, so that deleting features/ has it tried again.
            write_atomically(marker := path.with_suffix(".failed"), fault, durable=False)
            lock.put("features", job.take.name, inputs, [marker], fault=fault)
        else:
            path.with_suffix(".failed").unlink(missing_ok=True)
            lock.put("features", job.take.name, inputs, [path])
    notes = {take.name: lock["features", take.name].notes for take in chosen}
    faults = [Omission(name, note["fault"]) for name, note in notes.items() if note]
    run.finish("features", len(stale), len(chosen), faults)
    return [take for take in chosen if not notes[take.name]]


def estimate_pitch_ranges(
    corpus: Corpus,
    lock: LockFile,
    takes: Sequence[Take],
    mapper: Mapper,
    *,
    is_estimate: bool = False,
) -> None:
    """For an estimate, a speaker who has no features yet needs no range."""
    for name, own in group_by_speaker(takes, lambda take: take).items():
        if is_estimate and lock.get(_RANGE, name) is None:
            continue
        if lock.why_stale(_RANGE, name, range_inputs(own)):
            jobs = [(corpus.root.resolve(), take) for take in sample_for_pitch_range(own)]
            tracks = mapper(track_wide_pitch, jobs, on_crash=lambda _: np.zeros(0))
            found = speaker_range(np.concatenate(list(tracks)))
            lock.put(_RANGE, name, range_inputs(own), [], **found._asdict())


def range_inputs(takes: Sequence[Take]) -> Inputs:
    sounds = [take.sound for take in sample_for_pitch_range(takes)]
    return {"audio": short_hash(sounds), "version": str(VERSION)}


def plan_extractions(
    corpus: Corpus, lock: LockFile, utterances: Sequence[Take]
) -> Iterator[tuple[ExtractionJob, Inputs]]:
    """Each speaker's pitch range is taken as the lock has it."""
    settings, root = corpus.settings.features, corpus.root.resolve()
    condition = corpus.settings.condition.model_dump(exclude={"trim_margin_ms"})
    for name, takes in group_by_speaker(utterances, lambda take: take).items():
        spec, record = choose_frame_spec(takes, settings), lock.get(_RANGE, name)
        found = PitchRange(**record.notes) if record else ANY_SPEAKER
        floor_hz = settings.pitch_floor_hz or found.floor_hz
        limits = PitchRange(floor_hz, settings.pitch_ceiling_hz or found.ceiling_hz)
        if limits.floor_hz >= limits.ceiling_hz:
            raise InputError(
                f"The pitch range of {name} would run from {limits.floor_hz:g} down to "
                f"{limits.ceiling_hz:g} Hz. Change features.pitch_floor_hz or pitch_ceiling_hz."
            )
        shared = {
            "settings": short_hash(asdict(spec), condition),
            "pitch range": f"{limits.floor_hz:g}-{limits.ceiling_hz:g}",
            "version": str(VERSION),
        }
        for take in takes:
            target = root / corpus.features_path(take).relative_to(corpus.root)
            job = ExtractionJob(root, take, spec, limits, corpus.settings.condition, target)
            yield job, {**shared, "audio": short_hash(take.sound)}
