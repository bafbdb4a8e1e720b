"""What the aligner found, kept apart from the TextGrids so that corrections need no retraining."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..core.files import atomic_file
from .takes import Take
from .textgrid import Alignment, Interval, join_tiers, shift_tier

NOT_ALIGNED = "not-aligned"


class Flag(NamedTuple):
    """``severity`` is 1 at the threshold for flagging, and grows with the evidence."""

    source: str
    kind: str
    detail: str
    severity: float


@dataclass(frozen=True)
class Finding:
    """Confidences run from 0 to 1, and those of the words follow ``alignment.words``."""

    name: str
    alignment: Alignment
    confidence: float
    word_confidences: tuple[float, ...]
    flags: tuple[Flag, ...]


def write_findings(path: Path, findings: Iterable[Finding]) -> None:
    with atomic_file(path, durable=False) as file:
        for finding in findings:
            tiers = {n: x for n, x in vars(finding.alignment).items() if n != "other_tiers"}
            record = vars(finding) | {"alignment": tiers}
            file.write(json.dumps(record, ensure_ascii=False).encode() + b"\n")


def read_findings(path: Path) -> Iterator[Finding]:
    with path.open("rb") as file:
        for record in map(json.loads, file):
            tiers = record["alignment"]
            words, phones = (tuple(Interval(*i) for i in tiers[n]) for n in ("words", "phones"))
            alignment = Alignment(words, phones, tiers["seconds"])
            confidences = record["confidence"], tuple(record["word_confidences"])
            flags = tuple(Flag(*flag) for flag in record["flags"])
            yield Finding(record["name"], alignment, *confidences, flags)


def join_alignments(take: Take, parts: Sequence[tuple[Take, Alignment]]) -> Alignment:
    """Put the alignments of a long take's cuts back on its own clock."""

    def tier(name: str) -> tuple[Interval, ...]:
        return tuple(
            Interval(start_s + part.start - take.start, end_s + part.start - take.start, label)
            for part, alignment in parts
            for start_s, end_s, label in getattr(alignment, name)
        )

    sentences = tuple(
        Interval(part.start - take.start, part.start - take.start + part.seconds, part.text)
        for part, _ in parts
    )
    others = join_tiers(
        shift_tier(own, part.start - take.start, part.seconds)
        for part, alignment in parts
        for own in alignment.other_tiers
    )
    return Alignment(tier("words"), tier("phones"), take.seconds, sentences, tuple(others))
