"""How badly a text fits a recording, on a scale that needs no knowledge of speaker or language."""

import numpy as np

from ...core.arrays import Floats
from ..check.likelihood_ratios import relative_scores
from ..hmm.decoder import Decoder
from ..lattice.lattice import Lattice


def mismatch(decoder: Decoder, lattice: Lattice, scores: Floats) -> float:
    """Return the text's deficit over its deficit on the same frames in reverse order.

    Other words fit both ways nearly alike, which gives 0.8 or more. The right ones give about 0.5.
    ``scores`` are the model's, shape (n_frames, n_states).
    """
    deficits = []
    for own in (relative := relative_scores(scores), relative[::-1]):
        if (path := decoder.decode(lattice, own)) is None:
            return 1.0
        deficits.append(-own[np.arange(len(own)), path.states].sum())
    return float(deficits[0] / max(deficits[1], 1e-6))
