from itertools import product

import numpy as np
import pytest
from scipy.stats import norm

from voicewright.corpus.takes import Take
from voicewright.train.data.examples import is_held_out
from voicewright.train.hsmm.clustering import TreeGrower, TreeOptions, chain_tree, merge_trees
from voicewright.train.hsmm.forward_backward import forward_backward
from voicewright.train.hsmm.statistics import (
    estimate_gaussians,
    smooth_leaves,
    standardise,
    unstandardise,
)


def rows_of(values, voiced=1.0):
    """One row for each frame of ``values``, shape (n, n_dims)."""
    ones = np.ones((len(values), 1))
    present = ones * np.reshape(voiced, (-1, 1))
    return np.hstack([ones, ones, present, present * values, present * values**2]).astype("f4")


def tree_options(n_questions, first=()):
    return TreeOptions(1.0, 5, np.arange(n_questions), np.isin(np.arange(n_questions), first))


@pytest.mark.parametrize("seed", range(5))
def test_occupancy_is_the_sum_over_every_segmentation(seed):
    rng = np.random.default_rng(seed)
    earliest, latest = np.array([0, 1, 3, 4, 9]), np.array([0, 4, 6, 8, 9])
    frames, means, variances = rng.normal(size=(4, 9)), rng.uniform(1, 3, 4), rng.uniform(1, 2, 4)
    mass, shares, durations = 0.0, np.zeros((4, 9)), np.zeros((4, 2))
    for edges in product(*map(range, earliest, latest + 1)):
        if (lengths := np.diff(edges)).min() > 0:
            holds = np.repeat(np.eye(4), lengths, axis=1)
            chance = (
                np.exp((holds * frames).sum()) * norm.pdf(lengths, means, variances**0.5).prod()
            )
            mass, shares = mass + chance, shares + chance * holds
            durations += chance * np.column_stack([lengths, lengths**2])

    def banded(table):
        return np.array([np.roll(row, -start) for row, start in zip(table, earliest, strict=False)])

    found = forward_backward(banded(frames), earliest, latest, means, variances)
    np.testing.assert_allclose(found[0], banded(shares / mass), atol=1e-4)
    np.testing.assert_allclose(found[1], durations / mass, atol=1e-3)
    assert found[2] == pytest.approx(np.log(mass), abs=1e-4)


@pytest.mark.parametrize("seed", [None, 1])
def test_a_tree_finds_the_planted_classes_and_no_more(seed):
    rng = np.random.default_rng(0)
    answers = rng.random((900, 12)) < 0.5
    classes = np.where(answers[:, 3], 1 + answers[:, 7], 0)
    values = 2.0 * classes[:, None] + rng.normal(size=(900, 4))
    tree = TreeGrower(rows_of(values), answers, tree_options(12)).grow(seed)
    assert set(tree.nodes[:, 0]) == {3, 7}
    assert len(set(zip(tree.leaves(answers)[:, 0], classes, strict=True))) == tree.n_leaves <= 4


def test_a_tree_splits_on_voicing_alone_and_on_first_questions_regardless():
    rng = np.random.default_rng(0)
    answers, values = rng.random((400, 3)) < [0.5, 0.5, 0.005], rng.normal(size=(400, 3))
    by_voicing = TreeGrower(rows_of(values, answers[:, 1]), answers, tree_options(3)).grow()
    assert by_voicing.nodes[:, 0].tolist() == [1]
    forced = TreeGrower(rows_of(values), answers, tree_options(3, first=[2])).grow()
    assert forced.nodes[:, 0].tolist() == [2]


@pytest.mark.parametrize("n_dims", [2, 180])
def test_a_questions_gain_is_that_in_the_likelihood_of_the_frames(n_dims):
    rng = np.random.default_rng(0)
    # The first field has more classes of phones than the table that finds them has room for.
    answers, fields = rng.random((3000, 20)) < 0.4, np.repeat([0, -1, 1], [14, 2, 4])
    answers[:, 19] = np.arange(3000) < 20
    values = rng.normal(size=(3000, n_dims)) * (1 + answers[:, 3:4]) + answers[:, 17:18]
    voiced, members = rng.random(3000) < 0.6 + 0.3 * answers[:, 5], np.arange(0, 3000, 2)

    def log_likelihood(own):
        heard, share = values[own[voiced[own]]], voiced[own].mean()
        voicing = np.log(np.where(voiced[own], share, 1 - share)).sum()
        return voicing + norm.logpdf(heard, heard.mean(axis=0), heard.std(axis=0)).sum()

    grower = TreeGrower(rows_of(values, voiced), answers, tree_options(20)._replace(fields=fields))
    asked, gains = grower.score(grower.sum_classes(members), np.flatnonzero(fields >= 0), 11)
    assert asked.tolist() == [*range(14), 16, 17, 18]
    sides = [(members[own], members[~own]) for own in answers[members].T[asked]]
    expected = [sum(map(log_likelihood, own)) - log_likelihood(members) for own in sides]
    np.testing.assert_allclose(gains, expected, atol=0.1)


def test_of_questions_that_divide_alike_a_tree_asks_the_first():
    rng = np.random.default_rng(0)
    answers = rng.random((500, 30)) < 0.5
    answers[:, 4::3] = answers[:, 1:2]
    values = rng.normal(size=(500, 20)) + answers[:, 1:2]
    options = tree_options(30)._replace(fields=np.arange(30) // 3)
    assert TreeGrower(rows_of(values), answers, options).grow().nodes[0, 0] == 1


def test_standardising_rows_is_standardising_their_frames():
    values = np.random.default_rng(0).normal(5, 3, (50, 2))
    rows = rows_of(values).astype(float)
    overall = estimate_gaussians(rows.sum(axis=0))
    expected = rows_of((values - values.mean(axis=0)) / values.std(axis=0))
    np.testing.assert_allclose(standardise(rows, overall), expected, atol=1e-4)
    np.testing.assert_allclose(unstandardise(expected, overall), rows, atol=1e-3)


def test_smoothing_pulls_leaves_towards_their_own_parent():
    trees = merge_trees([chain_tree([]), chain_tree([0])])
    assert trees.leaves(np.array([[True], [False]])).tolist() == [[0, 1], [0, 2]]
    rows = rows_of(np.array([[7.0], [0.0], [4.0]])) * np.array([[5], [30], [10]])
    # The parent's mean is 1.
    means = estimate_gaussians(smooth_leaves(rows, trees, 10)).means[:, 0]
    np.testing.assert_allclose(means, [7, 10 / 40, 50 / 20])


def test_the_words_alone_decide_what_is_held_out():
    def held(text, name="a"):
        return is_held_out(Take("s", name, text, "audio/0", 0, 1, 16000), 20)

    found = [held(f"Line number {n}.") for n in range(2000)]
    assert found == [held(f"LINE, number {n}", "retake") for n in range(2000)]
    assert np.mean(found) == pytest.approx(0.2, abs=0.03)


def test_a_shared_tree_never_parts_a_speaker_from_a_node():
    rng = np.random.default_rng(0)
    speakers = np.arange(400) % 2
    answers = np.column_stack([speakers == 1, rng.random(400) < 0.5])
    rows = rows_of(rng.normal(0, 0.3, (400, 1)) + answers @ [[4], [1]])
    assert TreeGrower(rows, answers, tree_options(2)).grow().nodes[0, 0] == 0
    shared = TreeGrower(rows, answers, tree_options(2), np.eye(2, dtype="f4")[speakers]).grow()
    assert shared.nodes[:, 0].tolist() == [1]


def test_the_first_trees_of_a_forest_and_the_owners_of_its_leaves():
    trees = merge_trees(
        [chain_tree([]), chain_tree([0, 1]), chain_tree([]), chain_tree([2]), chain_tree([])]
    )
    assert trees.owners().tolist() == [0, 1, 1, 1, 2, 3, 3, 4]
    assert [trees.first(n).n_leaves for n in range(1, 6)] == [1, 4, 5, 7, 8]
