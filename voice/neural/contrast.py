"""Clearer and more mumbled speech, by moving each phone's inputs from or to its competitor's.

This is Nicolao's (2019) contrast. The networks read a phone as numbers, so no transform is learned.
"""

import numpy as np

from ...core.arrays import Floats
from ...text.labels.context import Contexts
from ...text.language.competitors import find_competitors, replace_phones
from ...text.language.language import Language
from ...text.phones import PAUSE
from .inputs import PhoneEncoder

# Shares of the way to the competitor, for a consonant and a vowel. Two consonants meet at a half.
_MUMBLED, _CLEAR = (0.3, 0.5), (-0.1, -0.15)


def move_phones(
    inputs: Floats, contexts: Contexts, encoder: PhoneEncoder, language: Language, clarity: float
) -> Floats:
    """Return the ``inputs``, shape (n_phones, n_inputs), at a clarity from -1 to 1."""
    competitors = find_competitors(language, {*encoder.phones, *contexts.phones})
    is_vowel = [competitors.get(phone, PAUSE).is_vowel for phone in contexts.phones]
    alphas = abs(clarity) * np.take(_CLEAR if clarity > 0 else _MUMBLED, is_vowel)
    pull = encoder.inputs(replace_phones(contexts, competitors)) - inputs
    return np.asarray(inputs + alphas[contexts.column("phone"), None] * pull, np.float32)
