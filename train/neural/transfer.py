"""A base's weights, made to fit another speaker's phones, sample rate and scales.

The networks' first and last layers are linear, and so is each of these changes. They are therefore
folded into those layers, and the result is a voice like any other.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from ...core.arrays import Floats
from ...dsp.vocoder.parameters import FrameSpec, aperiodicity_map, cepstral_map
from ...dsp.vocoder.sourcefilter import knot_map
from ...text.labels.context import FILLED_PAUSE, SPONTANEOUS
from ...text.phones import nearest_phone
from ...voice.neural.inputs import CATEGORIES, FRAMES_PER_STEP, PhoneEncoder
from ...voice.neural.networks import Networks, excitation_columns
from ...voice.neural.voice import NeuralVoice


class FrameSpace(NamedTuple):
    """What normalised rows mean: their spec, and the deviation of each column."""

    spec: FrameSpec
    deviations: Floats


def language_condition(code: str) -> str:
    return f"language {code.partition('-')[0]}"


def project_rows(source: FrameSpace, target: FrameSpace, stretch: float = 1) -> Floats:
    """Return the matrix that takes one's normalised rows to the other's.

    What the source has at ``stretch`` times a frequency, the target has at that frequency. Above
    the source's band, the target follows its edge.
    """
    old, new = source.spec, target.spec
    maps = block_diag(cepstral_map(old, new, stretch), aperiodicity_map(old, new))
    matrix = source.deviations[:, None] * maps / target.deviations
    return np.asarray(matrix, np.float32)


def project_excitation(network: FrameSpace, speaker: FrameSpace) -> tuple[Floats, Floats]:
    """Return the matrices to an excitation filter network from a speaker's inputs, and back."""
    heard = np.ix_(excitation_columns(speaker.spec), excitation_columns(network.spec))
    inputs = block_diag(project_rows(speaker, network)[heard], np.eye(2))
    knots = knot_map(network.spec, speaker.spec)
    return inputs.astype(np.float32), block_diag(knots, knots, knots).astype(np.float32)


def transfer_base(
    base: NeuralVoice, wanted: PhoneEncoder, space: FrameSpace, language: str
) -> tuple[Networks, dict[str, Floats]]:
    """Return networks that also have the ``wanted`` phones and categories, and their weights.

    A base of many speakers becomes its average speaker of the ``language``.
    """
    old, own = base.networks, FrameSpace(base.spec, base.scales.deviations)
    if not old.phone_encoder.conditions and space.spec == own.spec:
        # One speaker's spreads say less about another's than that speaker's own do.
        space = own
    known = sorted({*old.phone_encoder.phones, *wanted.phones}, key=lambda phone: phone.ipa)
    categories = tuple(dict.fromkeys([*old.phone_encoder.categories, *wanted.categories]))
    networks = Networks(
        PhoneEncoder(tuple(known), (), categories), space.spec, old.width, old.has_melody
    )
    weights, n_inputs = dict(base.weights), old.phone_encoder.n_inputs
    to_inputs = _match_inputs(networks.phone_encoder, old.phone_encoder)
    if old.phone_encoder.conditions:
        # A base of many speakers heard no talk and no tones, so its weights for them are random.
        marks = [f"{field} 1" for field in (SPONTANEOUS, FILLED_PAUSE)]
        marks += [f"tone {n}" for n in range(1, CATEGORIES["tone"])]
        to_inputs[np.isin(networks.phone_encoder.names, marks)] = 0
    fixed = np.array(old.phone_encoder.names) == language_condition(language)
    for stack in old.phone_stacks:
        matrix, others = np.split(weights[f"{stack.name}/in/matrix"], [n_inputs])
        weights[f"{stack.name}/in/matrix"] = np.vstack([to_inputs @ matrix, others])
        weights[f"{stack.name}/in/bias"] = weights[f"{stack.name}/in/bias"] + fixed @ matrix
    to_rows = block_diag(*[project_rows(own, space), 1] * FRAMES_PER_STEP)
    to_heard, to_knots = project_excitation(own, space)
    name = f"{old.excitation_filter.name}/in/matrix"
    weights[name] = to_heard @ weights[name]
    for stack, to_outputs in ((old.decoder, to_rows), (old.excitation_filter, to_knots)):
        for name in (f"{stack.name}/out/matrix", f"{stack.name}/out/bias"):
            weights[name] = weights[name] @ to_outputs
    return networks, {name: weights[name].astype(np.float32) for name in networks.shapes}


def _match_inputs(new: PhoneEncoder, old: PhoneEncoder) -> Floats:
    """A new phone starts as its nearest, with its own features. A new feature starts as nothing."""
    names = [f"phone {nearest_phone(phone, old.phones).ipa}" for phone in new.phones]
    names += new.names[len(names) :]
    return np.array([[name == other for other in old.names] for name in names], np.float32)
