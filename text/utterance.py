"""The one utterance structure: phrases of words of syllables of phones."""

from collections.abc import Iterator
from typing import NamedTuple

from ..core.records import record
from .phones import PAUSE, Phone

CONTENT, FUNCTION = "content", "function"


class Segment(NamedTuple):
    """A phone as a lexicon writes it: stress is 0, 1 (primary) or 2, and tone 0 means none."""

    phone: Phone
    stress: int = 0
    tone: int = 0


Pronunciation = tuple[Segment, ...]


@record
class WrittenWord:
    """A word of the text before a pronunciation is chosen. The likeliest variant is first."""

    text: str
    variants: tuple[Pronunciation, ...]
    word_class: str = CONTENT
    end: str = ""
    guessed: bool = False
    in_user_lexicon: bool = False
    is_homograph: bool = False


@record
class Syllable:
    phones: tuple[Phone, ...]
    nucleus: int
    stress: int
    tone: int


@record
class Word:
    """``traits`` are further context features of all its phones, each a field and a value."""

    text: str
    syllables: tuple[Syllable, ...]
    word_class: str = CONTENT
    traits: tuple[tuple[str, int], ...] = ()


@record
class Phrase:
    """Words said in one breath. ``end`` is one of ``. ? ! ,`` or empty for no mark."""

    words: tuple[Word, ...]
    end: str
    pause_after: bool = True


@record
class Utterance:
    phrases: tuple[Phrase, ...]
    pause_before: bool = True

    def phones(self) -> Iterator[Phone]:
        """Yield the phones in order, pauses included."""
        if self.pause_before:
            yield PAUSE
        for phrase in self.phrases:
            for word in phrase.words:
                for syllable in word.syllables:
                    yield from syllable.phones
            if phrase.pause_after:
                yield PAUSE
