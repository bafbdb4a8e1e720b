"""Every release must open whole what an earlier one stored. The speech is espeak-ng's."""

import shutil
from pathlib import Path

import numpy as np
import soundfile

from voicewright import api
from voicewright.corpus.directory import Corpus
from voicewright.corpus.textgrid import read_alignment
from voicewright.dsp.analysis.mfcc import mfcc

FORMAT_1, FORMAT_2 = (Path(__file__).parents[1] / "fixtures" / f"format-{n}" for n in (1, 2))


def test_a_voice_of_format_1_still_says_what_it_said():
    voice = api.load_voice(FORMAT_1 / "hsmm.voice")
    then, now = soundfile.read(FORMAT_1 / "warm-bread.flac")[0], voice.speak("Warm bread.")
    assert len(now) == len(then) and np.abs(mfcc(now) - mfcc(then)).mean() < 0.5
    assert (voice.provenance["speaker"], voice.provenance["credit"]) == ("reader", "espeak-ng")


def test_a_corpus_of_format_1_opens_whole_and_builds(tmp_path):
    root = shutil.copytree(FORMAT_1 / "corpus", tmp_path / "corpus")
    first, second = Corpus(root).takes()
    assert (first.text, first.tags) == (
        "The baker sold warm bread before sunrise.",
        {"style": "plain"},
    )
    assert (root / second.earlier[0]["audio"]).is_file()
    result = api.build(root, voice="small", jobs=1)
    assert result.utterances == 2 and not any(stage.left_out for stage in result.stages)
    grids = [read_alignment(root / f"alignments/reader/{name}.TextGrid") for name in ("s00", "s01")]
    assert "AE1" in [phone.label for phone in grids[0].phones]
    assert grids[1].words[1].label == "ganders"


def test_a_units_voice_of_format_2_keeps_its_language_domain_and_sound():
    voice = api.load_voice(FORMAT_2 / "units.voice")
    text = voice.prompt_text("dinner", {"who": "nonno"})
    assert (text, voice.provenance["corpus"]) == ("Come cena nonno.", "094655fbfc6c")
    then, now = soundfile.read(FORMAT_2 / "come-cena-nonno.flac")[0], voice.speak(text, strict=True)
    assert len(now) == len(then) and np.abs(mfcc(now) - mfcc(then)).mean() < 0.5
    assert " ".join(unit.phone for unit in voice.units(text)[::2]) == "k o m e tʃ e n a n o n n o"


def test_a_stored_version_is_compared_restored_and_built(tmp_path):
    root = shutil.copytree(FORMAT_2 / "corpus", tmp_path / "corpus")
    (version,) = api.list_versions(root)
    assert (version.name, version.message, version.utterances) == ("first", "Two takes", 2)
    assert [(c.kind, c.name) for c in api.diff_versions(root, "first")] == [("lexicon", "tutu")]
    api.restore_version(root, "first")
    voice = api.load_voice(api.build(root, voice="units", jobs=1).voice)
    assert voice.provenance["corpus"] == version.content == "094655fbfc6c"
    assert voice.prompt_text("dinner", {"who": "mio nonno"}) == "Come cena mio nonno."


def test_a_pooled_voice_of_format_2_keeps_its_variety_and_can_be_mapped_to(tmp_path):
    voice = api.load_voice(base := FORMAT_2 / "pooled.voice")
    then, now = soundfile.read(FORMAT_2 / "warm-bread.flac")[0], voice.speak("Warm bread.")
    assert len(now) == len(then) and np.abs(mfcc(now) - mfcc(then)).mean() < 0.5
    root = shutil.copytree(FORMAT_2 / "corpus", tmp_path / "corpus")
    options = {"base": base, "settings": {"features.coefficients": 25}, "jobs": 1}
    mapped = api.load_voice(api.train(root, voice="cross-variety", **options).voice)
    assert mapped.language == "en-us" and mapped.provenance["mapping"]["constrained_percent"] > 50
    assert [s["role"] for s in mapped.provenance["sources"]] == ["base", "behind the base"]


def test_a_conversational_voice_of_format_3_keeps_its_filled_pause_and_reduction():
    folder = FORMAT_1.with_name("format-3")
    voice, text = api.load_voice(folder / "conversational.voice"), "Uh, bread and tools."
    then, now = soundfile.read(folder / "uh-bread-and-tools.flac")[0], voice.speak(text)
    assert len(now) == len(then) and np.abs(mfcc(now) - mfcc(then)).mean() < 0.5
    assert len(voice.speak(text, reduction=0)) != len(now)
    assert len(voice.speak(text, reduction_method="phones")) > 0


def test_a_neural_voice_of_format_4_still_says_what_it_said():
    folder = FORMAT_1.with_name("format-4")
    voice = api.load_voice(folder / "neural.voice")
    then, now = soundfile.read(folder / "warm-bread.flac")[0], voice.speak("Warm bread.")
    assert len(now) == len(then) and np.abs(mfcc(now) - mfcc(then)).mean() < 0.5
    assert (voice.kind, voice.provenance["credit"]) == ("neural", "espeak-ng")
