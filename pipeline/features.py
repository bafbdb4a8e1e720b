"""The features stage: a speaker's pitch range is one item, and each utterance another."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict

import numpy as np

from ..core.errors import InputError
from ..corpus.directory import Corpus
from ..corpus.takes import Omission, Take
from ..dsp.pitch import PitchRange, speaker_range
from ..train.features import Extraction, extract, frame_spec, range_sample, wide_pitch
from .lock import Inputs, Lock
from .run import Run, short_hash

VERSION = 1
_RANGE = "pitch range"


def run_features(run: Run, utterances: Sequence[Take], speaker: str | None = None) -> list[Take]:
    """Return the utterances, of one speaker or of all, that now have features."""
    corpus, lock = run.corpus, run.lock
    lock.prune("features", {take.name for take in utterances})
    lock.prune(_RANGE, {take.speaker for take in utterances})
    chosen = [take for take in utterances if speaker in (None, take.speaker)]
    for name, takes in by_speaker(chosen).items():
        if lock.why_stale(_RANGE, name, range_inputs(takes)):
            jobs = [(corpus.root.resolve(), take) for take in range_sample(takes)]
            tracks = run.mapper(wide_pitch, jobs, on_crash=lambda _: np.zeros(0))
            found = speaker_range(np.concatenate(list(tracks)))
            lock.put(_RANGE, name, range_inputs(takes), [], **found._asdict())
    stale = [
        (job, inputs)
        for job, inputs in extractions(corpus, lock, chosen)
        if lock.why_stale("features", job.take.name, inputs)
    ]
    crashed = "its analysis crashed. Export the recording again as WAV, and ingest that."
    results = run.mapper(extract, (job for job, _ in stale), on_crash=lambda _: crashed)
    tracked = corpus.progress.track(results, label="features", total=len(stale))
    faults = {}
    for (job, inputs), fault in zip(stale, tracked, strict=True):
        if fault:
            faults[job.take.name] = fault
        else:
            lock.put("features", job.take.name, inputs, [corpus.features_path(job.take)])
    run.finish("features", len(stale), len(chosen), [Omission(*fault) for fault in faults.items()])
    return [take for take in chosen if take.name not in faults]


def range_inputs(takes: Sequence[Take]) -> Inputs:
    sounds = [take.sound for take in range_sample(takes)]
    return {"audio": short_hash(sounds), "version": str(VERSION)}


def extractions(
    corpus: Corpus, lock: Lock, utterances: Sequence[Take]
) -> Iterator[tuple[Extraction, Inputs]]:
    """Each speaker's pitch range is taken as the lock has it."""
    settings, root = corpus.settings.features, corpus.root.resolve()
    for name, takes in by_speaker(utterances).items():
        spec, record = frame_spec(takes, settings), lock.get(_RANGE, name)
        found = PitchRange(**record.notes) if record else speaker_range(np.zeros(0))
        limits = PitchRange(
            settings.pitch_floor_hz or found.floor_hz, settings.pitch_ceiling_hz or found.ceiling_hz
        )
        if limits.floor_hz >= limits.ceiling_hz:
            raise InputError(
                f"The pitch range of {name} would run from {limits.floor_hz:g} down to "
                f"{limits.ceiling_hz:g} Hz. Change features.pitch_floor_hz or pitch_ceiling_hz."
            )
        shared = {
            "settings": short_hash(
                asdict(spec), corpus.settings.condition.model_dump(exclude={"trim_margin_ms"})
            ),
            "pitch range": f"{limits.floor_hz:g}-{limits.ceiling_hz:g}",
            "version": str(VERSION),
        }
        for take in takes:
            target = root / corpus.features_path(take).relative_to(corpus.root)
            job = Extraction(root, take, spec, limits, corpus.settings.condition, target)
            yield job, {**shared, "audio": short_hash(take.sound)}


def by_speaker(takes: Sequence[Take]) -> dict[str, list[Take]]:
    groups: dict[str, list[Take]] = {}
    for take in takes:
        groups.setdefault(take.speaker, []).append(take)
    return groups
