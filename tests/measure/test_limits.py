import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import run

from voicewright import api
from voicewright.measure.limits import check_limits

TOOL = Path(__file__).parents[2] / "tools" / "build_references.py"


@pytest.mark.parametrize(
    ("scores", "maxima", "minima", "n_broken"),
    [
        ({"mcd_db": 6.5}, {"mcd_db": 6.5}, {}, 0),
        ({"mcd_db": 6.51}, {"mcd_db": 6.5}, {}, 1),
        ({"opinion": 3.7}, {}, {"opinion": 3.8}, 1),
        ({"f0_cents": None}, {"f0_cents": 999}, {}, 1),
        ({"mcd_db": 5.1, "old_mcd_db": 5.0, "opinion": 4.5, "old_opinion": 4.0}, {}, {}, 0),
        ({"mcd_db": 5.11, "old_mcd_db": 5.0, "opinion": 3.9, "old_opinion": 4.0}, {}, {}, 2),
    ],
)
def test_limits_worked_by_hand(scores, maxima, minima, n_broken):
    assert len(list(check_limits(scores, maxima, minima, 2.0))) == n_broken


def test_a_passed_limit_fails_and_still_prints_the_scores(corpus):
    mcd_db = api.evaluate(corpus, maxima={"mcd": 99}, jobs=1)["mcd_db"]
    result = run("evaluate", corpus, "--max", f"mcd={mcd_db - 0.01}", "--json")
    assert result.returncode == 1 and f"mcd_db is {mcd_db:g}, over its limit" in result.err
    assert json.loads(result.out)["mcd_db"] == mcd_db
    assert "Did you mean `mcd`" in run("evaluate", corpus, "--max", "mdc=1").err
    assert run("evaluate", corpus, "--max", "mcd=nan").returncode == 2


def test_an_oversmoothed_voice_fails_against_the_old_one_but_not_the_other_way(corpus, tmp_path):
    good, settings = shutil.copy(corpus / "voices/hsmm.voice", tmp_path / "good.voice"), {}
    settings["voices.hsmm.smoothing_frames"] = 5000
    poor = shutil.copy(api.train(corpus, settings=settings, jobs=1).voice, tmp_path / "poor.voice")
    with pytest.raises(api.LimitError, match=r"mcd_db is .* worse than the old"):
        api.evaluate(corpus, against=good, settings=settings, jobs=1)
    api.train(corpus, jobs=1)
    scores = api.evaluate(corpus, against=poor, tolerance_percent=10, jobs=1)
    assert scores["mcd_db"] < scores["old_mcd_db"]


def test_a_reference_voice_that_passes_its_stored_limit_fails(source, tmp_path):
    recipe = (
        "source: source\nvoice: hsmm\ncorpus: {held_out_percent: 15, voices: {hsmm: {trees: 1}}}\n"
    )
    (tmp_path / "strict.yaml").write_text(recipe + "max: {mcd: 1}")
    places = ["--recipes", tmp_path, "--data", source.parent, "--work", tmp_path / "work"]
    result = subprocess.run([sys.executable, TOOL, *places], capture_output=True, check=False)
    assert result.returncode == 1 and b"over its limit of 1." in result.stderr
