"""What a newcomer meets: the shipped voice and script, `info` and `advise`."""

import json
import shutil

import numpy as np
import pytest
import soundfile
from support import invoke

from voicewright import api
from voicewright.configs.yamlfile import SHIPPED
from voicewright.corpus.directory import Corpus
from voicewright.corpus.script import read_script
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, track_pitch
from voicewright.pipeline.studio.session import Studio


def test_the_shipped_voice_speaks_unless_a_file_has_its_name(voice_path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert invoke("say", "default", "Hello there.", "-o", "a.wav").returncode == 0
    samples, rate_hz = soundfile.read("a.wav")
    assert rate_hz >= 22050 and 0.7 < len(samples) / rate_hz < 2 and samples.std() > 0.02
    assert api.export("default", "module", to="speech-dispatcher") == 3
    shutil.copyfile(voice_path, "default")
    assert api.load_voice("default").kind == "hsmm"


def test_the_shipped_models_fit_in_30_megabytes():
    models = [*SHIPPED.glob("*.voice"), *SHIPPED.glob("*.model")]
    assert len(models) == 6 and sum(path.stat().st_size for path in models) < 30e6


def test_a_sentence_has_one_lively_tune_wherever_it_stands():
    voice, text = api.load_voice("default"), "The yellow moon was low over the rolling hills."
    alone, (_, second) = voice.speak(text), voice.stream(f"Look at that. {text}")
    np.testing.assert_array_equal(alone, second)
    f0_hz = track_pitch(alone, voice.rate_hz, ANY_SPEAKER)
    assert 2 < np.ptp(np.percentile(12 * np.log2(f0_hz[f0_hz > 0]), [10, 90])) < 16


def test_info_gives_what_a_voice_is_and_takes(voice_path):
    shipped, own = (json.loads(invoke("info", v, "--json").out) for v in ("default", voice_path))
    assert (shipped["language"], shipped["kind"], own["kind"]) == ("en-us", "neural", "hsmm")
    assert shipped["licence"] and shipped["sources"][0]["role"] == "base"
    assert own["speech_seconds"] == api.load_voice(voice_path).provenance["seconds"]
    assert set(own["controls"]) - set(shipped["controls"]) == {"--fast"}
    assert "Licence:  not stated" in invoke("info", voice_path).out


def test_an_empty_english_corpus_gets_five_minutes_to_read(tmp_path):
    api.init(root := tmp_path / "me")
    corpus = Corpus(root)
    prompts = list(Studio(corpus, None, None).prompts.values())
    assert prompts == read_script(root / "script.txt")
    said = [own for p in prompts for own in corpus.front_end.utterances(p.text)]
    assert sum(len(list(own.phones())) for own in said) / 660 == pytest.approx(5, abs=0.5)
    assert len({phone for own in said for phone in own.phones()}) >= 42


def test_another_language_is_told_how_to_get_a_script(tmp_path):
    api.init(tmp_path, language="nl")
    with pytest.raises(api.InputError, match=r"voicewright select TEXT --top-up .* --minutes 5"):
        Studio(Corpus(tmp_path), None, None)


def test_advice_names_a_wrong_take_and_new_lines(corpus, tmp_path):
    rows = [json.loads(line) for line in (corpus / "utterances.jsonl").read_text().splitlines()]
    rows[3]["text"] = wrong = "My glasses should be on the shelf above the bed."
    (corpus / "utterances.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    advice = api.advise(corpus, output=tmp_path / "more.txt", jobs=1)
    assert advice.helps and advice.answer.startswith("Yes.")
    assert advice.again[0][0] == f"reader/{rows[3]['id']}"
    assert advice.minutes == pytest.approx(sum(row["seconds"] for row in rows) / 60, abs=0.3)
    assert list(advice.prompts) == read_script(tmp_path / "more.txt")
    assert len(advice.prompts) > 50 and wrong not in [prompt.text for prompt in advice.prompts]
    (pool := tmp_path / "pool.txt").write_text(f"{rows[0]['text']}\n")
    assert "give some long text" in invoke("advise", corpus, pool, "--jobs", "1").out


def test_a_plain_build_names_the_better_kind(corpus):
    assert "--voice neural" in invoke("build", corpus, "--jobs", "1").out
    assert "--voice neural" not in invoke("build", corpus, "--voice", "hsmm", "--jobs", "1").out
