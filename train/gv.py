"""Global variance (GV): how much more a speaker's cepstra vary than those of their voice."""

from collections.abc import Callable, Sequence

import numpy as np

from ..core.arrays import Floats, Ints
from ..dsp.vocoder.parameters import Frames
from ..text.labels.context import Contexts
from ..voice.gv import GlobalVariance
from .data.examples import Example
from .data.features import read_features

_N_EXAMPLES = 40
_MAX_GAIN = 2.5


Generate = Callable[[Contexts, Ints], Frames]
"""Gives a voice's frames, with a neutral GV, for phones of given durations."""


def pair_speech_cepstra(
    generate: Generate, examples: Sequence[Example]
) -> tuple[list[Floats], list[Floats]]:
    """Return some utterances' recorded cepstra and their generated copies, without the pauses."""
    recorded, generated = [], []
    for example in examples[:: -(-len(examples) // _N_EXAMPLES)]:
        lengths = np.diff(example.edges)
        is_speech = np.flatnonzero(np.repeat(~example.contexts.is_pause(), lengths))
        recorded.append(read_features(example.features)[0].cepstra[is_speech])
        generated.append(generate(example.contexts, lengths).cepstra[is_speech])
    return recorded, generated


def estimate_global_variance(
    generate: Generate, examples: Sequence[Example], strength: float
) -> GlobalVariance:
    recorded, generated = pair_speech_cepstra(generate, examples)
    natural, smooth = (np.mean([x.var(axis=0) for x in xs], axis=0) for xs in (recorded, generated))
    gains = np.sqrt(natural / np.maximum(smooth, 1e-12)).clip(1, _MAX_GAIN) ** strength
    # Loudness keeps its own contour.
    gains[0] = 1
    return GlobalVariance(np.concatenate(generated).mean(axis=0), gains)
