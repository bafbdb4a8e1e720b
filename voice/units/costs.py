"""What a unit costs for its distance from a target, and how much a join weighs.

The weights were chosen on development sentences, by word errors and predicted opinion.
"""

from functools import cache

import numpy as np

from ...core.arrays import Floats, Ints, compiled
from ...text.phones import PAUSE, Phone, substitution_cost
from .features import LOG_F0, LOG_FRAMES, N_CEPSTRA, VOICING
from .inventory import Inventory

_ENERGY, _PITCH, _VOICING = 0.5, 3.0, 0.5
# A clipped phone is harder to understand than a drawn-out one.
_TOO_SHORT, _TOO_LONG, _LOG_LENGTHENING = 0.7, 0.28, 0.1
_NEAR_NEIGHBOUR, _FAR_NEIGHBOUR, _ANY_OTHER_PHONE = 0.9, 0.15, 0.5
_STRESS, _ALTERED, _WORD_EDGE = 0.3, 1.5, 1.0
_JOIN = 0.15
_BETWEEN_WORDS, _BETWEEN_PHONES, _IN_VOWEL, _IN_VOICELESS = 0.78, 1.3, 1.3, 0.7


class TargetCosts:
    def __init__(self, inventory: Inventory) -> None:
        self._inventory, units = inventory, inventory.units
        self._traits = units.traits.astype(np.float32)
        self._is_stressed = units.stresses > 0
        self._against = cache(self._neighbour_costs)

    def of(
        self,
        pool: Ints,
        target: Floats,
        neighbours: tuple[Phone, Phone],
        is_stressed: bool | None,
        at_word_edge: bool,
    ) -> Floats:
        """Return the cost of each unit of ``pool``, shape (n_units,).

        ``neighbours`` are the phone that the target touches and the other one. ``is_stressed`` is
        None for a consonant.
        """
        units = self._inventory.units
        near, far = self._against(neighbours[0], at_word_edge), self._against(neighbours[1], False)
        costs = _distances(self._traits, units.phones, pool, target, near, far)
        costs += _ALTERED * units.is_altered[pool]
        costs += _WORD_EDGE * (self._inventory.at_word_edge[pool] != at_word_edge)
        if is_stressed is not None:
            costs += _STRESS * (self._is_stressed[pool] != is_stressed)
        return costs

    def _neighbour_costs(self, wanted: Phone, at_word_edge: bool) -> Floats:
        """A word's edge that touched silence carries no other word's sound with it."""
        phones = self._inventory.phones
        costs = np.array([substitution_cost(wanted, phone) for phone in phones])
        is_clean = np.array([at_word_edge and phone == PAUSE for phone in phones])
        return np.asarray(np.where(is_clean, 0, costs) + _ANY_OTHER_PHONE * (costs > 0))


def join_weight(phone: Phone, *, starts_phone: bool, starts_word: bool) -> float:
    """A join is best hidden between words, or in the middle of a voiceless phone."""
    if starts_phone:
        return _JOIN * (_BETWEEN_WORDS if starts_word else _BETWEEN_PHONES)
    if phone.is_vowel:
        return _JOIN * _IN_VOWEL
    return _JOIN * (1 if "voiced" in phone.features else _IN_VOICELESS)


@compiled
def _distances(
    traits: Floats, phones: Ints, pool: Ints, target: Floats, near: Floats, far: Floats
) -> Floats:
    distances, weights = np.empty(len(pool)), np.ones(2 * N_CEPSTRA, np.float32)
    weights[::N_CEPSTRA] = _ENERGY**2
    cepstra = target[: 2 * N_CEPSTRA].astype(np.float32)
    for n, unit in enumerate(pool):
        spectrum = np.float32(0)
        for d in range(2 * N_CEPSTRA):
            spectrum += (traits[unit, d] - cepstra[d]) ** 2 * weights[d]
        voicing = traits[unit, VOICING]
        longer = traits[unit, LOG_FRAMES] - target[LOG_FRAMES] - _LOG_LENGTHENING
        distances[n] = (
            np.sqrt(spectrum / 2)
            + _PITCH * abs(traits[unit, LOG_F0] - target[LOG_F0]) * min(voicing, target[VOICING])
            + _VOICING * abs(voicing - target[VOICING])
            + max(-_TOO_SHORT * longer, _TOO_LONG * longer)
            + _NEAR_NEIGHBOUR * near[phones[unit, 1]]
            + _FAR_NEIGHBOUR * far[phones[unit, 2]]
        )
    return distances
