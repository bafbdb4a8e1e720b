import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from voicewright.dsp.dtw import warping_path
from voicewright.text.dialect.regions import Region
from voicewright.voice.hsmm.divergence import kl_divergences, voiced_kl_divergences
from voicewright.voice.hsmm.durations import scale_durations
from voicewright.voice.hsmm.interpolation import (
    interpolate_durations,
    interpolate_region,
    interpolate_states,
)
from voicewright.voice.hsmm.model import FRAME_STREAMS, Gaussians
from voicewright.voice.hsmm.states import StateSequence


def plan(means, frames, voiced=1.0, spread=1.0, duration_ratios=0.5):
    ones = np.ones(len(means))
    table = Gaussians(np.array(means, float)[:, None], ones[:, None], ones * voiced)
    states = dict.fromkeys(FRAME_STREAMS, table)
    return StateSequence(
        states, ones * frames, ones * spread, ones * duration_ratios, ones > 0, np.arange(len(ones))
    )


def test_divergence_is_the_integral():
    a = Gaussians(np.array([[1.0]]), np.array([[0.5]]), np.array([0.9]))
    b = Gaussians(np.array([[-1.0]]), np.array([[2.0]]), np.array([0.3]))

    def integral(weight_a, weight_b):
        def gap(x):
            p, q = weight_a * norm.pdf(x, 1, 0.5**0.5), weight_b * norm.pdf(x, -1, 2**0.5)
            return p * np.log(p / q) + q * np.log(q / p)

        return quad(gap, -14, 14)[0]

    assert kl_divergences(a, b)[0, 0] == pytest.approx(integral(1, 1))
    unvoiced = (0.1 - 0.7) * np.log(0.1 / 0.7)
    assert voiced_kl_divergences(a, b)[0, 0] == pytest.approx(integral(0.9, 0.3) + unvoiced)


@pytest.mark.parametrize(
    ("first", "second", "total", "pairs"),
    [("ab", "cd", 4, {"ac", "bd"}), ("aabb", "cccdd", 10, {"ac", "bc", "bd"})],
)
def test_the_published_warping_vector(first, second, total, pairs):
    costs = {"ac": 3.0, "ad": 4.0, "bc": 2.0, "bd": 1.0}
    path = warping_path(np.array([[costs[a + b] for b in second] for a in first]))
    found = [first[i] + second[j] for i, j in path]
    assert (sum(costs[pair] for pair in found), set(found)) == (total, pairs)


def test_a_group_shares_its_blended_time():
    path = np.array([[0, 0], [0, 1], [1, 2], [2, 2]])
    # The groups last 8 against 4, and 6 against 12.
    frames = interpolate_durations(path, np.array([8.0, 2, 4]), np.array([1.0, 3, 12]), 0.5)
    assert frames.tolist() == pytest.approx([1.5, 4.5, 3, 6])


def test_gaussians_blend_and_only_a_voiced_side_gives_pitch():
    result = interpolate_region(plan([0, 10], 4, [1, 1]), plan([4, 14], 4, [1, 0]), 0.25, False)[
        0
    ].states
    assert result["spectrum"].means.ravel().tolist() == [1, 11]
    assert result["spectrum"].variances.ravel().tolist() == [0.625, 0.625]
    assert result["pitch"].means.ravel().tolist() == [1, 10]
    assert result["pitch"].weights.tolist() == [1, 0.75]


@pytest.mark.parametrize("seed", range(8))
def test_length_is_linear_and_the_sides_can_be_swapped(seed):
    rng = np.random.default_rng(seed)
    a, b = (plan(rng.normal(size=n), rng.uniform(0.3, 6, n)) for n in rng.integers(1, 40, 2))
    strength = rng.random()
    for is_expanded in (True, False):
        result = interpolate_region(a, b, strength, is_expanded)[0]
        expected = (1 - strength) * a.frames.sum() + strength * b.frames.sum()
        assert result.frames.sum() == pytest.approx(expected)
    swapped = interpolate_region(b, a, 1 - strength, False)[0]
    np.testing.assert_allclose(swapped.frames, result.frames)
    np.testing.assert_allclose(swapped.states["spectrum"].means, result.states["spectrum"].means)


def test_switches_and_order_flip_just_above_a_half():
    a, b = plan(np.repeat([0, 50, 100], 5), 2), plan(np.repeat([100, 70, 0], 5), 2)
    parts = [Region([0], [2]), Region([1], [1], True), Region([2], [0])]
    for strength, expected in ((0.5, [0, 50, 100]), (0.501, [100, 70, 0])):
        means = (
            interpolate_states(a, b, parts, strength, is_expanded=False).states["spectrum"].means
        )
        assert means.ravel().tolist() == pytest.approx(np.repeat(expected, 5))


def test_each_rule_for_durations_by_hand():
    # From 8 and 12 frames to 10 in all. The variances are 8 and 12 times the spreads: 16 and 4.
    states = plan([0, 0], [8, 12], spread=[2, 1 / 3], duration_ratios=[0.75, 0.5])
    assert scale_durations(states, 2, "linear") == pytest.approx([4, 6])
    assert scale_durations(states, 4 / 3, "variance") == pytest.approx([4, 11])
    assert scale_durations(states, 2, "variance") == pytest.approx([1, 9])
    assert scale_durations(states, 20 / 12, "interpolation") == pytest.approx([6, 6])
    assert scale_durations(states, 2, "interpolation") == pytest.approx([5.5, 4.5])


def test_a_state_that_is_longer_in_fast_speech_shrinks_as_usual():
    states = plan([0, 0], [15.5, 10], duration_ratios=[1.2, 0.5])
    assert scale_durations(states, 25.5 / 15, "interpolation") == pytest.approx([10, 5])


def test_no_state_shrinks_below_a_frame():
    lengths = [scale_durations(plan([0] * 3, [1, 2, 3]), r, "linear").sum() for r in (1, 1.5, 2, 4)]
    assert lengths == pytest.approx([6, 4, 3, 3])
