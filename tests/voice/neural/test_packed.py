"""The stacks in C and 16 bits, against the layers as training has them, in double precision."""

import numpy as np
import pytest

from voicewright.configs.yamlfile import DEFAULT_VOICE_FILE
from voicewright.voice.neural.layers import Operations, ResidualStack
from voicewright.voice.neural.packed import PackedWeights
from voicewright.voice.voicefile import read_voice


def exactly(stack, weights, inputs, added=0):
    doubles = {name: weights[name].astype(float) for name in stack.shapes}
    return stack(doubles, inputs.astype(float), Operations(), added)


@pytest.mark.parametrize("seed", range(25))
def test_a_stack_of_any_shape_gives_the_same_with_any_vectors(seed):
    random = np.random.default_rng(seed)
    n_inputs, width, n_outputs = random.integers([1, 8, 1], 70).tolist()
    dilations = tuple(random.choice([1, 2, 3, 8, 40], seed % 4).tolist())
    stack, n_steps = ResidualStack("s", n_inputs, width, dilations, n_outputs), 1 + seed**2 // 3
    weights = PackedWeights(
        {name: random.normal(0, shape[0] ** -0.5, shape) for name, shape in stack.shapes.items()}
    )
    inputs, added = (random.standard_normal((n_steps, n), np.float32) for n in (n_inputs, width))
    plain, *others = (weights.run(stack, inputs, added, max_bits=bits) for bits in (0, 128, 256))
    assert all(np.array_equal(plain, own) for own in others)
    assert plain == pytest.approx(exactly(stack, weights, inputs, added), abs=2e-3)


def test_the_shipped_decoder_errs_by_under_a_thousandth():
    voice = read_voice(DEFAULT_VOICE_FILE)
    stack, inputs = voice.networks.decoder, np.random.default_rng(0).random((100, 8), np.float32)
    wanted = exactly(stack, voice.weights, inputs)
    assert np.std(voice.weights.run(stack, inputs) - wanted) < 1e-3 * wanted.std()


@pytest.mark.parametrize("size", [6e-8, 1, 6e4])
def test_no_sum_overflows_where_the_inputs_follow_the_weights(size):
    """The smallest size is that of the least subnormal half."""
    stack = ResidualStack("s", 2000, 2, (), 2)
    given = {"in/matrix": [[size, -size]] * 2000, "in/bias": [0, 0], "out/bias": [0, 0]}
    weights = PackedWeights(
        {f"s/{n}": own for n, own in (given | {"out/matrix": np.eye(2)}).items()}
    )
    inputs = np.array([[1e4], [0], [-1e4]], np.float32).repeat(2000, axis=1)
    assert weights.run(stack, inputs).ravel() == pytest.approx([1, -1, 0, 0, -1, 1], abs=1e-3)
