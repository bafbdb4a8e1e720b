"""The names under which a word's units are found, from the most exact to the most general."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools
from ...text.domain.affixes import part_lengths, position_before, split_word
from ...text.frontend import FrontEnd
from ...text.utterance import Pronunciation

PAUSED = "|"
Name = tuple[str, ...]


class Token(NamedTuple):
    """A word, or one part of a word that is split at its affix, where it stands.

    ``text`` has a colon on the side where an affix attaches. ``affix`` is that of a stem.
    ``before`` and ``after`` are the neighbours' texts, or `PAUSED` across punctuation. ``phones``
    are IPA, with spaces between.
    """

    word: str
    text: str
    affix: str
    position: str
    before: str
    after: str
    phones: str

    @property
    def n_phones(self) -> int:
        return self.phones.count(" ") + 1

    def names(self) -> dict[int, Name]:
        """Return the names by level. Each holds the phones, so variants are never mixed."""
        base = self.phones, self.text
        if self.text.endswith(":"):
            return {1: base}
        if self.text.startswith(":"):
            return {1: (*base, self.position), 2: base}
        if self.affix:
            return {1: (*base, self.affix, self.position), 2: (*base, self.affix), 3: base}
        return {1: (*base, self.position), 3: base}


def make_tokens(
    words: Sequence[tuple[str, str]], forms: Sequence[Pronunciation], front_end: FrontEnd
) -> list[list[Token]]:
    """Return the tokens of each word, given as its text and the punctuation after it."""
    split = [
        list(_parts(text, form, front_end)) for (text, _), form in zip(words, forms, strict=True)
    ]
    tokens: list[list[Token]] = []
    for n, ((word, end), parts) in enumerate(zip(words, split, strict=True)):
        texts = [
            PAUSED if n == 0 or words[n - 1][1] else split[n - 1][-1][0],
            *(text for text, _, _ in parts),
            PAUSED if end or n + 1 == len(words) else split[n + 1][0][0],
        ]
        position = position_before(end)
        tokens.append(
            [
                Token(word, text, affix, position, texts[k], texts[k + 2], phones)
                for k, (text, affix, phones) in enumerate(parts)
            ]
        )
    return tokens


def word_edges(tokens: Sequence[Token]) -> Bools:
    """Return whether each half-phone is a word's first or last, shape (n_halves,)."""
    ends = np.cumsum([2 * token.n_phones for token in tokens])
    is_last = [t.text[-1] != ":" and t.affix[:1] != ":" for t in tokens]
    edges = np.zeros(ends[-1], bool)
    edges[ends[is_last] - 1] = edges[ends[is_last] % len(edges)] = True
    return edges


def _parts(word: str, form: Pronunciation, front_end: FrontEnd) -> Iterator[tuple[str, str, str]]:
    """Yield each part's text, its affix if it is a stem, and its phones."""
    parts, phones = split_word(front_end.language, word), [s.phone.ipa for s in form]
    if len(parts) == 1 or len(form) < len(parts):
        yield word, "", " ".join(phones)
        return
    texts = [part.token for part in parts]
    cut = part_lengths(front_end, word, form)[0]
    for k, own in enumerate((phones[:cut], phones[cut:])):
        yield texts[k], texts[1 - k] if parts[k].role == "stem" else "", " ".join(own)
