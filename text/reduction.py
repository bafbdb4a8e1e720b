"""Pronunciation reduction: weak forms for the likeliest words, or chosen by a phone n-gram."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..core.arrays import Ints
from ..core.records import record
from .language.language import Language
from .ngrams import BOUNDARY, N_RESERVED, UNKNOWN, NGrams
from .utterance import CONTENT, Pronunciation, WrittenWord

WeakForms = Mapping[str, Sequence[str]]
"""The labels of the forms that a language's rules give as weak, by word."""

_SCHWAS = ("ə", "ɚ")
_ORDER = 4


@record
class PhoneModel:
    """An n-gram of phones and boundaries. A ``bonus`` per phone offsets its bias to short forms."""

    symbols: tuple[str, ...]
    ngrams: NGrams
    bonus: float

    @classmethod
    def counted(cls, sentences: Iterable[Sequence[str]], bonus: float) -> "PhoneModel":
        """Only the distinct n-grams are held, however many sentences there are."""
        seen: Counter[tuple[str, ...]] = Counter()
        for sentence in sentences:
            padded = (*[""] * (_ORDER - 1), *sentence, "")
            seen.update(zip(*(padded[n:] for n in range(_ORDER)), strict=False))
        symbols = tuple(sorted({symbol for gram in seen for symbol in gram} - {""}))
        numbers = {"": BOUNDARY} | {symbol: n for n, symbol in enumerate(symbols, N_RESERVED)}
        tokens = np.array([numbers[symbol] for gram in seen for symbol in gram])
        times = np.zeros(len(tokens), np.int64)
        times[_ORDER - 1 :: _ORDER] = list(seen.values())
        ngrams = NGrams.counted(tokens, n_phone_tokens(symbols), _ORDER, times=times)
        return cls(symbols, ngrams, bonus)

    def best(self, choices: Sequence[Sequence[Pronunciation]], language: Language) -> list[int]:
        """Return the index of each word's form on the Viterbi path."""
        numbers = {symbol: number for number, symbol in enumerate(self.symbols, N_RESERVED)}
        states, totals, paths = self.ngrams.start(1), np.zeros(1), [list[int]()]
        for forms in choices:
            best: dict[bytes, tuple[float, Ints, list[int]]] = {}
            for n, form in enumerate(forms):
                next_states, scores = states, totals + self.bonus * len(form)
                for symbol in phone_symbols(form, language):
                    tokens = np.full(len(paths), numbers.get(symbol, UNKNOWN))
                    step, next_states = self.ngrams.step(next_states, tokens)
                    scores = scores + step
                for score, state, path in zip(scores, next_states.T, paths, strict=True):
                    if score > best.get(state.tobytes(), (-np.inf,))[0]:
                        best[state.tobytes()] = score, state, [*path, n]
            scored, columns, found = zip(*best.values(), strict=True)
            states, totals, paths = np.column_stack(columns), np.array(scored), list(found)
        return paths[np.argmax(totals + self.ngrams.step(states, np.full(len(paths), BOUNDARY))[0])]


def n_phone_tokens(symbols: Sequence[str]) -> int:
    return N_RESERVED + len(symbols)


def phone_symbols(form: Pronunciation, language: Language) -> list[str]:
    """Return a word's phones, with a mark after each syllable, and another after the last."""
    symbols = [
        symbol
        for syllable in language.syllabify(form)
        for symbol in (*(phone.ipa for phone in syllable.phones), ".")
    ]
    return [*symbols[:-1], "#"]


def weak_variants(word: WrittenWord, weak: WeakForms, language: Language) -> list[Pronunciation]:
    return [] if word.in_user_lexicon else list(map(language.parse, weak.get(word.text, ())))


def reduce_words(
    words: Sequence[WrittenWord],
    share: float,
    weak: WeakForms,
    language: Language,
    phones: PhoneModel | None,
) -> list[WrittenWord]:
    """Let the likeliest ``share`` of the words change: to their weakest form, or by ``phones``."""
    free = set(_rank_by_probability(words, share, language)[: math.floor(share * len(words) + 0.5)])
    choices = [
        _candidate_forms(words, n, weak, language) if n in free else [word.variants[0]]
        for n, word in enumerate(words)
    ]
    picks = phones.best(choices, language) if phones else [min(len(c) - 1, 1) for c in choices]
    return [
        replace(word, variants=(forms[pick],)) if pick else word
        for word, forms, pick in zip(words, choices, picks, strict=True)
    ]


def _rank_by_probability(
    words: Sequence[WrittenWord], share: float, language: Language
) -> list[int]:
    """With no model of the language, short function words count as the likeliest."""
    costs: list[object] = [(word.word_class == CONTENT, len(word.text)) for word in words]
    if language.is_english and share < 1:
        from .disfluency.model import english_ngrams

        model = english_ngrams()
        tokens = model.encode_tokens(word.text for word in words)
        costs = (-model.word_scores(tokens[None])[0]).tolist()
    return [n for _, n in sorted(zip(costs, range(len(words)), strict=False))]


def _candidate_forms(
    words: Sequence[WrittenWord], n: int, weak: WeakForms, language: Language
) -> list[Pronunciation]:
    """Return the usual form, and then any that are weaker, with the best first."""
    word, data = words[n], language.data
    usual, is_function = word.variants[0], word.word_class != CONTENT
    is_last = bool(word.end) or n + 1 == len(words) or words[n + 1].text in language.filled_pauses
    tagged = weak_variants(word, weak, language)
    # A word before a pause keeps its vowel, and a homograph's other form is another word.
    has_rule = word.is_homograph or word.text in data.get("before_vowel", {})
    if has_rule or (is_last and (is_function or tagged)):
        return [usual]
    stressed = _stressed_vowels(usual)
    listed = (form for form in word.variants if is_function or _stressed_vowels(form) == stressed)
    weaker = (form for form in sorted(listed, key=_weight) if _weight(form) < _weight(usual))
    tagged = [form for form in tagged if _weight(form) <= _weight(usual)]
    return list(dict.fromkeys([usual, *tagged, *weaker]))


def _weight(form: Pronunciation) -> int:
    """A full vowel counts twice."""
    return len(form) + sum(s.phone.is_vowel and s.phone.ipa not in _SCHWAS for s in form)


def _stressed_vowels(form: Pronunciation) -> list[str]:
    return [segment.phone.ipa for segment in form if segment.stress == 1]
