"""Machine transcripts: how they are marked, and why they never take the place of a person's."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ..core.files import hash_values
from ..core.work import group_pairs
from .corrections import find_corrections
from .directory import Corpus
from .spontaneous import normalise_lines, overlap
from .takes import Take

TRANSCRIBER = "transcriber"
# A hash of the machine's own words, which shows when someone has changed them.
_HEARD = "heard"


def machine_tags(model: str, text: str, confidence: float) -> dict[str, str]:
    return {TRANSCRIBER: model, "confidence": f"{confidence:.2f}", _HEARD: _digest(text)}


def is_machine_made(take: Take) -> bool:
    """It stops being so when its text is corrected."""
    return _HEARD in take.tags and take.tags[_HEARD] == _digest(take.text)


def settle_transcripts(
    corpus: Corpus, found: Sequence[tuple[Path, Take]], existing: Mapping[str, Take]
) -> tuple[list[tuple[Path, Take]], dict[str, Take]]:
    """Return what of ``found`` may enter the corpus, and what of ``existing`` stays in it.

    A recording's machine transcripts give way to any new ones, and a person's to no machine's.
    """
    machines = {name for name, take in existing.items() if is_machine_made(take)}
    if machines:
        machines -= find_corrections(corpus, list(existing.values())).keys()
    renewed = {(t.audio, t.speaker if is_machine_made(t) else None) for _, t in found}
    staying = {
        name: take
        for name, take in existing.items()
        if name not in machines or not {(take.audio, take.speaker), (take.audio, None)} & renewed
    }
    by_audio = group_pairs((take.audio, take) for take in staying.values())
    entering = []
    for path, take in found:
        if is_machine_made(take):
            if any(overlap(take, other) for other in by_audio.get(take.audio, ())):
                continue
            if take.name in staying:
                take = replace(take, id=f"{take.id}-{hash_values(take.sound)[:6]}")
        entering.append((path, take))
    return entering, staying


def _digest(text: str) -> str:
    return hash_values(normalise_lines(text))[:8]
