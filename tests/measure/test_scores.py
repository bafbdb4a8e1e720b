import numpy as np
import pytest
from textgrid_files import write_alignment

from voicewright import api
from voicewright.corpus.textgrid import Alignment, Interval
from voicewright.dsp.vocoder.parameters import Frames
from voicewright.measure.distortion import compare_frames


def write(path, labels, edges_ms):
    times_s = np.divide(edges_ms, 1000).tolist()
    phones = tuple(map(Interval, times_s, times_s[1:], labels.split()))
    write_alignment(path, Alignment((Interval(times_s[0], times_s[-1], "word"),), phones, 1.0))


def test_alignment_scores_worked_by_hand(tmp_path):
    write(tmp_path / "ref/ann/a.TextGrid", "K AE1 T S", [100, 200, 300, 400, 500])
    write(tmp_path / "ref/ann/b.TextGrid", "AH0", [0, 100])
    write(tmp_path / "test/a.TextGrid", "k ae d s ih", [105, 220, 340, 400, 560, 600])
    scores = api.measure_alignment(tmp_path / "ref", tmp_path / "test")
    assert (scores.files, len(scores.missing)) == (1, 1)
    # The paired phones' edges are off by 5 20, 20 40, 40 0 and 0 60 ms.
    assert list(vars(scores.phones).values()) == [8, 23.1, 37.5, 62.5, 87.5]
    assert (scores.words.mean_ms, scores.words.within_10_ms) == (52.5, 50)
    assert scores.phone_f20 == pytest.approx(200 * 3 / 11, abs=0.05)
    assert (scores.substitutions, scores.deletions, scores.insertions) == (25, 0, 25)
    assert api.measure_alignment(tmp_path / "ref", tmp_path / "test", ignore=["IH"]).insertions == 0


def test_frame_scores_worked_by_hand():
    reference = Frames(np.zeros((4, 2)), np.array([100.0, 200, 0, 150]), np.zeros((4, 1)))
    test = Frames(np.ones((4, 2)), np.array([200.0, 200, 90, 0]), np.zeros((4, 1)))
    assert compare_frames(reference, test) == {
        "mcd_db": 6.14,
        "f0_cents": 848.5,
        "voicing_percent": 50,
    }


def test_evaluate_prefers_the_real_voice_to_one_with_a_leaf_for_each_phone(corpus):
    real = api.evaluate(corpus, jobs=1)
    blunt = {
        f"voices.hsmm.mdl_factors.{stream}": 1e6 for stream in ("spectrum", "pitch", "duration")
    }
    with pytest.raises(api.InputError, match=r"out of date \(changed: recipe\)"):
        api.evaluate(corpus, settings=blunt, jobs=1)
    api.train(corpus, settings=blunt, jobs=1)
    worse = api.evaluate(corpus, settings=blunt, jobs=1)
    assert all(real[key] < worse[key] for key in ("mcd_db", "voicing_percent", "duration_ms"))
