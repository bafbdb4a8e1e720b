"""Global variance, as a postfilter on mel-cepstra."""

import numpy as np

from ..core.arrays import Bools, Floats
from ..core.records import record

RAMP = np.ones(5) / 5


@record
class GlobalVariance:
    """Restores the spread that averaging takes out of generated mel-cepstra.

    Each coefficient is scaled by its ``gains`` about its ``centre``, both of shape
    (n_coefficients,). They come from the global variance of the training speech against that of
    its generated copy, so a single word is treated as a long sentence is.
    """

    centre: Floats
    gains: Floats

    @classmethod
    def neutral(cls, n_coefficients: int) -> "GlobalVariance":
        return cls(np.zeros(n_coefficients), np.ones(n_coefficients))

    def apply(self, cepstra: Floats, is_speech: Bools) -> Floats:
        """Widen the frames, shape (n_frames, n_coefficients), that are not pauses."""
        return self.apply_weighted(cepstra, speech_ramp(is_speech))

    def apply_weighted(self, cepstra: Floats, shares: Floats) -> Floats:
        return cepstra + shares[:, None] * (self.gains - 1) * (cepstra - self.centre)


def speech_ramp(is_speech: Bools) -> Floats:
    """Return 1 in speech and 0 in pauses, with 25 ms between, shape (n_frames,)."""
    return np.convolve(np.pad(is_speech, 2, mode="edge"), RAMP, mode="valid")
