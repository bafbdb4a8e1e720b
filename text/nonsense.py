"""Random nonsense utterances, in which every phone occurs in many contexts."""

from collections.abc import Collection, Iterator

import numpy as np

from .phones import PAUSE, Phone, phone_from_ipa
from .utterance import Phrase, Syllable, Utterance, Word

_WORDS = 7


def make_nonsense(phones: Collection[Phone], n_phones: int) -> Iterator[Utterance]:
    """Yield about ``n_phones`` phones, the same each time. Reduced vowels are never stressed."""
    rng, sounds = np.random.default_rng(0), sorted(set(phones) - {PAUSE}, key=lambda p: p.ipa)
    vowels = [phone for phone in sounds if phone.is_vowel] or [phone_from_ipa("a")]
    consonants = [phone for phone in sounds if not phone.is_vowel] or [phone_from_ipa("t")]

    def syllable(is_first: bool) -> Syllable:
        vowel, margins = vowels[rng.integers(len(vowels))], rng.integers(len(consonants), size=2)
        parts = consonants[margins[0]], vowel, consonants[margins[1]]
        stress = int(is_first and "reduced" not in vowel.features)
        return Syllable(parts[: rng.integers(2, 4)], 1, stress, 0)

    while n_phones > 0:
        words = (
            Word("", tuple(syllable(n == 0) for n in range(rng.integers(1, 3))))
            for _ in range(_WORDS)
        )
        utterance = Utterance((Phrase(tuple(words), "."),))
        n_phones -= sum(1 for _ in utterance.phones())
        yield utterance
