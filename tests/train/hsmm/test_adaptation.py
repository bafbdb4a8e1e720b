import numpy as np
import pytest
from scipy.optimize import minimize

from voicewright.text.labels.questions import Question
from voicewright.text.phones import phone_from_ipa
from voicewright.train.hsmm.adaptation.mllr import (
    accumulate_mllr,
    apply_transform,
    diagonal_transform,
    estimate_cmllr,
    estimate_mllr,
    invert_transform,
)
from voicewright.train.hsmm.adaptation.regression_classes import (
    AlignedFrames,
    RegressionOptions,
    estimate_regression_tree,
)
from voicewright.train.hsmm.adaptation.state_mapping import (
    MappedModel,
    map_nearest_states,
    map_states_structurally,
    summarise_state_map,
)
from voicewright.train.hsmm.clustering import chain_tree, merge_trees
from voicewright.voice.hsmm.model import STATE_COUNTS, Gaussians, Hsmm
from voicewright.voice.hsmm.occupancy import StateOccupancy


def random_transform(rng, n_blocks, width):
    matrices = np.eye(width) + rng.normal(0, 0.2, (n_blocks, width, width))
    return np.concatenate([matrices, rng.normal(size=(n_blocks, width, 1))], axis=2)


def gaussians(means, variances=None):
    means = np.array(means, float)
    variances = np.ones_like(means) if variances is None else variances
    return Gaussians(means, variances, np.ones(len(means)))


@pytest.mark.parametrize("seed", range(3))
def test_mllr_is_weighted_least_squares(seed):
    rng = np.random.default_rng(seed)
    means, frames = rng.normal(5, 1, (2, 3000, 6))
    precisions = rng.uniform(0.1, 3, (3000, 6))
    found = estimate_mllr(accumulate_mllr(means, frames, precisions, 3))
    for dim in range(6):
        block, roots = means[:, dim // 3 * 3 :][:, :3], np.sqrt(precisions[:, dim])
        inputs = np.column_stack([block, np.ones(3000)]) * roots[:, None]
        expected = np.linalg.lstsq(inputs, frames[:, dim] * roots)[0]
        np.testing.assert_allclose(found[dim // 3, dim % 3], expected, atol=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_constrained_mllr_reaches_the_maximum_that_a_general_optimiser_finds(seed):
    rng = np.random.default_rng(seed)
    means, precisions = rng.normal(0, 2, (400, 3)), rng.uniform(0.5, 2, (400, 3))
    frames = apply_transform(
        random_transform(rng, 1, 3), means + rng.normal(size=(400, 3)) / np.sqrt(precisions)
    )

    def cost(flat):
        transform = flat.reshape(3, 4)
        errors = frames @ transform[:, :3].T + transform[:, 3] - means
        return 0.5 * (precisions * errors**2).sum() - 400 * np.linalg.slogdet(transform[:, :3])[1]

    start = diagonal_transform(np.ones(3), np.zeros(3), 3)
    found = estimate_cmllr(accumulate_mllr(frames, means, precisions, 3), start)
    np.testing.assert_allclose(found.ravel(), minimize(cost, start.ravel()).x, atol=2e-3)


@pytest.mark.parametrize("is_constrained", [False, True])
def test_each_class_finds_its_planted_transform_and_carries_it_to_unheard_states(is_constrained):
    rng = np.random.default_rng(0)
    sides = np.arange(600) % 2
    states = gaussians(rng.normal(size=(600, 4)) + 12 * sides[:, None], np.full((600, 4), 0.04))
    truths, owners = [random_transform(rng, 2, 2) for _ in range(2)], rng.integers(0, 400, 20000)

    def truly(values, side):
        return np.where(
            side[:, None], apply_transform(truths[1], values), apply_transform(truths[0], values)
        )

    frames = truly(states.means[owners] + rng.normal(0, 0.2, (20000, 4)), sides[owners])
    aligned, wanted = AlignedFrames(frames, owners, states), truly(states.means, sides)[400:]
    found = estimate_regression_tree(aligned, RegressionOptions(is_constrained, 2, 2, 50, 0.1))
    np.testing.assert_allclose(found.adapted(states).means[400:], wanted, atol=0.05)
    assert (
        len(
            estimate_regression_tree(
                aligned, RegressionOptions(is_constrained, 2, 8, 150, 0.1)
            ).transforms
        )
        == 2
    )
    assert (
        len(
            estimate_regression_tree(
                aligned, RegressionOptions(is_constrained, 2, 8, 250, 0.1)
            ).transforms
        )
        == 1
    )


@pytest.mark.parametrize("is_constrained", [False, True])
def test_fewer_points_than_dimensions_still_give_a_sane_transform(is_constrained):
    rng = np.random.default_rng(0)
    states = gaussians(rng.normal(size=(50, 30)))
    aligned = AlignedFrames(states.means[:3] + 2, np.arange(3), states)
    moved = estimate_regression_tree(
        aligned, RegressionOptions(is_constrained, 10, 4, 50, 200)
    ).adapted(states)
    assert np.abs(moved.means - states.means - 2).mean() < 0.3


def test_a_transform_is_undone_by_its_inverse():
    rng = np.random.default_rng(0)
    transform, values = random_transform(rng, 3, 4), rng.normal(size=(9, 12))
    np.testing.assert_allclose(
        apply_transform(invert_transform(transform), apply_transform(transform, values)), values
    )


def mapped_model(phones, means):
    """A leaf for each of ``phones``, in every tree."""
    known = sorted(set(phones))
    tree, counts = chain_tree(range(len(phones) - 1)), np.array(phones)[:, None] == np.array(known)
    model = Hsmm(
        (Question("stress", "==", 0),) * len(phones),
        {name: merge_trees([tree] * n) for name, n in STATE_COUNTS.items()},
        {name: gaussians(np.tile(means, n)[:, None]) for name, n in STATE_COUNTS.items()},
    )
    by_stream = {name: np.tile(counts.astype(int), (n, 1)) for name, n in STATE_COUNTS.items()}
    return MappedModel(model, StateOccupancy(tuple(map(phone_from_ipa, known)), by_stream))


def test_the_common_phone_rule_binds_only_phones_that_both_have():
    # Both sides' means average 4, but for the source's offset of 100, which must not count.
    source, target = (
        mapped_model(["s", "z", "x"], [100, 104, 108]),
        mapped_model(["z", "s", "k"], [1, 4, 7]),
    )
    plain, ruled = (map_nearest_states(source, target, keeps_phone=k) for k in (False, True))
    assert plain["duration"].tolist() == [0, 1, 2]
    assert ruled["spectrum"].tolist() == [3 * n + leaf for n in range(5) for leaf in (1, 0, 2)]
    shares = summarise_state_map(source, target, ruled)
    assert (shares["constrained_percent"], shares["violating_percent"]) == (66.7, 0)
    assert summarise_state_map(source, target, plain)["violating_percent"] == 66.7


def test_structure_changes_nothing_at_weight_one_and_prefers_the_like_phone_below():
    # The second leaf, at 4.5, is nearer to the target's i at 5, but its phone is more like a.
    source = mapped_model(["a", "a", "i", "i"], [-2.5, 4.5, 7, 9])
    target = mapped_model(["a", "a", "i", "i"], [0, 3, 5, 10])
    whole, half = map_states_structurally(source, target, [1, 0.5])
    plain = map_nearest_states(source, target, keeps_phone=False)
    assert all((whole[name] == plain[name]).all() for name in plain)
    assert (whole["duration"][1], half["duration"][1]) == (2, 1)
