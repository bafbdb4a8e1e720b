import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from support import invoke, spoken

from voicewright import api
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, track_pitch
from voicewright.dsp.vocoder.parameters import FrameSpec
from voicewright.dsp.vocoder.world import analyse
from voicewright.measure import distortion, predictors

FIXTURES = Path(__file__).parents[2] / "fixtures"


def scores_of(*arguments, **options):
    result = invoke("evaluate", *arguments, "--json", **options)
    assert result.returncode == 0, result.err
    return json.loads(result.out)


def test_a_build_that_holds_nothing_out_says_so_and_its_remedy_works(corpus):
    path = corpus / "corpus.yaml"
    path.write_text(
        path.read_text().replace("percent: 15", "percent: 0.01").replace("s: 2", "s: 1")
    )
    remark = invoke("build", corpus).err
    assert "`evaluate` will have none to score" in remark
    count, line = re.search(r"To hold out (\d+), write `(.*?)`", remark).groups()
    assert line in invoke("evaluate", corpus).err
    path.write_text(path.read_text().replace("held_out_percent: 0.01", line))
    assert "will have none" not in invoke("build", corpus).err
    assert scores_of(corpus)["held_out"] == int(count) >= 2


def test_a_voice_file_is_scored_wherever_it_lies(corpus, tmp_path):
    scores, own = scores_of(corpus), corpus / "voices/hsmm.voice"
    copy = shutil.copy(own, tmp_path / "released.voice")
    assert scores_of(own) == scores_of(corpus, "--voice", copy) == scores
    assert scores_of(copy, cwd=corpus) == scores
    assert scores_of(copy, "--against", own)["old_mcd_db"] == scores["mcd_db"]
    assert f"{copy} fails" in invoke("evaluate", corpus, "--voice", copy, "--max", "mcd=1").err
    assert "evaluate CORPUS --voice" in invoke("evaluate", copy, cwd=tmp_path).err
    assert "not a corpus" not in invoke("evaluate", "missing.voice", cwd=tmp_path).err


def test_voices_in_no_corpus_are_compared_on_given_sentences(voice_path, tmp_path, monkeypatch):
    heard = iter(["warm bread", "warm red"])
    monkeypatch.setattr(predictors, "load_recogniser", lambda: lambda _samples: next(heard))
    monkeypatch.chdir(tmp_path)
    copy = shutil.copy(voice_path, tmp_path / "a.voice")
    scores = api.evaluate(copy, against=copy, sentences=["Warm bread."], word_errors=True)
    assert scores == {"word_errors_percent": 0, "old_word_errors_percent": 50}


def test_voices_at_two_rates_are_compared_in_the_band_that_both_have(corpus, tmp_path):
    narrow = shutil.copy(corpus / "voices/hsmm.voice", tmp_path / "narrow.voice")
    wider = ["--set", "features.sample_rate_hz=22050"]
    assert invoke("build", corpus, *wider).returncode == 0
    result = invoke("evaluate", corpus, *wider, "--against", narrow, "--tolerance=99", "--json")
    assert result.returncode == 0 and "up to 7200 Hz" in result.err
    # Both learned from the same speech, so neither rate may be much favoured.
    scores = json.loads(result.out)
    assert scores["mcd_db"] == pytest.approx(scores["old_mcd_db"], rel=0.05)


def test_one_recording_at_two_rates_has_next_to_no_distortion():
    audio, specs = spoken()[0][0], [FrameSpec(16000, 40, 0.41), FrameSpec(24000, 50, 0.47)]
    f0_hz, shared = track_pitch(*audio, ANY_SPEAKER), distortion.common_spec(specs)
    pair = (
        distortion._convert(analyse(audio.resample(own.rate_hz).samples, f0_hz, own), own, shared)
        for own in specs
    )
    voiced = np.flatnonzero(f0_hz)
    assert distortion.compare_frames(*(frames[voiced] for frames in pair))["mcd_db"] < 0.3
    assert distortion.common_spec(specs[:1] * 2) == specs[0]


def test_a_voice_of_another_kind_is_compared_and_one_of_another_language_is_not(corpus):
    alone = scores_of(corpus)
    scores = scores_of(corpus, "--against", FIXTURES / "released/corpus/voices/units.voice")
    assert "duration_ms" not in scores and alone["mcd_db"] < scores["old_mcd_db"]
    result = invoke("evaluate", corpus, "--against", FIXTURES / "format-2/units.voice")
    assert result.returncode == 1 and "its language is" in result.err
