"""Finding what a voice would guess at or leave out, before it is heard."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple
from unicodedata import category

from .frontend import FrontEnd
from .g2p.lexicon import Lexicon
from .normalise.fold import fold_text
from .normalise.tokens import tokenise
from .utterance import WrittenWord

_MAX_LISTED = 12


class Pronounced(NamedTuple):
    """``source`` is ``lexicon``, ``rules``, ``learned`` or ``espeak-ng``."""

    word: str
    phones: str
    source: str
    times: int


def count_words(words: Iterable[WrittenWord], front_end: FrontEnd) -> list[Pronounced]:
    """Return each different word, in order of first use."""
    counts = Counter((word.text, word.variants[0], word.guessed) for word in words)
    labels, source = front_end.language.labels, front_end.lexicon.source
    return [
        Pronounced(word, labels(form), source(word, guessed=guessed), times)
        for (word, form, guessed), times in counts.items()
    ]


def find_unreadable(
    words: Iterable[Pronounced], lexicon: Lexicon
) -> tuple[dict[str, int], list[Pronounced]]:
    """Return the letters that a language lacks, and the words that it leaves to espeak-ng.

    Both have the commonest first.
    """
    if lexicon.language.has_espeak:
        return {}, []
    unread = sorted((own for own in words if own.source == "espeak-ng"), key=lambda own: -own.times)
    letters = Counter[str]()
    for own in unread:
        for char in own.word:
            letters[char] += own.times * (char.isalnum() and not lexicon.knows_letter(char))
    return dict((+letters).most_common()), unread


def remark_on_silent(texts: Iterable[str], lexicon: Lexicon) -> list[str]:
    """Name the symbols, such as emoji, that have no sound."""
    found = set().union(*(re.findall(r"[^\x00-\x7f\w\s]", text) for text in texts))
    symbols = sorted(
        {c for char in found for c in fold_text(char) if category(c) in ("So", "Sm", "Sc")}
    )
    silent = [
        char
        for char in symbols
        if not any(
            lexicon.listed(own.text) or lexicon.guess(own.text) for own in tokenise(char, lexicon)
        )
    ]
    more = " and others" * (len(silent) > _MAX_LISTED)
    advice = "To have one said, give it a line in a lexicon."
    return [f"Not read aloud: {' '.join(silent[:_MAX_LISTED])}{more}. {advice}"] if silent else []
