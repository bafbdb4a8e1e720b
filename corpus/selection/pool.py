"""A pool of sentences as strings of symbols, and what makes some of them hard to read aloud."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Ints
from ...core.progress import Progress
from ...core.work import Mapper, shards
from ...text.frontend import FrontEnd
from ...text.language.language import Language
from ...text.normalise.sentences import split_sentences
from ...text.phones import PAUSE
from ...text.utterance import Pronunciation, WrittenWord
from ..takes import plain_letters
from .books import tidy_sentence

FILTERS = ("short", "long", "characters", "guessed", "rare")
DISTINCTIONS = ("stress", "position")
_SHARD_SIZE = 4000
_RARE_PER_MILLION = 0.5
# Digits and symbols can be read in several ways, and the transcript would then be wrong.
_PLAIN_MARKS = frozenset(" .,;:?!'’‘\"“”„«»-–—¿¡।،؟؛。，、？！\u200c\u200d")
_ABBREVIATED = re.compile(r"\w\.\w|[A-Z]{2}")


class SymbolSequences(NamedTuple):
    """String n is ``codes[starts[n]:starts[n + 1]]``, and each code is an index into ``names``."""

    names: list[str]
    codes: Ints
    starts: Ints

    @classmethod
    def encode(cls, strings: Sequence[Sequence[str]]) -> "SymbolSequences":
        table: dict[str, int] = {}
        codes = [table.setdefault(name, len(table)) for string in strings for name in string]
        return cls(list(table), np.array(codes, np.int32), np.cumsum([0, *map(len, strings)]))

    @classmethod
    def concatenate(cls, parts: Iterable["SymbolSequences"]) -> "SymbolSequences":
        table: dict[str, int] = {}
        codes, lengths = [np.zeros(0, np.int32)], [np.zeros(1, np.int64)]
        for part in parts:
            numbers = [table.setdefault(name, len(table)) for name in part.names]
            codes.append(np.array(numbers, np.int32)[part.codes])
            lengths.append(np.diff(part.starts))
        return cls(list(table), np.concatenate(codes), np.concatenate(lengths).cumsum())

    def sums(self, values: Ints | Bools) -> Ints:
        """Add up the value of each name, shape (n_names,), over each string."""
        totals = np.append(0, np.cumsum(values[self.codes], dtype=np.int64))
        return np.diff(totals[self.starts])


@dataclass(frozen=True)
class Pool:
    """``phones`` has pauses too, and ``words`` the punctuation that ends each phrase."""

    texts: list[str]
    phones: SymbolSequences
    words: SymbolSequences
    has_guess: Bools

    def phone_counts(self) -> Ints:
        return self.phones.sums(np.array([name != PAUSE.name for name in self.phones.names], bool))

    def first_copies(self) -> Bools:
        """Mark the sentences whose words no earlier one has."""
        firsts = {plain_letters(text): n for n, text in reversed(list(enumerate(self.texts)))}
        return np.isin(np.arange(len(self.texts)), list(firsts.values()))

    def faults(self, min_words: int, max_words: int) -> dict[str, Bools]:
        """Mark the sentences that each filter drops."""
        is_word = np.array([name not in tuple(".,?!") for name in self.words.names], bool)
        n_words = self.words.sums(is_word)
        is_rare = np.bincount(self.words.codes) < _RARE_PER_MILLION * n_words.sum() / 1e6
        others = set().union(*self.texts) - _PLAIN_MARKS
        odd = {char for char in others if unicodedata.category(char)[0] not in "LM"}
        is_odd = [not odd.isdisjoint(t) or bool(_ABBREVIATED.search(t)) for t in self.texts]
        marks = n_words < min_words, n_words > max_words, np.array(is_odd, bool), self.has_guess
        return dict(zip(FILTERS, (*marks, self.words.sums(is_rare & is_word) > 0), strict=True))


def phonetise(
    paragraphs: Sequence[str],
    front_end: FrontEnd,
    by: Collection[str],
    mapper: Mapper,
    progress: Progress,
) -> Pool:
    """Split into sentences, whose phones are told apart ``by`` any of `DISTINCTIONS`."""
    batches = shards(paragraphs, _SHARD_SIZE)
    jobs = ((batch, front_end, frozenset(by)) for batch in batches)
    results = mapper(_phonetise, jobs) if len(batches) > 1 else map(_phonetise, jobs)
    return concatenate_pools(list(progress.track(results, label="phonetise", total=len(batches))))


def concatenate_pools(parts: Sequence[Pool]) -> Pool:
    return Pool(
        [text for part in parts for text in part.texts],
        SymbolSequences.concatenate(part.phones for part in parts),
        SymbolSequences.concatenate(part.words for part in parts),
        np.concatenate([np.zeros(0, bool), *(part.has_guess for part in parts)]),
    )


def _phonetise(job: tuple[list[str], FrontEnd, frozenset[str]]) -> Pool:
    paragraphs, front_end, by = job
    language = front_end.language
    texts, phones, tokens, has_guess = [], [], [], []
    for paragraph in paragraphs:
        for text in map(tidy_sentence, split_sentences(paragraph, front_end.lexicon)):
            if words := front_end.words(text):
                texts.append(text)
                phones.append(list(_phone_names(words, language, by)))
                tokens.append([token for word in words for token in (word.text, word.end) if token])
                has_guess.append(any(word.guessed for word in words))
    # Where espeak-ng gives every word, a guess is nothing to avoid.
    guesses = np.array(has_guess, bool) & bool(language.data.keys() & {"dictionary", "rules"})
    return Pool(texts, SymbolSequences.encode(phones), SymbolSequences.encode(tokens), guesses)


def _phone_names(
    words: Sequence[WrittenWord], language: Language, by: frozenset[str]
) -> Iterator[str]:
    yield PAUSE.name
    for word in words:
        is_final = bool(word.end) and "position" in by
        yield from _names(word.variants[0], language, "stress" in by, is_final)
        if word.end:
            yield PAUSE.name


@cache
def _names(form: Pronunciation, language: Language, by_stress: bool, is_final: bool) -> list[str]:
    """A stressed vowel is marked ˈ, and the phones of a phrase's last syllable |."""
    last = len(form) - len(language.syllabify(form)[-1].phones) if is_final else len(form)
    return [
        "ˈ" * (by_stress and segment.stress > 0)
        + language.phone_name(segment.phone)
        + "|" * (n >= last)
        for n, segment in enumerate(form)
    ]
