"""What is set after training, to restore what learning from many examples averages away."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...voice.fillers import is_filler_vowel
from ...voice.neural.inputs import pitch_contour
from ...voice.neural.melody import RANGE_LIMITS, sample_melody
from ...voice.neural.networks import PITCH
from ...voice.neural.packed import PackedWeights
from ...voice.neural.voice import NeuralVoice
from ..data.examples import Example
from ..gv import pair_speech_cepstra
from .dataset import AcousticExample

_N_TUNES = 100
# At 1.5 the recogniser's loss is a quarter less than at 1. At 2 the likeness begins to suffer.
_PHONE_GAIN = 1.45


def strengthen_phones(voice: NeuralVoice, examples: Sequence[Example]) -> NeuralVoice:
    """Make each phone count for more against its context, so that it is said more distinctly.

    That also moves the mean spectrum, which is then put back where the speaker has it.
    """
    matrix = voice.weights[name := f"{voice.networks.encoder.name}/in/matrix"]
    matrix[: voice.networks.phone_encoder.n_phone_inputs] *= _PHONE_GAIN
    voice = replace(voice, weights=PackedWeights({**voice.weights.halves, name: matrix}))
    recorded, generated = map(np.concatenate, pair_speech_cepstra(voice.frames, examples))
    means = voice.scales.means.copy()
    means[: voice.spec.coefficients] += (recorded - generated).mean(axis=0)
    return replace(voice, scales=replace(voice.scales, means=means))


def match_pitch_range(voice: NeuralVoice, examples: Sequence[AcousticExample]) -> NeuralVoice:
    """The melody network draws tunes a little nearer their middle than the speaker's are."""

    def spread(points: Floats, example: AcousticExample) -> float:
        contour = pitch_contour(points, example.edges)[example.voiced]
        return float(np.ptp(np.percentile(contour, [10, 90]))) + 1e-6

    voiced = [example for example in examples if example.voiced.any()]
    ratios = [
        spread(own.prosody[:, PITCH], own)
        / spread(sample_melody(voice.networks.melody, voice.weights, own.inputs), own)
        for own in voiced[:: len(voiced) // _N_TUNES + 1]
    ]
    pitch_range = np.clip(np.median(ratios or [1]), *RANGE_LIMITS)
    return replace(voice, pitch_range=round(float(pitch_range), 3))


def shortest_filler(examples: Sequence[Example]) -> float:
    """Return the lower quartile of the frames that the speaker holds a filled pause's vowel for.

    A network takes their length for that of the silences round them, and would clip the others.
    """
    held = np.concatenate([np.diff(own.edges)[is_filler_vowel(own.contexts)] for own in examples])
    return float(np.percentile(held, 25)) if len(held) else 0.0
