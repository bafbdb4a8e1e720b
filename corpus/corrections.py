"""TextGrids that the user has mended. They are only ever read."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..core.errors import InputError
from ..core.work import group_pairs
from ..text.language.language import Language
from .directory import CORRECTIONS_FOLDER, Corpus
from .layouts.source import name_key
from .takes import Take
from .textgrid import Alignment, read_alignment

_LENGTH_TOLERANCE_S = 0.02


def find_corrections(corpus: Corpus, utterances: Sequence[Take]) -> dict[str, Path]:
    """Map utterances' names to their files: <speaker>/<id>.TextGrid, or <id>.TextGrid if unique."""
    folder = corpus.root / CORRECTIONS_FOLDER
    if not folder.is_dir():
        return {}
    spellings = ((written, take.name) for take in utterances for written in (take.name, take.id))
    candidates = group_pairs((name_key(f"{written}.TextGrid"), name) for written, name in spellings)
    found: dict[str, Path] = {}
    for path in sorted(folder.rglob("*")):
        if path.suffix.lower() != ".textgrid" or path.name[0] == ".":
            continue
        names = candidates.get(name_key(path.relative_to(folder).as_posix()), [])
        if len(names) != 1:
            corpus.progress.remark(
                f"{path} is not used: {len(names) or 'no'} utterances have that name. Name it as "
                "in alignments/, speaker's folder included."
            )
        elif found.setdefault(names[0], path) != path:
            raise InputError(f"{path} and {found[names[0]]} both correct {names[0]}. Keep one.")
    return found


def read_correction(path: Path, take: Take, language: Language) -> Alignment:
    alignment = read_alignment(path)
    if abs(alignment.seconds - take.seconds) > _LENGTH_TOLERANCE_S:
        raise InputError(
            f"{path}: lasts {alignment.seconds:.2f} s, but {take.name} lasts {take.seconds:.2f} s. "
            "If that was recorded or cut again, move this file out of corrections/."
        )
    if not alignment.words or not alignment.phones:
        raise InputError(f"{path}: its words or its phones are all empty. Label them in Praat.")
    for tier in (alignment.words, alignment.phones):
        reached_s = 0.0
        for start_s, end_s, label in tier:
            if not reached_s - 1e-6 <= start_s < end_s <= alignment.seconds + 1e-6:
                raise InputError(
                    f"{path}: `{label}` at {start_s:.3f} s overlaps another interval or the end. "
                    "Mend it in Praat."
                )
            reached_s = end_s
    phones = []
    for phone in alignment.phones:
        try:
            phones.append(phone._replace(label=language.label(language.segment(phone.label))))
        except ValueError as error:
            raise InputError(f"{path}: at {phone.start_s:.3f} s, {error}") from None
    return replace(alignment, phones=tuple(phones))
