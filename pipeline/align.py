"""The align stage. The aligner's findings are one item, and each TextGrid is another."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..configs.yamlfile import SHIPPED
from ..core.files import hash_bytes, hash_file, write_atomically
from ..corpus.corrections import find_corrections, read_correction
from ..corpus.directory import Corpus
from ..corpus.findings import Flag, joined_alignment, read_findings, write_findings
from ..corpus.takes import Omission, Take, read_takes, write_takes
from ..corpus.textgrid import Alignment, as_textgrid
from .lock import Inputs, Lock
from .run import Run, optional_file, short_hash, text_inputs

VERSION = 1
ALIGNER = ("aligner", "all")
FINDINGS, CUTS = "alignments/findings.jsonl", "alignments/cuts.jsonl"
MODEL, CHOICES = "alignments/aligner.model", "alignments/choices.json"
USAGE = "reports/variants.tsv"


@dataclass(frozen=True)
class Aligned:
    """The utterances that have a TextGrid: takes, and the cuts of long ones.

    ``wrong`` says by name why an utterance is unfit to train on. ``missing`` is what has none.
    """

    utterances: list[Take]
    corrections: Mapping[str, Path]
    wrong: Mapping[str, str]
    missing: list[Flag]


def aligner_inputs(corpus: Corpus, takes: Sequence[Take]) -> Inputs:
    settings = corpus.settings.align
    rules = SHIPPED / "rules" / f"{corpus.language.code}.yaml", corpus.root / "rules.yaml"
    files = [
        corpus.input_path(settings.model, "align.model") or SHIPPED / "starter.model",
        corpus.input_path(settings.reference, "align.reference"),
        corpus.root / settings.mfa_model if settings.mfa_model else None,
    ]
    # A kept model counts by its content, not by where it lies.
    values = settings.model_dump(exclude={"model", "reference"}), settings.model is None
    return {
        **text_inputs(corpus),
        "audio": short_hash([(t.name, t.sound, _size(corpus.root / t.audio)) for t in takes]),
        "text": short_hash([take.text for take in takes]),
        "rules": short_hash(list(map(optional_file, rules))),
        "model": short_hash(list(map(optional_file, files))),
        "settings": short_hash(values),
        "version": str(VERSION),
    }


def _size(path: Path) -> int | None:
    """A take that was left out as missing or cut short is tried again once it is restored."""
    return path.stat().st_size if path.is_file() else None


def run_align(run: Run) -> Aligned:
    corpus, lock = run.corpus, run.lock
    takes = corpus.require_takes()
    inputs = aligner_inputs(corpus, takes)
    retrains = lock.why_stale(*ALIGNER, inputs) is not None
    if retrains:
        _find(run, takes, inputs)
    aligned = read_aligned(corpus, lock, takes)
    wanted = textgrid_inputs(lock, aligned)
    stale = lock.stale("align", wanted)
    if stale:
        _publish(run, takes, aligned, {name: wanted[name] for name in stale})
    lock.prune("align", wanted)
    names = {take.name for take in aligned.utterances}
    computed = len(names if retrains else names & stale.keys())
    run.finish(
        "align", computed, len(names), [Omission(f.source, f.detail) for f in aligned.missing]
    )
    return aligned


def read_aligned(corpus: Corpus, lock: Lock, takes: Sequence[Take]) -> Aligned:
    """The aligner's item must be fresh."""
    notes = lock[ALIGNER].notes
    missing = [Flag(*flag) for flag in notes["missing"]]
    failed = {flag.source for flag in missing if flag.kind == "not-aligned"}
    everything = [take for take in takes if take.name not in notes["cuts"]]
    everything = sorted([*everything, *read_takes(corpus.root / CUTS)], key=lambda take: take.name)
    corrections = find_corrections(corpus, everything)
    return Aligned(
        [take for take in everything if take.name not in failed or take.name in corrections],
        corrections,
        {name: reason for name, reason in notes["wrong"].items() if name not in corrections},
        [flag for flag in missing if flag.source not in corrections],
    )


def textgrid_inputs(lock: Lock, aligned: Aligned) -> dict[str, Inputs]:
    """A long take's own TextGrid joins those of its cuts."""
    findings = lock[ALIGNER].outputs[FINDINGS]
    sources = {take.name: [take.name] for take in aligned.utterances} | lock[ALIGNER].notes["cuts"]
    return {
        name: {
            "alignment": short_hash(findings),
            "correction": short_hash([optional_file(aligned.corrections.get(n)) for n in parts]),
        }
        for name, parts in sources.items()
    }


def _find(run: Run, takes: Sequence[Take], inputs: Inputs) -> None:
    from ..align.aligning import CorpusAligner
    from ..align.faults import clear_fault
    from ..align.modelfile import write_model
    from ..align.usage import usage_table

    root = run.corpus.root
    result = CorpusAligner(run.corpus, run.mapper).align(takes)
    write_findings(root / FINDINGS, result.findings)
    write_takes(root / CUTS, (cut for cuts in result.cuts.values() for cut in cuts))
    write_model(root / MODEL, result.model)
    write_atomically(root / CHOICES, json.dumps(sorted(result.odds.counts.items())), durable=False)
    write_atomically(root / USAGE, usage_table(result.odds), durable=False)
    run.lock.put(
        *ALIGNER,
        inputs,
        [root / name for name in (FINDINGS, CUTS, MODEL, CHOICES, USAGE)],
        cuts={name: [cut.name for cut in cuts] for name, cuts in result.cuts.items()},
        missing=result.missing,
        wrong={f.name: fault for f in result.findings if (fault := clear_fault(f.flags))},
    )


def _publish(
    run: Run, takes: Sequence[Take], aligned: Aligned, stale: Mapping[str, Inputs]
) -> None:
    corpus, cuts = run.corpus, run.lock[ALIGNER].notes["cuts"]
    by_name = {take.name: take for take in (*takes, *aligned.utterances)}
    needed = {part for name in stale for part in cuts.get(name, [name])}
    findings = read_findings(corpus.root / FINDINGS)
    alignments = {f.name: f.alignment for f in findings if f.name in needed}
    for name in sorted(needed & aligned.corrections.keys()):
        alignments[name] = read_correction(
            aligned.corrections[name], by_name[name], corpus.language
        )
    for name, inputs in stale.items():
        parts = [(by_name[part], alignments[part]) for part in cuts.get(name, ())]
        alignment = joined_alignment(by_name[name], parts) if name in cuts else alignments[name]
        path = corpus.alignment_path(by_name[name])
        _write_over(run, name, path, alignment)
        run.lock.put("align", name, inputs, [path])


def _write_over(run: Run, name: str, path: Path, alignment: Alignment) -> None:
    """Work that someone saved in the wrong folder is set aside, not lost."""
    content, record = as_textgrid(alignment).encode(), run.lock.get("align", name)
    if record and path.is_file():
        ours = {hash_bytes(content), *record.outputs.values()}
        if (digest := hash_file(path)) not in ours:
            kept = path.replace(path.with_name(f"{path.name}.edited-{digest[:6]}"))
            run.corpus.progress.remark(
                f"{path} was changed by hand or damaged, and is kept as {kept.name}. To use a "
                f"mended TextGrid, save it as corrections/{name}.TextGrid."
            )
    write_atomically(path, content, durable=False)
