import numpy as np
import pytest

from voicewright.voice.hsmm.coded import CodedGaussians, encode_gaussians
from voicewright.voice.hsmm.model import Gaussians
from voicewright.voice.hsmm.tree import Trees


@pytest.mark.parametrize("order", "CF")
def test_answers_lead_to_the_leaf_that_they_spell(order):
    """The first tree is a single leaf. The second asks question 2, and then 0 or 1."""
    trees = Trees(np.array([~0, 0]), np.array([[2, 1, 2], [0, ~1, ~2], [1, ~3, ~4]]))
    answers = np.asarray(np.random.default_rng(0).random((150, 3)) < 0.5, order=order)
    wanted = [[0, 3 + second if third else 1 + first] for first, second, third in answers.tolist()]
    assert trees.leaves(answers).tolist() == wanted


@pytest.mark.parametrize("node", [[0, 0, 0], [0, 1, 1], [3, ~0, ~1], [-1, ~0, ~1]])
def test_a_tree_with_a_circle_or_a_missing_part_is_refused(node):
    with pytest.raises(ValueError):
        Trees(np.array([0]), np.array([node])).leaves(np.ones((2, 3), bool))


def test_coded_leaves_average_as_decoded_ones_do():
    random = np.random.default_rng(0)
    means = random.normal(0, 1, (50, 21)) * 10.0 ** random.integers(-7, 3, (50, 21))
    plain = Gaussians(means, 2 ** (random.integers(-255, 256, (50, 21)) / 8), random.random(50))
    coded, sets = CodedGaussians(**encode_gaussians(plain)), random.integers(0, 50, (1, 30))
    assert coded.is_sound() and coded.variances == pytest.approx(plain.variances, rel=1e-6, abs=0)
    assert np.array_equal(coded.average(sets).means, means[sets[0]].astype(np.float16))
    sets = random.integers(0, 50, (5, 30))
    found = coded.average(sets)
    assert found.means == pytest.approx(coded.means[sets].mean(axis=0), abs=1e-4)
    assert found.variances == pytest.approx(plain.variances[sets].mean(axis=0), rel=2e-5, abs=0)


@pytest.mark.parametrize("mean", [np.inf, -np.inf, np.nan, -np.nan, 65504, -65504])
def test_only_finite_means_are_sound(mean):
    coded = CodedGaussians(
        np.array([[0, mean]], np.float16), np.zeros((1, 2), np.int16), np.ones(1)
    )
    assert coded.is_sound() == np.isfinite(mean)
