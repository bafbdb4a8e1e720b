"""Phones: an IPA identity, features and an ASCII name, whatever the language."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

from ..configs.yamlfile import shipped_yaml

_MANNERS = frozenset({"stop", "affricate", "fricative", "nasal", "approximant", "trill", "tap"})
_OBSTRUENTS = frozenset({"stop", "affricate", "fricative"})
_AFFRICATES = ("tʃ", "dʒ", "ts", "dz")
# Manner and voicing shape a spectrum more than the finer features do.
_WEIGHTS = {"vowel": 4.0, "silence": 9.0, "voiced": 1.5} | dict.fromkeys(_MANNERS, 1.5)


@dataclass(frozen=True, eq=False)
class Phone:
    """There is one object for each IPA string, from `phone_from_ipa`, so they compare at once."""

    ipa: str
    name: str
    features: frozenset[str]

    def __reduce__(self) -> tuple[Any, ...]:
        return phone_from_ipa, (self.ipa,)

    @property
    def is_vowel(self) -> bool:
        return "vowel" in self.features

    @property
    def is_syllabic(self) -> bool:
        return self.is_vowel or "syllabic" in self.features


PAUSE = Phone("_", "pau", frozenset({"silence"}))


@cache
def phone_from_ipa(ipa: str) -> Phone:
    """Describe an IPA string such as ``tʃ``, ``aɪ`` or ``ɛ̃ː``.

    Raises ValueError if it holds no IPA letter.
    """
    if ipa == PAUSE.ipa:
        return PAUSE
    letters = ipa_letters(ipa)
    if not letters:
        raise ValueError(f"{ipa!r} holds no IPA letter")
    marks = shipped_yaml("ipa.yaml")["marks"]
    extras = [marks[mark] for mark in unicodedata.normalize("NFD", ipa) if mark in marks]
    names, parts = zip(*(_letter_table()[letter] for letter in letters), strict=True)
    features = _merge_features(parts) | set(extras)
    if "consonant" in features:
        features.add("obstruent" if features & _OBSTRUENTS else "sonorant")
    return Phone(ipa, "".join(names) + "".join(extra[:3] for extra in extras), frozenset(features))


def ipa_letters(ipa: str) -> list[str]:
    """Return the base letters of an IPA string, without marks."""
    table = _letter_table()
    bases = (char if char in table else unicodedata.normalize("NFD", char)[0] for char in ipa)
    return [base for base in bases if base in table]


def normalise_ipa(ipa: str) -> str:
    """Write look-alike letters the standard way, and drop what is neither letter nor mark."""
    respellings = shipped_yaml("ipa.yaml")["respellings"]
    standard = "".join(respellings.get(char, char) for char in ipa)
    untied = standard.replace("\u0361", "")
    kept = (c for c in untied if ipa_letters(c) or unicodedata.category(c) in ("Lm", "Mn"))
    return unicodedata.normalize("NFC", "".join(kept))


def nearest_phone(phone: Phone, candidates: Iterable[Phone]) -> Phone:
    """Return the candidate that shares most with ``phone``; the first in IPA order on a tie."""
    known = list(candidates)
    if phone in known:
        return phone
    return min(known, key=lambda p: (feature_distance(phone, p), p.ipa))


@cache
def feature_distance(first: Phone, second: Phone) -> float:
    """Weigh the features that only one of the two has."""
    return sum(_WEIGHTS.get(feature, 1.0) for feature in first.features ^ second.features)


def substitution_cost(first: Phone, second: Phone) -> float:
    """Return the cost of pairing two phones, from 0 to the cost of leaving both unpaired, 2."""
    return min(feature_distance(first, second) / 6, 2.0)


def phone_from_features(features: frozenset[str]) -> Phone | None:
    """Return the letter or affricate that has just these features, if there is one."""
    phones = map(phone_from_ipa, [*_letter_table(), *_AFFRICATES])
    return next((phone for phone in phones if phone.features == features), None)


def known_features() -> set[str]:
    letters = [*_letter_table(), *_AFFRICATES, "aɪ", "aʊ", "ɪə"]
    marks = shipped_yaml("ipa.yaml")["marks"].values()
    return set(marks).union(*(phone_from_ipa(ipa).features for ipa in letters))


@cache
def _letter_table() -> dict[str, tuple[str, frozenset[str]]]:
    table = {}
    for group, implied in (("vowels", ["vowel", "voiced"]), ("consonants", ["consonant"])):
        for letter, entry in shipped_yaml("ipa.yaml")[group].items():
            name, *features = entry.split()
            table[letter] = name, frozenset(features + implied)
    return table


def _merge_features(parts: tuple[frozenset[str], ...]) -> set[str]:
    first, last = parts[0], parts[-1]
    if len(parts) == 1:
        return set(first)
    if first == last:
        return {*first, "long"}
    if "click" in last:
        # The letter before a click says what the voice and the nose do meanwhile.
        return {*last, *first & {"voiced"}, *(["nasalised"] if "nasal" in first else [])}
    if "stop" in first and "fricative" in last:
        return {*last - {"fricative"}, "affricate"}
    vowels = [part for part in parts if "vowel" in part]
    if not vowels:
        return set(first)
    features = {*vowels[0] - {"lax"}, *last & {"rhotic"}}
    if len(vowels) > 1:
        glide = {f"to_{feature}" for feature in vowels[-1] & {"front", "central", "back"}}
        features |= {"diphthong", *glide}
    return features
