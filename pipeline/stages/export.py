"""Exporting a corpus. The export appears whole or not at all, and replaces nothing."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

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
from .export_labels import festvox_labels, hts_labels, slf_lattices

FORMATS = (*WRITERS, "slf")
_LABELS = {"festvox": festvox_labels, "hts": hts_labels, "slf": slf_lattices}


class _CopyJob(NamedTuple):
    """Utterances that share a file, with their names. Several take all of their recording."""

    root: Path
    named: list[tuple[Take, str]]
    folder: Path
    path: str
    max_bits: int
    condition: ConditionSettings | None
    trims: bool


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
            trims = to not in _LABELS
            copies = _plan_copies(run, named, WRITERS[to], folder, condition, trims=trims)
            results = run.mapper(_copy, copies)
            done = run.corpus.progress.track(results, label="export", total=len(copies))
            files |= WRITERS[to].lists([item for items in done for item in items], target.resolve())
        labelled = [(take, name) for take, name in named if take.name in aligned]
        if labelled and to in _LABELS:
            files |= _LABELS[to](run, labelled)
        for name, content in files.items():
            write_atomically(folder / name, content, durable=False)
    return len(takes)


def _choose_utterances(run: Run, to: str, speaker: str | None) -> tuple[list[Take], set[str]]:
    """Return what to export, and the names of those with an alignment, if one is needed."""
    corpus = run.corpus
    takes, long_seconds = corpus.require_takes(), corpus.settings.align.long_seconds
    if speaker:
        choose_speaker(corpus, takes, speaker)
    aligned: list[Take] = []
    if to in _LABELS or any(needs_cutting(take, long_seconds) for take in takes):
        try:
            aligned = run_align(run).utterances
            for source, reason in run.stages[-1].left_out:
                corpus.progress.remark(f"Not aligned: {source}: {reason}")
        except NothingAlignedError as error:
            if to in ("hts", "slf"):
                raise
            corpus.progress.remark(f"The export has no labels or cuts. {error}")
    was_cut = {(take.speaker, take.audio) for take in aligned}
    whole = (
        take
        for take in takes
        if not needs_cutting(take, long_seconds)
        or not (has_private(take) or (take.speaker, take.audio) in was_cut)
    )
    chosen = {t.name: t for t in (*whole, *aligned) if speaker in (None, t.speaker)}
    return [chosen[name] for name in sorted(chosen)], {take.name for take in aligned}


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
        shares = writer.has_segments and not (take.whole or condition or take.audio in private)
        groups.setdefault((take.audio, take.channel) if shares else name, []).append((take, name))
    root = run.corpus.root.resolve()
    return [
        _CopyJob(root, group, folder, path, writer.max_bits, condition, trims)
        for group in groups.values()
        for take, name in group[:1]
        for path in [writer.audio_path.format(speaker=take.speaker, id=take.id, name=name)]
    ]


def _copy(job: _CopyJob) -> list[ExportedTake]:
    take, is_shared = job.named[0][0], len(job.named) > 1
    start_s, seconds = (0.0, None) if is_shared else (take.start, take.seconds)
    audio = read_audio(
        job.root / take.audio,
        start_s=start_s,
        seconds=seconds,
        channel=take.channel,
        centred=bool(job.condition),
    )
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
        for span in [(take.start, take.seconds) if is_shared else (0.0, audio.seconds)]
    ]
