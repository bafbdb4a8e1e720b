"""The phones of a stretch of speech, and when each is said."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...dsp.frames import HOP_S
from ...text.labels.context import Contexts


class PhoneSegments(NamedTuple):
    """There are no pauses in ``contexts``. ``spans_s`` has shape (n_phones, 2)."""

    contexts: Contexts
    spans_s: Floats

    @classmethod
    def from_edges(cls, contexts: Contexts, edges: Ints) -> "PhoneSegments":
        is_phone = ~contexts.is_pause()
        return cls(contexts[is_phone], HOP_S * np.column_stack([edges[:-1], edges[1:]])[is_phone])

    @property
    def middles_s(self) -> Floats:
        """The central half of each phone, shape (n_phones, 2)."""
        middles_s: Floats = self.spans_s @ np.array([[0.75, 0.25], [0.25, 0.75]])
        return middles_s
