"""Finding recordings, and the TextGrid of each."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ...core.audiofile import AUDIO_SUFFIXES, Audio, read_audio
from ...core.errors import InputError
from ...core.work import group_pairs
from ...corpus.directory import SETTINGS_FILE, Corpus, take_audio
from ...corpus.takes import Take
from ...corpus.textgrid import Alignment, read_alignment
from ..alignment import find_textgrids

_MAX_OVERRUN_S = 0.1


class Recording(NamedTuple):
    """``path`` is a file, or the corpus that holds the ``take``."""

    name: str
    path: Path
    textgrid: Path | None
    take: Take | None = None

    @property
    def speaker(self) -> str:
        """A file's folder names its speaker."""
        return self.take.speaker if self.take else self.path.absolute().parent.name

    def alignment(self, seconds: float) -> Alignment:
        """Return the labels of the recording, which lasts so long. There may be none."""
        if not (path := self.textgrid):
            return Alignment((), (), seconds)
        found = read_alignment(path)
        intervals = (*found.words, *found.phones)
        if not all(0 <= own.start_s <= own.end_s <= seconds + _MAX_OVERRUN_S for own in intervals):
            raise InputError(
                f"{path} has labels outside {self.name}, which lasts {seconds:.2f} s. Check that "
                "they belong together."
            )
        tiers = {tier.name: tier.intervals for tier in found.other_tiers if not tier.has_points}
        sentences = tuple(span for span in tiers.get("sentences", ()) if span.label)
        return Alignment(found.words, found.phones, seconds, sentences)

    def audio(self) -> Audio:
        return take_audio(self.path, self.take) if self.take else read_audio(self.path)


def is_corpus(path: Path) -> bool:
    return (path / SETTINGS_FILE).is_file()


def find_recordings(paths: Sequence[Path], alignments: Path | None = None) -> list[Recording]:
    """Read files, folders and corpora. A TextGrid has its recording's name."""
    found = []
    for root in paths:
        own = list(_takes(root) if is_corpus(root) else _files(root))
        if not own:
            raise InputError(f"{root} holds no recordings. Give audio files, or their folder.")
        found += own
    return _attach_textgrids(found, alignments) if alignments else found


def _takes(root: Path) -> Iterator[Recording]:
    corpus = Corpus(root)
    for take in corpus.takes():
        textgrid = corpus.alignment_path(take)
        yield Recording(take.name, root, textgrid if textgrid.exists() else None, take)


def _files(root: Path) -> Iterator[Recording]:
    if not root.exists():
        raise InputError(f"{root}: no such file or folder. Check the path.")
    if root.suffix.lower() == ".textgrid":
        raise InputError(f"{root} is a TextGrid. Give its recording, or their folder.")
    inside = (p for p in sorted(root.rglob("[!.]*")) if p.suffix.lower() in AUDIO_SUFFIXES)
    for path in inside if root.is_dir() else [root]:
        beside = (path.with_suffix(suffix) for suffix in (".TextGrid", ".textgrid", ".TEXTGRID"))
        yield Recording(str(path), path, next((p for p in beside if p.exists()), None))


def _attach_textgrids(recordings: list[Recording], root: Path) -> list[Recording]:
    if root.is_file() and len(recordings) == 1:
        return [recordings[0]._replace(textgrid=root)]
    named = group_pairs((path.stem, path) for path in find_textgrids(root).values())
    paired = []
    for recording in recordings:
        own = Path(f"{recording.name}.wav") if recording.take else recording.path.resolve()
        found = named.get(own.stem, [])
        if len(found) > 1:
            found = [path for path in found if path.parent.name == own.parent.name]
            if len(found) != 1:
                raise InputError(
                    f"{root} has several TextGrids named {own.stem}. Give --alignments the one "
                    "speaker's folder."
                )
        paired.append(recording._replace(textgrid=found[0] if found else None))
    return paired
