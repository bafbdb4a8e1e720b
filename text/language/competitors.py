"""Competitor phones for phonetic contrast: what each phone tends to in hypo-articulated speech."""

from collections.abc import Collection, Mapping

import numpy as np

from ..labels.context import Contexts
from ..phones import PAUSE, Phone, ipa_letters, nearest_phone, phone_from_ipa
from .language import Language

_SCHWA = "ə"
_AXES = ({"close": 0, "mid": 1, "open": 2}, {"front": 0, "central": 1, "back": 2})


def find_competitors(language: Language, phones: Collection[Phone]) -> dict[Phone, Phone]:
    """Map each of a voice's ``phones`` by the language's table, or else by its features."""
    given = {
        language.segment(source).phone: language.segment(other).phone
        for source, other in language.data.get("competitors", {}).items()
    }
    inventory = sorted(set(phones) - {PAUSE}, key=lambda phone: phone.ipa)
    return {p: given.get(p) or _derive_competitor(p, inventory, given) for p in inventory}


def replace_phones(contexts: Contexts, replacements: Mapping[Phone, Phone]) -> Contexts:
    """Replace phones wherever a context names them. Stress and positions stay."""
    phones = tuple(dict.fromkeys([*contexts.phones, *replacements.values()]))
    replaced = tuple(replacements.get(phone, phone) for phone in contexts.phones)
    return Contexts(replaced, contexts.values).reindex(phones)


def _derive_competitor(phone: Phone, inventory: list[Phone], given: Mapping[Phone, Phone]) -> Phone:
    vowels = [other for other in inventory if other.is_vowel]
    if phone.is_vowel or "glide" in phone.features:
        if listed := [source for source, other in given.items() if other.is_vowel]:
            return given[nearest_phone(phone, listed)]
        if phone_from_ipa(_SCHWA) in vowels:
            return phone_from_ipa(_SCHWA)
        return max(vowels or [phone], key=lambda other: _vowel_distance(phone, other))
    if "long" in phone.features:
        return phone_from_ipa("".join(dict.fromkeys(ipa_letters(phone.ipa))))
    if "glottal" in phone.features:
        return phone
    # The pairs that differ in voicing alone come first, as in the English table.
    others = [s for s in inventory if s != phone and not {"vowel", "glide", "long"} & s.features]
    voicing_pairs = [other for other in others if other.features ^ phone.features == {"voiced"}]
    return nearest_phone(phone, voicing_pairs or others or [phone])


def _vowel_distance(first: Phone, second: Phone) -> float:
    """Return the squared distance of two vowels on the chart."""
    places = [
        [next((n for name, n in axis.items() if name in phone.features), 1) for axis in _AXES]
        for phone in (first, second)
    ]
    return float(np.square(np.diff(places, axis=0)).sum())
