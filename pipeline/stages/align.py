"""The align stage. The aligner's findings are one item, and each TextGrid is another."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from ...align.starters import starter_path
from ...configs.yamlfile import SHIPPED
from ...core.files import hash_bytes, hash_file, write_atomically
from ...corpus.corrections import find_corrections, read_correction
from ...corpus.directory import RULES_FILE, Corpus
from ...corpus.findings import NOT_ALIGNED, Flag, join_alignments, read_findings
from ...corpus.spontaneous import has_private
from ...corpus.takes import Omission, Take, abbreviate_names, read_takes, write_takes
from ...corpus.textgrid import Alignment, format_textgrid
from ..runtime.lockfile import Inputs, LockFile
from ..runtime.run import Run, hash_optional_file, hash_texts, short_hash, text_inputs

VERSION = 3
ALIGNER = ("aligner", "all")
FINDINGS, CUTS = "alignments/findings.jsonl", "alignments/cuts.jsonl"
MODEL, CHOICES = "alignments/aligner.model", "alignments/choices.json"
USAGE = "reports/variants.tsv"


@dataclass(frozen=True)
class AlignedUtterances:
    """The utterances that have a TextGrid: takes, and the cuts of long ones.

    ``wrong`` says by name why an utterance is unfit to train on. ``missing`` is what has none.
    """

    takes: Sequence[Take]
    utterances: list[Take]
    corrections: Mapping[str, Path]
    wrong: Mapping[str, str]
    missing: list[Flag]


def aligner_inputs(corpus: Corpus, takes: Sequence[Take]) -> Inputs:
    settings = corpus.settings.align
    rules = SHIPPED / "rules" / f"{corpus.language.code}.yaml", corpus.root / RULES_FILE
    files = [
        corpus.input_path(settings.model, "align.model") or starter_path(corpus.language),
        corpus.input_path(settings.reference, "align.reference"),
        corpus.root / settings.mfa_model if settings.mfa_model else None,
    ]
    faults = corpus.audio_faults(takes)
    # A kept model counts by its content, not by where it lies.
    values = settings.model_dump(exclude={"model", "reference"}), settings.model is None
    return {
        **text_inputs(corpus),
        "audio": short_hash([(t.name, t.sound, t.audio in faults) for t in takes]),
        "text": hash_texts(_restore_private_words(corpus, takes)),
        "rules": short_hash(list(map(hash_optional_file, rules))),
        "model": short_hash(list(map(hash_optional_file, files))),
        "settings": short_hash(values),
        "version": str(VERSION),
    }


def _restore_private_words(corpus: Corpus, takes: Sequence[Take]) -> list[Take]:
    """Only the aligner sees them, as it must find them to cut them out."""
    private = corpus.private_takes() if any(map(has_private, takes)) else {}
    return [private.get(take.name, take) for take in takes]


def take_inputs(take: Take) -> Inputs:
    return {"audio": short_hash(take.sound), "text": short_hash(take.text)}


def run_align(run: Run) -> AlignedUtterances:
    corpus, lock = run.corpus, run.lock
    takes = corpus.require_takes()
    inputs = aligner_inputs(corpus, takes)
    retrains = lock.why_stale(*ALIGNER, inputs) is not None
    if retrains:
        _run_aligner(run, takes, inputs)
    aligned = read_aligned(corpus, lock, takes)
    wanted = textgrid_inputs(lock, aligned)
    stale = lock.stale("align", wanted)
    if stale:
        _write_textgrids(run, aligned, {name: wanted[name] for name in stale})
    lock.prune("align", wanted)
    names = {take.name for take in aligned.utterances}
    computed = len(names if retrains else names & stale.keys())
    missing = [Omission(flag.source, flag.detail) for flag in aligned.missing]
    run.finish("align", computed, len(names), missing)
    return aligned


def read_aligned(corpus: Corpus, lock: LockFile, takes: Sequence[Take]) -> AlignedUtterances:
    """The aligner's item must be fresh."""
    notes = lock[ALIGNER].notes
    missing = [Flag(*flag) for flag in notes["missing"]]
    failed = {flag.source for flag in missing if flag.kind == NOT_ALIGNED}
    everything = [t for t in takes if t.name not in notes["cuts"] and not has_private(t)]
    everything = sorted([*everything, *read_takes(corpus.root / CUTS)], key=lambda take: take.name)
    corrections = find_corrections(corpus, everything)
    faults = corpus.audio_faults(takes)
    corrected = {t.name for t in everything if t.name in corrections and t.audio not in faults}
    return AlignedUtterances(
        takes,
        [take for take in everything if take.name not in failed or take.name in corrected],
        corrections,
        {name: reason for name, reason in notes["wrong"].items() if name not in corrections},
        [flag for flag in missing if flag.source not in corrected],
    )


def textgrid_inputs(lock: LockFile, aligned: AlignedUtterances) -> dict[str, Inputs]:
    """A long take's own TextGrid joins those of its cuts."""
    findings = short_hash(lock[ALIGNER].outputs[FINDINGS])
    sources = {take.name: [take.name] for take in aligned.utterances} | lock[ALIGNER].notes["cuts"]
    by_name = {take.name: take for take in (*aligned.takes, *aligned.utterances)}
    return {
        name: {
            **take_inputs(by_name[name]),
            "alignment": findings,
            "correction": short_hash(
                [hash_optional_file(aligned.corrections.get(n)) for n in parts]
            ),
        }
        for name, parts in sources.items()
    }


def _run_aligner(run: Run, takes: Sequence[Take], inputs: Inputs) -> None:
    from ...align.corpus_aligner import CorpusAligner
    from ...align.hmm.modelfile import write_model
    from ...align.lattice.priors import usage_table

    whole = {take.name for take in takes if not has_private(take)}
    if private := [take.name for take in run.corpus.stored_takes() if take.name not in whole]:
        run.corpus.progress.remark(
            f"Left out as private, wholly or in part: {abbreviate_names(private)}."
        )
    root, takes = run.corpus.root, _restore_private_words(run.corpus, takes)
    result = CorpusAligner(run.corpus, run.mapper).align(takes, root / FINDINGS)
    write_takes(root / CUTS, (cut for cuts in result.cuts.values() for cut in cuts))
    write_model(root / MODEL, result.model)
    choices = json.dumps(sorted(result.priors.counts.items()))
    write_atomically(root / CHOICES, choices, durable=False)
    write_atomically(root / USAGE, usage_table(result.priors), durable=False)
    run.lock.put(
        *ALIGNER,
        inputs,
        [root / name for name in (FINDINGS, CUTS, MODEL, CHOICES, USAGE)],
        cuts={name: [cut.name for cut in cuts] for name, cuts in result.cuts.items()},
        missing=result.missing,
        wrong=result.wrong,
    )


def _write_textgrids(run: Run, aligned: AlignedUtterances, stale: Mapping[str, Inputs]) -> None:
    """Findings stream past, and only a long take's are held until it has them all."""
    corpus, cuts = run.corpus, run.lock[ALIGNER].notes["cuts"]
    by_name = {take.name: take for take in (*aligned.takes, *aligned.utterances)}
    wholes = {part: name for name in stale for part in cuts.get(name, ())}
    corrected = {
        name: read_correction(path, by_name[name], corpus.language)
        for name, path in aligned.corrections.items()
        if name in stale or name in wholes
    }
    findings = read_findings(corpus.root / FINDINGS)
    found = ((f.name, f.alignment) for f in findings if f.name not in corrected)
    waiting: dict[str, dict[str, Alignment]] = {name: {} for name in stale if name in cuts}

    def publish(name: str, alignment: Alignment) -> None:
        path = corpus.alignment_path(by_name[name])
        _overwrite_textgrid(run, name, path, alignment)
        run.lock.put("align", name, stale[name], [path])

    def publish_whole(name: str) -> None:
        parts = waiting.pop(name)
        pairs = [(by_name[part], parts[part]) for part in cuts[name]]
        publish(name, join_alignments(by_name[name], pairs))

    for name, alignment in chain(corrected.items(), found):
        if name in stale:
            publish(name, alignment)
        if whole := wholes.get(name):
            waiting[whole][name] = alignment
            if len(waiting[whole]) == len(cuts[whole]):
                publish_whole(whole)
    for name in list(waiting):
        publish_whole(name)


def _overwrite_textgrid(run: Run, name: str, path: Path, alignment: Alignment) -> None:
    """Work that someone saved in the wrong folder is set aside, not lost."""
    content, record = format_textgrid(alignment).encode(), run.lock.get("align", name)
    if record and path.is_file():
        ours = {hash_bytes(content), *record.outputs.values()}
        if (digest := hash_file(path)) not in ours:
            kept = path.replace(path.with_name(f"{path.name}.edited-{digest[:6]}"))
            run.corpus.progress.remark(
                f"{path} was changed by hand or damaged, and is kept as {kept.name}. To use a "
                f"mended TextGrid, save it as corrections/{name}.TextGrid."
            )
    write_atomically(path, content, durable=False)
