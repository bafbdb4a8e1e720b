"""Exporting a corpus. The export appears whole or not at all, and replaces nothing."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...configs.settings import ConditionSettings
from ...configs.yamlfile import suggestion
from ...core.audiofile import read_audio, write_exact_wav
from ...core.errors import InputError, NothingAlignedError
from ...core.files import atomic_folder, require_empty, write_atomically
from ...corpus.conditioning import condition_audio
from ...corpus.spontaneous import has_private, needs_cutting
from ...corpus.takes import Take
from ...corpus.writers import WRITERS, ExportedTake, Writer, unique_names
from ...dsp.level import soft_limit
from ...dsp.modify.conditioning import speech_span
from ..inputs.split import choose_speaker
from ..runtime.run import Run
from .align import run_align
from .export_annotations import annotate_recordings, elan_files, textgrid_files
from .export_labels import festvox_labels, hts_labels, slf_lattices

FORMATS = (*WRITERS, "slf")
_LABELS = {"festvox": festvox_labels, "hts": hts_labels, "slf": slf_lattices}
_ANNOTATIONS = {"textgrid": textgrid_files, "elan": elan_files}


class _CopyJob(NamedTuple):
    """Utterances that share a file, with their names.

    The file is all of their recording if it ``is_whole``, with all else silenced if it ``hides``.
    """

    root: Path
    named: list[tuple[Take, str]]
    folder: Path
    path: str
    max_bits: int
    condition: ConditionSettings | None
    trims: bool
    is_whole: bool
    hides: bool


def run_export(run: Run, target: Path, to: str, speaker: str | None, *, conditions: bool) -> int:
    """Return the number of utterances."""
    if to not in FORMATS:
        raise InputError(f"`{to}` is not a format. {suggestion(to, FORMATS)}")
    require_empty(target)
    takes, aligned = _choose_utterances(run, to, speaker)
    named = list(zip(takes, unique_names(takes), strict=True))
    with atomic_folder(target) as folder:
        files: dict[str, str | bytes] = {}
        if to in WRITERS:
            condition = run.corpus.settings.condition if conditions else None
            # Labels keep the recording's own clock.
            trims = to not in (*_LABELS, *_ANNOTATIONS)
            copies = _plan_copies(run, named, WRITERS[to], folder, condition, trims=trims)
            results = run.mapper(_copy, copies)
            done = run.corpus.progress.track(results, label="export", total=len(copies))
            exported = [item for items in done for item in items]
            files |= WRITERS[to].lists(exported, target.resolve())
            if to in _ANNOTATIONS:
                recordings = annotate_recordings(run.corpus, exported, aligned)
                files |= _ANNOTATIONS[to](recordings, target.resolve())
        labelled = [(take, name) for take, name in named if take.name in aligned]
        if labelled and to in _LABELS:
            files |= _LABELS[to](run, labelled)
        for name, content in files.items():
            write_atomically(folder / name, content, durable=False)
    return len(takes)


def _choose_utterances(
    run: Run, to: str, speaker: str | None
) -> tuple[list[Take], dict[str, Path | None]]:
    """Return what to export, and each aligned name with its correction, if labels are needed."""
    corpus = run.corpus
    takes, long_seconds = corpus.require_takes(), corpus.settings.align.long_seconds
    if speaker:
        choose_speaker(corpus, takes, speaker)
    faults = corpus.audio_faults(take for take in takes if speaker in (None, take.speaker))
    for take in takes:
        if take.audio in faults:
            corpus.progress.remark(f"Left out {take.name}: {faults[take.audio]}")
    aligned, corrections = list[Take](), dict[str, Path]()
    if to in (*_LABELS, *_ANNOTATIONS) or any(needs_cutting(take, long_seconds) for take in takes):
        try:
            result = run_align(run)
            aligned, corrections = result.utterances, dict(result.corrections)
            for source, reason in run.stages[-1].left_out:
                if reason not in faults.values():
                    corpus.progress.remark(f"Not aligned: {source}: {reason}")
        except NothingAlignedError as error:
            if to in ("hts", "slf", *_ANNOTATIONS):
                raise
            corpus.progress.remark(f"The export has no labels or cuts. {error}")
    was_cut = {(take.speaker, take.audio) for take in aligned}
    whole = (
        take
        for take in takes
        if not needs_cutting(take, long_seconds)
        or not (has_private(take) or (take.speaker, take.audio) in was_cut)
    )
    intact = (take for take in (*whole, *aligned) if take.audio not in faults)
    chosen = {take.name: take for take in intact if speaker in (None, take.speaker)}
    if not chosen:
        raise InputError(f"{corpus.root}: every recording was left out, so nothing is exported.")
    labelled = {take.name: corrections.get(take.name) for take in aligned}
    return [chosen[name] for name in sorted(chosen)], labelled


def _plan_copies(
    run: Run,
    named: Sequence[tuple[Take, str]],
    writer: Writer,
    folder: Path,
    condition: ConditionSettings | None,
    *,
    trims: bool,
) -> list[_CopyJob]:
    groups: dict[object, list[tuple[Take, str]]] = {}
    # Utterances that shared such a file would take its private parts along.
    private = {take.audio for take in run.corpus.private_takes().values()}
    for take, name in named:
        may_share = writer.has_segments and not (condition or take.audio in private)
        shares = (may_share or writer.keeps_clock) and not take.whole
        groups.setdefault((take.audio, take.channel) if shares else name, []).append((take, name))
    names = [group[0][1] for group in groups.values()]
    if writer.keeps_clock:
        names = _recording_names(list(groups.values()))
    root, bits, jobs = run.corpus.root.resolve(), writer.max_bits, []
    for group, name in zip(groups.values(), names, strict=True):
        take, is_whole = group[0][0], writer.keeps_clock or len(group) > 1
        path = writer.audio_path.format(speaker=take.speaker, id=take.id, name=name)
        hides = is_whole and take.audio in private
        jobs.append(_CopyJob(root, group, folder, path, bits, condition, trims, is_whole, hides))
    return jobs


def _recording_names(groups: Sequence[Sequence[tuple[Take, str]]]) -> list[str]:
    """Parts are numbered after their recording. Where that is not unique, the first names it."""
    firsts = [group[0] for group in groups]
    stems = [name if take.whole else re.sub(r"(?<=.)[-_]\d+$", "", name) for take, name in firsts]
    uses = Counter(n.casefold() for (_, a), b in zip(firsts, stems, strict=True) for n in {a, b})
    pairs = zip(firsts, stems, strict=True)
    return [stem if uses[stem.casefold()] == 1 else name for (_, name), stem in pairs]


def _copy(job: _CopyJob) -> list[ExportedTake]:
    take = job.named[0][0]
    start_s, seconds = (0.0, None) if job.is_whole else (take.start, take.seconds)
    audio = read_audio(
        job.root / take.audio,
        start_s=start_s,
        seconds=seconds,
        channel=take.channel,
        centred=bool(job.condition),
    )
    if job.hides:
        is_public = np.zeros(len(audio.samples), bool)
        for own, _ in job.named:
            first, end = (round(at * audio.rate_hz) for at in (own.start, own.start + own.seconds))
            is_public[first:end] = True
        audio = audio._replace(samples=audio.samples * is_public)
    if job.condition:
        samples = soft_limit(condition_audio(audio, job.condition).samples)
        if job.trims and job.condition.trim_margin_ms is not None:
            margin_s = job.condition.trim_margin_ms / 1000
            samples = samples[speech_span(samples, audio.rate_hz, margin_s)]
        audio = audio._replace(samples=samples)
    write_exact_wav(job.folder / job.path, audio, job.max_bits)
    return [
        ExportedTake(take, name, job.path, *span, len(audio.samples))
        for take, name in job.named
        for span in [(take.start, take.seconds) if job.is_whole else (0.0, audio.seconds)]
    ]
