"""The check stage: doubts about transcripts, labels and recordings, worst first."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

from ...core.files import hash_bytes, is_read_only, write_atomically
from ...core.tables import format_tsv
from ...core.work import shards
from ...corpus.directory import Corpus, take_audio
from ...corpus.findings import Flag, read_findings
from ...corpus.spontaneous import needs_cutting
from ...corpus.takes import Take, group_by_speaker
from ...dsp.analysis.rate_errors import find_speed, spectral_envelopes
from ...dsp.analysis.recording_quality import RecordingQuality, measure_quality
from ...measure.recordings import TakeMeasures, recording_flags
from ..runtime.run import Run, short_hash
from .align import FINDINGS, AlignedUtterances, run_align

VERSION = 2
_FLAGS_FILE = "reports/flags.json"
_MIN_PHONES_FOR_RATE = 12
_N_REFERENCES, _SHARD_SIZE = 12, 16
# Recording the flagged take again would not mend these.
_NOT_ONE_TAKES_FAULT = ("drift", "bandwidth", "duplicate")


@dataclass(frozen=True)
class CheckFlag:
    """``severity`` is 1 at the threshold for flagging, and grows with the evidence."""

    speaker: str
    id: str
    kind: str
    detail: str
    severity: float


@dataclass(frozen=True)
class Confidence:
    """From 0 to 1, and flagged under 0.5. Each word comes with its start in seconds and its own."""

    speaker: str
    id: str
    confidence: float
    words: tuple[tuple[str, float, float], ...]


@dataclass(frozen=True)
class CheckResult:
    """Both lists have the worst first. A corrected utterance's labels are not doubted."""

    flags: tuple[CheckFlag, ...]
    utterances: tuple[Confidence, ...]
    report: Path


def run_check(run: Run) -> tuple[CheckResult, AlignedUtterances, list[TakeMeasures]]:
    run.corpus.audio_faults(run.corpus.takes(), rereads=True)
    aligned = run_align(run)
    flags, utterances, rates = list(aligned.missing), [], {}
    for finding in read_findings(run.corpus.root / FINDINGS):
        if finding.name not in aligned.corrections:
            pairs = zip(finding.alignment.words, finding.word_confidences, strict=True)
            words = tuple((word.label, word.start_s, confidence) for word, confidence in pairs)
            speaker, name = finding.name.split("/")
            utterances.append(Confidence(speaker, name, finding.confidence, words))
            flags += finding.flags
        phones = finding.alignment.phones
        if len(phones) >= _MIN_PHONES_FOR_RATE and finding.name not in aligned.wrong:
            rates[finding.name] = len(phones) / sum(p.end_s - p.start_s for p in phones)
    measured = list(_measure_takes(run, aligned.utterances, rates))
    flags += recording_flags(measured)
    flags.sort(key=lambda flag: -flag.severity)
    utterances.sort(key=lambda utterance: utterance.confidence)
    sounds = {take.name: short_hash(take.sound, take.text) for take in run.corpus.takes()}
    stored = [(*flag, sounds.get(flag.source)) for flag in flags]
    report = run.corpus.root / "reports" / "confidence.tsv"
    header = ("speaker", "id", "utterance_confidence", "word", "start_s", "word_confidence")
    rows = ((u.speaker, u.id, u.confidence, *word) for u in utterances for word in u.words)
    if is_read_only(run.corpus.root):
        run.corpus.progress.remark(f"{run.corpus.root} is read-only, so {report} is not written.")
    else:
        write_atomically(run.corpus.root / _FLAGS_FILE, json.dumps(stored), durable=False)
        write_atomically(report, format_tsv(header, rows), durable=False)
    shown = (CheckFlag(s, name, *f[1:]) for f in flags for s, name in [f.source.split("/")])
    return CheckResult(tuple(shown), tuple(utterances), report), aligned, measured


def read_current_flags(corpus: Corpus, takes: Sequence[Take]) -> list[tuple[Take, str]]:
    """Return the takes that the last check flagged and that are as they were, each with why."""
    try:
        stored = json.loads((corpus.root / _FLAGS_FILE).read_bytes())
        rows = [(Flag(*row[:-1]), row[-1]) for row in stored]
    except (OSError, LookupError, TypeError, ValueError):
        return []
    short = {t.name: t for t in takes if not needs_cutting(t, corpus.settings.align.long_seconds)}
    found: dict[str, tuple[Take, str]] = {}
    for flag, sound in rows:
        take = None if flag.kind in _NOT_ONE_TAKES_FAULT else short.get(flag.source)
        if take and sound == short_hash(take.sound, take.text):
            found.setdefault(take.name, (take, flag.detail))
    return list(found.values())


def _measure_takes(run: Run, takes: list[Take], rates: dict[str, float]) -> Iterator[TakeMeasures]:
    lock, root = run.lock, run.corpus.root.resolve()
    wanted: dict[str, dict[str, str]] = {}
    batches = []
    for own in group_by_speaker(takes, lambda take: take).values():
        # Chosen by hash, they come from all sittings, and a new take seldom changes them.
        references = sorted(own, key=lambda take: short_hash(take.sound))[:_N_REFERENCES]
        shared = {"others": short_hash([t.sound for t in references]), "version": str(VERSION)}
        wanted |= {take.name: {"audio": short_hash(take.sound), **shared} for take in own}
        changed = [take for take in own if lock.why_stale("quality", take.name, wanted[take.name])]
        batches += [(root, shard, references) for shard in shards(changed, _SHARD_SIZE)]
    lock.prune("quality", wanted)
    stale = [take for _, shard, _ in batches for take in shard]
    results = chain.from_iterable(run.mapper(_measure, batches))
    tracked = run.corpus.progress.track(results, label="measure", total=len(stale))
    for take, found in zip(stale, tracked, strict=True):
        lock.put("quality", take.name, wanted[take.name], [], **found)
    for take in takes:
        notes = lock["quality", take.name].notes
        quality = RecordingQuality(*notes["quality"])
        yield TakeMeasures(take, quality, notes["digest"], rates.get(take.name), notes["speed"])


def _measure(job: tuple[Path, list[Take], list[Take]]) -> list[dict[str, Any]]:
    root, takes, references = job
    envelopes = {take.sound: spectral_envelopes(*take_audio(root, take)) for take in references}

    def measure(take: Take) -> dict[str, Any]:
        audio = take_audio(root, take)
        others = [own for sound, own in envelopes.items() if sound != take.sound]
        return {
            "quality": measure_quality(*audio),
            "digest": hash_bytes(audio.samples.tobytes())[:12],
            "speed": find_speed(spectral_envelopes(*audio), others),
        }

    return [measure(take) for take in takes]
