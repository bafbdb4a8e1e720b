"""Trying a language, and teaching it from a lexicon."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..core.errors import InputError
from ..core.files import write_atomically
from ..core.progress import SILENT, Progress
from ..text.frontend import FrontEnd
from ..text.g2p.graphones import format_aligned
from ..text.g2p.lexicon import read_lexicon
from ..text.language.language import DEFAULT_LANGUAGE, is_language_file
from ..text.language.languagefile import learned_path, read_language
from ..text.language.loader import load_language

if TYPE_CHECKING:
    from ..text.g2p.training import Accuracy

_MIN_WORDS = 20


class Pronounced(NamedTuple):
    """``source`` is ``lexicon``, ``rules``, ``learned`` or ``espeak-ng``."""

    word: str
    phones: str
    source: str
    times: int


@dataclass(frozen=True)
class Pronunciations:
    words: tuple[Pronounced, ...]


def pronounce(text: str, *, language: str | Path = DEFAULT_LANGUAGE) -> Pronunciations:
    """Return each different word that would be said for ``text``, in order of first use."""
    front_end = FrontEnd(load_language(str(language)))
    counts = Counter(
        (word.text, word.variants[0], word.guessed)
        for line in text.split("\n")
        for word in front_end.words(line)
    )
    labels, source = front_end.language.labels, front_end.lexicon.source
    return Pronunciations(
        tuple(
            Pronounced(word, labels(form), source(word, guessed=guessed), times)
            for (word, form, guessed), times in counts.items()
        )
    )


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
