from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.stats import norm

from voicewright.align.data.labels import Labels
from voicewright.align.hmm.cmllr import CmllrStatistics
from voicewright.align.hmm.decoder import Decoder
from voicewright.align.hmm.estimation import Statistics, estimate_map
from voicewright.align.hmm.model import flat_model
from voicewright.align.hmm.modelfile import read_model, write_model
from voicewright.align.hmm.refinement import merge_closures, refine_boundaries, refinement_for
from voicewright.align.hmm.viterbi import Graph, best_path
from voicewright.align.lattice.lattice import NO_WORD, LatticeBuilder
from voicewright.align.lattice.priors import VariantPriors
from voicewright.align.lattice.rules import RuleSet
from voicewright.align.starters import MULTILINGUAL_STARTER
from voicewright.configs.yamlfile import STARTER
from voicewright.core.errors import InputError
from voicewright.text.frontend import FrontEnd
from voicewright.text.language.loader import load_language
from voicewright.text.phones import PAUSE, phone_from_ipa
from voicewright.text.utterance import Segment

ENGLISH = load_language("en-us")


def test_viterbi_finds_the_best_of_all_paths():
    rng = np.random.default_rng(0)
    for _ in range(40):
        weights = np.where(rng.random((4, 4)) < 0.6, rng.normal(size=(4, 4)), -np.inf)
        weights[:, 0] = -np.inf
        finals, scores = rng.normal(size=4), rng.normal(size=(4, 4)).astype(np.float32)

        def total(states, weights=weights, scores=scores, finals=finals):
            moves = weights[[0, *states[:-1]], states].sum()
            return moves + scores[range(4), states].sum() + finals[states[-1]]

        sources, targets = np.nonzero(np.isfinite(weights))
        graph = Graph(np.arange(4), finals, sources, targets, weights[sources, targets])
        arcs, best = best_path(graph, scores), max(map(total, product(range(1, 4), repeat=4)))
        assert (-np.inf if arcs is None else total(targets[arcs])) == pytest.approx(best, abs=1e-5)


def test_scores_are_log_densities():
    rng = np.random.default_rng(0)
    means, variances = rng.normal(size=(4, 2)), rng.uniform(0.5, 2, (4, 2))
    model = replace(flat_model([phone_from_ipa("a")], 2), means=means, variances=variances)
    frames = rng.normal(size=(5, 2))
    expected = norm.logpdf(frames[:, None], means, np.sqrt(variances)).sum(axis=2)
    np.testing.assert_allclose(model.scores(frames), expected, atol=1e-4)


def test_map_weighs_the_prior_as_so_many_frames():
    prior = flat_model([], 1)
    statistics = Statistics.empty(prior)
    statistics.accumulate(prior, np.full((30, 1), 4.0, np.float32), np.zeros(30, int))
    model = estimate_map(prior, statistics, 10)
    assert model.means[0, 0] == pytest.approx(3) and model.variances[0, 0] == pytest.approx(1)


def test_adaptation_undoes_a_planted_transform():
    rng = np.random.default_rng(0)
    means = rng.normal(0, 2, (8, 3))[rng.integers(8, size=30000)]
    clean = means + rng.normal(size=means.shape)
    matrix, offset = np.eye(3) + rng.normal(0, 0.15, (3, 3)), np.array([1.0, -0.5, 0.2])
    bent = (clean - offset) @ np.linalg.inv(matrix).T
    found = CmllrStatistics.of(bent, means, np.ones_like(means)).transform()
    np.testing.assert_allclose(found, np.column_stack([matrix, offset]), atol=0.05)


def test_new_phones_copy_the_nearest_and_new_diphthongs_chain_their_vowels():
    starter = read_model(STARTER)
    model = starter.for_phones(map(phone_from_ipa, ["β", "ui"]))

    def stays(model, *names):
        return [model.stay[state] for name in names for state in model.units[name].states]

    assert stays(model, "β") == stays(starter, "v")
    assert stays(model, "ui") == stays(starter, "u", "i") and model.units["ui"].joins == (3,)


def test_a_model_whose_arrays_disagree_is_refused(tmp_path):
    model = read_model(STARTER)
    write_model(tmp_path / "a.model", replace(model, firsts=model.firsts + 1))
    with pytest.raises(InputError, match="damaged"):
        read_model(tmp_path / "a.model")


@pytest.mark.parametrize(("gap_frames", "n_pauses"), [(5, 0), (12, 1)])
def test_the_decoder_picks_the_planted_variant_and_drops_short_pauses(gap_frames, n_pauses):
    lattice = LatticeBuilder(ENGLISH, RuleSet()).lattice(FrontEnd(ENGLISH).words("either go"))
    model = flat_model((segment.phone for segment in lattice.segments), 1)
    said = [
        np.repeat(model.units[s.phone.ipa].states, 4) for s in ENGLISH.parse("AY1 DH ER0 G OW1")
    ]
    states = np.concatenate([*said[:3], np.full(gap_frames, model.silence), *said[3:]])
    scores = np.where(np.arange(len(model.stay)) == states[:, None], 0.0, -30.0)
    scores[:, model.silence] = np.where(states == model.silence, 0, -200)
    labels = Decoder(model, VariantPriors([]), 8).decode(lattice, scores).labels
    assert ENGLISH.labels(s for s in labels.segments if s.phone != PAUSE) == "AY1 DH ER0 G OW1"
    assert (labels.words == NO_WORD).sum() == n_pauses and labels.edges[1:3].tolist() == [12, 24]


def test_refinement_moves_a_boundary_to_the_middle_of_the_change():
    cepstra = np.interp(np.arange(60), [25.5, 33.5], [0, 1])[:, None].repeat(13, axis=1)
    labels = Labels(ENGLISH.parse("M AA1"), np.array([0, 0]), np.array([0, 35, 60]))
    assert refine_boundaries(labels, cepstra).edges.tolist() == [0, 30, 60]


@pytest.mark.parametrize(("label", "wanted"), [("a", [0, 37, 123, 160]), ("s", [0, 45, 115, 160])])
def test_outside_english_a_voiced_phone_lasts_while_it_fades(label, wanted):
    # 30 dB up in 30 frames, and down again. The edges are 70% of the way down, at 9 dB.
    levels_db = np.interp(np.arange(160), [27.5, 57.5, 101.5, 131.5], [0, 30, 30, 0])
    cepstra = np.zeros((160, 13))
    cepstra[:, 0] = levels_db * np.log(10) / 10 * np.sqrt(2 * 26)
    spanish, pause = load_language("es"), Segment(PAUSE)
    segments = (pause, spanish.segment(label), pause)
    labels = Labels(segments, np.array([-1, 0, -1]), np.array([0, 45, 115, 160]))
    assert refine_boundaries(labels, cepstra, refinement_for(spanish)).edges.tolist() == wanted


def test_the_multilingual_starter_ties_phones_that_it_never_heard_to_their_relatives():
    starter = read_model(MULTILINGUAL_STARTER)
    units = starter.units
    assert units["ɓ"] == units["b"] != units["p"] != units["pʰ"] and units["ʂ"] == units["ʃ"]
    untied = starter.for_phones(map(phone_from_ipa, ["ɓ", "b"])).units
    assert not set(untied["ɓ"].states) & set(untied["b"].states)


def test_a_short_silence_before_a_stop_is_its_closure():
    vowel, stop = ENGLISH.parse("AA1 K")
    segments = (vowel, Segment(PAUSE), stop, Segment(PAUSE), stop)
    labels = Labels(segments, np.array([0, -1, 1, -1, 2]), np.array([0, 10, 20, 30, 70, 80]))
    assert merge_closures(labels).edges.tolist() == [0, 10, 30, 70, 80]
