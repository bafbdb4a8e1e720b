"""Piper's input, which is espeak-ng's IPA one code point at a time, and tables for reading it."""

import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from ...configs.yamlfile import shipped_yaml
from ...core.arrays import Floats
from ...text.g2p.espeak import Phoneme, transcribe
from ...text.labels.context import WORD_CLASSES
from ...text.language.language import Language
from ...text.phones import PAUSE, Phone, ipa_letters, nearest_phone, normalise_ipa

# Piper's runtimes expect the first three to have these numbers.
PAD, START, END, SPACE = "_^$ "
STRESS_MARKS, TONES = " ˈˌ", "0123456789"
PHRASE_MARKS = {",": ",", ";": ",", ":": ",", ".": ".", "?": "?", "!": "!", END: ".", START: ""}
# A word is known by the sum of its symbols' numbers, each times its place's. Float32 holds that.
MAX_HASHED_SYMBOLS, _HASH_RANGE = 16, 1000
_CARRIERS = ("{} cat", "{} apple", "cat {} cat", "cat {}")

_IPA = shipped_yaml("ipa.yaml")
_SPELLINGS = (*_IPA["vowels"], *_IPA["consonants"], *_IPA["marks"], *_IPA["respellings"])
_SOUNDS = sorted(set(unicodedata.normalize("NFD", "".join(_SPELLINGS))) - set(PHRASE_MARKS))
SYMBOLS = list(dict.fromkeys([PAD, START, END, *STRESS_MARKS, *PHRASE_MARKS, *TONES, *_SOUNDS]))


@dataclass(frozen=True)
class Spelling:
    """How a language's phones are spelt. ``known`` are the networks', and ``usual`` its own.

    A spelling of one phone is a state. State n is the symbol n alone, and the longer ones follow.
    """

    language: Language
    known: Sequence[Phone]
    usual: Collection[Phone]

    @cached_property
    def states(self) -> list[str]:
        letters = [own for own in _SOUNDS if ipa_letters(normalise_ipa(own))]
        marks = [own for own in _SOUNDS if own not in letters]
        states, last = list(SYMBOLS), letters
        for _ in range(2):
            longer = (a + b for a, b in product(last, (*letters, *marks)))
            last = [own for own in longer if self._is_one_phone(own, own[-1] in marks)]
            states += last
        return states

    @cached_property
    def next_states(self) -> Floats:
        """What each state becomes with one more symbol, or 0: (n_states, n_symbols)."""
        numbers = {state: n for n, state in enumerate(self.states)}
        table = np.zeros((len(numbers), len(SYMBOLS)), np.float32)
        for state, n in list(numbers.items())[len(SYMBOLS) :]:
            table[numbers[state[:-1]], numbers[state[-1]]] = n
        return table

    @cached_property
    def phones(self) -> Floats:
        """Each state's place among the ``known`` at each stress, or -1: (n_states, 3)."""
        table = np.full((len(self.states), len(STRESS_MARKS)), -1, np.float32)
        for (n, state), stress in product(enumerate(self.states), range(len(STRESS_MARKS))):
            if found := [PAUSE] if state in PHRASE_MARKS else self._read(state, stress):
                table[n, stress] = self.known.index(nearest_phone(found[-1], self.known))
        return table

    @cached_property
    def hash_numbers(self) -> tuple[Floats, Floats]:
        """Those of the symbols, and of the places in a word."""
        numbers = np.random.default_rng(0).permutation(_HASH_RANGE)[: len(SYMBOLS)] + 1.0
        return numbers, np.random.default_rng(1).integers(1, _HASH_RANGE, MAX_HASHED_SYMBOLS) * 1.0

    @cached_property
    def word_classes(self) -> dict[float, int]:
        """By its hash, the class of each way that espeak-ng says a function word."""
        symbols, places, found = *self.hash_numbers, dict[float, int]()
        for (word, name), carrier in product(self.language.word_classes.items(), _CARRIERS):
            if ids := [*map(SYMBOLS.index, self.spell(word, carrier))][:MAX_HASHED_SYMBOLS]:
                found.setdefault(float(symbols[ids] @ places[: len(ids)]), WORD_CLASSES.index(name))
        return found

    def spell(self, word: str, carrier: str = "{}") -> str:
        """Return a word's symbols, or none if espeak-ng joins it to others of the ``carrier``."""
        said = transcribe(carrier.format(word), self.language.espeak_code)
        if len(said) != len(carrier.split()):
            return ""
        phonemes = said[carrier.split().index("{}")]
        spelt = "".join(STRESS_MARKS[own.stress].strip() + own.ipa for own in phonemes)
        return "".join(own for own in unicodedata.normalize("NFD", spelt) if own in SYMBOLS)

    def _read(self, state: str, stress: int = 0) -> list[Phone]:
        ipa = normalise_ipa(unicodedata.normalize("NFC", state))
        if state[0] not in _SOUNDS or not ipa_letters(ipa):
            return []
        return [own.phone for own in self.language.from_espeak([Phoneme(ipa, stress, 0)])]

    def _is_one_phone(self, state: str, ends_in_mark: bool) -> bool:
        """Any other mark is passed over, which leaves the plain letter."""
        ipa = normalise_ipa(unicodedata.normalize("NFC", state))
        is_listed = ends_in_mark and ipa in self.language.data.get("from_espeak", ())
        is_whole = len(ipa) == len(unicodedata.normalize("NFC", state))
        return is_whole and (is_listed or any(ipa == phone.ipa for phone in self.usual))
