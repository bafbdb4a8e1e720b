"""Which phones each leaf of a model was trained on."""

from collections.abc import Iterable, Mapping

import numpy as np

from ...core.arrays import Ints
from ...core.records import record
from ...text.labels.context import Contexts
from ...text.phones import Phone
from .model import Hsmm


@record
class StateOccupancy:
    """By stream, ``counts`` has shape (n_leaves, n_phones), for the first set of trees."""

    phones: tuple[Phone, ...]
    counts: Mapping[str, Ints]


def count_occupancy(
    model: Hsmm, batches: Iterable[Contexts], phones: Iterable[Phone]
) -> StateOccupancy:
    """``phones`` must hold all those of ``batches``."""
    model, known = model.first_set(), sorted(set(phones), key=lambda phone: phone.ipa)
    counts = {name: np.zeros((t.n_leaves, len(known)), np.int32) for name, t in model.trees.items()}
    for contexts in batches:
        centres = np.array([known.index(phone) for phone in contexts.phones])
        for name, leaves in model.leaves(contexts).items():
            np.add.at(counts[name], (leaves, centres[contexts.column("phone")][:, None]), 1)
    return StateOccupancy(tuple(known), counts)
