"""The check stage: the aligner's doubts, worst first."""

from dataclasses import dataclass
from pathlib import Path

from ..core.files import write_atomically
from ..core.tables import as_tsv
from ..corpus.findings import Flag, read_findings
from .align import FINDINGS, run_align
from .run import Run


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
    """From 0 to 1, and flagged under 0.5."""

    speaker: str
    id: str
    confidence: float
    words: tuple[tuple[str, float, float], ...]


@dataclass(frozen=True)
class CheckResult:
    """Both lists have the worst first. Corrected utterances are in neither."""

    flags: tuple[CheckFlag, ...]
    utterances: tuple[Confidence, ...]
    report: Path


def run_check(run: Run) -> CheckResult:
    aligned = run_align(run)
    flags, utterances = list(aligned.missing), []
    for finding in read_findings(run.corpus.root / FINDINGS):
        if finding.name not in aligned.corrections:
            pairs = zip(finding.alignment.words, finding.word_confidences, strict=True)
            words = tuple((word.label, word.start_s, confidence) for word, confidence in pairs)
            speaker, name = finding.name.split("/")
            utterances.append(Confidence(speaker, name, finding.confidence, words))
            flags += finding.flags
    utterances.sort(key=lambda utterance: utterance.confidence)
    flags.sort(key=lambda flag: -flag.severity)
    report = run.corpus.root / "reports" / "confidence.tsv"
    header = ("speaker", "id", "utterance_confidence", "word", "start_s", "word_confidence")
    rows = ((u.speaker, u.id, u.confidence, *word) for u in utterances for word in u.words)
    write_atomically(report, as_tsv(header, rows), durable=False)
    return CheckResult(tuple(map(_public, flags)), tuple(utterances), report)


def _public(flag: Flag) -> CheckFlag:
    speaker, name = flag.source.split("/")
    return CheckFlag(speaker, name, flag.kind, flag.detail, flag.severity)
