"""Trying a language, and teaching it from a lexicon."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import InputError
from ..core.files import write_atomically
from ..core.progress import SILENT, Progress
from ..text.documents.reader import plain_text
from ..text.frontend import FrontEnd
from ..text.g2p.graphones import format_aligned
from ..text.g2p.lexicon import read_lexicon
from ..text.language.language import DEFAULT_LANGUAGE, is_language_file
from ..text.language.languagefile import learned_path, read_language
from ..text.language.loader import load_language
from ..text.normalise.layout import split_lines
from ..text.proofreading import Pronounced as Pronounced
from ..text.proofreading import count_words, find_unreadable

if TYPE_CHECKING:
    from ..text.g2p.training import Accuracy

_MIN_WORDS = 20


@dataclass(frozen=True)
class Pronunciations:
    """A language that espeak-ng lacks has no sound for ``unread_letters``, and so reads the
    ``unread_words`` as English.
    """

    words: tuple[Pronounced, ...]
    unread_letters: Mapping[str, int] = field(default_factory=dict)
    unread_words: tuple[str, ...] = ()


def pronounce(text: str, *, language: str | Path = DEFAULT_LANGUAGE) -> Pronunciations:
    """Return each different word that would be said for ``text``, in order of first use."""
    front_end = FrontEnd(load_language(str(language)))
    parts = (own for part in plain_text(text).split("\n\n") for own in split_lines(part))
    words = (word for part in parts for line in part.split("\n") for word in front_end.words(line))
    counted = count_words(words, front_end)
    letters, unread = find_unreadable(counted, front_end.lexicon)
    return Pronunciations(tuple(counted), letters, tuple(own.word for own in unread))


def draft_language(
    path: str | Path, source: str | Path, *, code: str | None = None, progress: Progress = SILENT
) -> None:
    """Write a new language file from a table of letters and sounds, a dictionary or a word list."""
    from ..text.language import draft

    path = Path(path)
    if not is_language_file(str(path)):
        raise InputError(f"{path}: end the language file's name in .yaml.")
    learned = path.with_suffix(".learned")
    if taken := next((own for own in (path, learned) if own.exists()), None):
        raise InputError(f"{taken} is already there. Choose another name.")
    code = code or re.sub("[^a-z0-9]+", "-", path.stem.lower()).strip("-0123456789") or "own"
    text, learns = draft.draft_language(code, Path(source), progress)
    write_atomically(path, text + f"learned: {json.dumps(learned.name)}\n" * learns)
    try:
        if learns:
            learn_language(path, source, progress=progress)
        read_language(path)
    except InputError:
        path.unlink()
        raise


def learn_language(
    language: str | Path, lexicon: str | Path, *, progress: Progress = SILENT
) -> "Accuracy":
    """Learn letter-to-sound from ``lexicon``, into the file that a language file names."""
    from ..text.g2p.training import align_lexicon, held_out_accuracy  # late, as it loads numba

    if not is_language_file(str(language)):
        raise InputError(f"{language}: give your own language file, whose name ends in .yaml.")
    target = learned_path(Path(language))
    if target.resolve() == Path(lexicon).resolve():
        raise InputError(f"{lexicon} would be overwritten. Change `learned` in {language}.")
    own = read_language(Path(language), is_learning=True)
    entries = read_lexicon(Path(lexicon), own, progress)
    # Festival's entries may be phrases, which are never looked up.
    entries = {word: forms for word, forms in entries.items() if word.split() == [word]}
    if len(entries) < _MIN_WORDS:
        raise InputError(
            f"{lexicon}: has {len(entries)} words, too few to learn from. Give {_MIN_WORDS} or "
            "more; thousands are better."
        )
    accuracy = held_out_accuracy(own, entries, progress)
    write_atomically(target, format_aligned(align_lexicon(own, entries)))
    return accuracy
