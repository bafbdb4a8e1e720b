"""How much wider a speaker's cepstra spread than those of their voice."""

from collections.abc import Callable, Sequence

import numpy as np

from ..core.arrays import Ints
from ..dsp.vocoder.parameters import Frames
from ..text.labels.context import Contexts
from ..voice.hsmm.generation import GlobalVariance
from .data.examples import Example
from .data.features import read_features

_N_EXAMPLES = 40
_MAX_GAIN = 2.5


def estimate_global_variance(
    copied: Callable[[Contexts, Ints], Frames], examples: Sequence[Example], strength: float
) -> GlobalVariance:
    """``copied`` gives a voice's frames, with no emphasis, for phones that last so many frames."""
    recorded, generated = [], []
    for example in examples[:: -(-len(examples) // _N_EXAMPLES)]:
        lengths = np.diff(example.edges)
        is_speech = np.flatnonzero(np.repeat(~example.contexts.is_pause(), lengths))
        recorded.append(read_features(example.features)[0].cepstra[is_speech])
        generated.append(copied(example.contexts, lengths).cepstra[is_speech])
    natural, smooth = (np.mean([x.var(axis=0) for x in xs], axis=0) for xs in (recorded, generated))
    gains = np.sqrt(natural / np.maximum(smooth, 1e-12)).clip(1, _MAX_GAIN) ** strength
    # Loudness keeps its own contour.
    gains[0] = 1
    return GlobalVariance(np.concatenate(generated).mean(axis=0), gains)
