"""The speakers are variants of espeak-ng's voice, and the varieties its accents."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile
import soxr
from support import SENTENCES, counts, invoke, run, write_speech

from voicewright import api
from voicewright.core.work import serial_map
from voicewright.corpus.directory import Corpus
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, track_pitch
from voicewright.measure.distortion import score_generated_frames
from voicewright.pipeline.inputs.split import locate_files
from voicewright.text.labels.context import VARIETY
from voicewright.train.data.examples import is_held_out
from voicewright.train.data.training_set import load_examples
from voicewright.voice.voicefile import read_voice, write_voice

FIXTURES = Path(__file__).parents[1] / "fixtures"
EARLY, EARLY_FEATURES = FIXTURES / "format-1/hsmm.voice", {"features.coefficients": 25}
QUICK = "trees: 1, clusterings: 1, monophone_passes: 1"
RECIPES = ("si-dd", "si-sn", "si-sdn", "si-sdnc", "dhn")


def median_hz(path):
    samples = api.load_voice(path).speak("Seven geese may roam all morning.")
    f0_hz = track_pitch(samples, 16000, ANY_SPEAKER)
    return np.median(f0_hz[f0_hz > 0])


def recorded_hz(root, speaker="*"):
    f0_hz = np.concatenate([np.load(p)["f0_hz"] for p in root.glob(f"features/{speaker}/*.npz")])
    return np.median(f0_hz[f0_hz > 0])


def write_settings(root, *lines):
    with (root / "corpus.yaml").open("a") as file:
        file.write("".join(f"{line}\n" for line in lines))


@pytest.fixture(scope="module")
def her_source(tmp_path_factory):
    return write_speech(tmp_path_factory.mktemp("her") / "source", language="en-us+f3")


@pytest.fixture(scope="module")
def adapted(tmp_path_factory, her_source, voice_path):
    root = tmp_path_factory.mktemp("adapted") / "her"
    api.init(root)
    write_settings(root, "held_out_percent: 15")
    api.build(root, source=her_source, base=voice_path, jobs=1)
    return root


@pytest.fixture(scope="module")
def pooled(tmp_path_factory, source, adapted, built_scots):
    """`us` has two speakers, and pools `scots`, where `her` speaks another accent."""
    folder = tmp_path_factory.mktemp("pooled")
    # The copies bring her features with them. The settings of `us` have the held-out share.
    us = shutil.copytree(adapted, folder / "us")
    scots = shutil.copytree(built_scots, folder / "scots")
    recipes = (f"  {name}: {{corpora: [../scots], {QUICK}}}" for name in ("average", *RECIPES))
    write_settings(us, "voices:", *recipes)
    settings = (scots / "corpus.yaml").read_text()
    (scots / "corpus.yaml").write_text(settings.replace('credit: ""', "credit: A Scot"))
    api.ingest(us, source, speaker="him", jobs=1)
    api.train(us, voice="average", jobs=1)
    return us


def held_out_scores(voice, root, speaker="her"):
    corpus = Corpus(root)
    takes = [t for t in corpus.takes() if t.speaker == speaker and is_held_out(t, 15)]
    recipe = corpus.settings.recipe("hsmm")
    examples = load_examples(locate_files(corpus, takes), corpus.front_end, recipe, serial_map)
    return score_generated_frames(read_voice(voice), examples)


def test_an_adapted_voice_has_the_speakers_pitch_and_spectrum(adapted, voice_path):
    path = adapted / "voices/hsmm.voice"
    assert median_hz(voice_path) < 0.7 * recorded_hz(adapted)
    assert median_hz(path) == pytest.approx(recorded_hz(adapted), rel=0.08)
    # It needs no --base to be scored.
    scores = api.evaluate(adapted, jobs=1)
    assert scores["mcd_db"] < held_out_scores(voice_path, adapted)["mcd_db"] - 2


@pytest.mark.usefixtures("unlimited_threads")
def test_a_base_counts_by_content_and_jobs_change_no_byte(adapted, voice_path, tmp_path):
    root, base = shutil.copytree(adapted, tmp_path / "c"), shutil.copy(voice_path, tmp_path / "b")
    assert api.status(root, base=base).up_to_date
    assert counts(api.build(root, base=base, jobs=1))["train"] == (0, 1)
    write_voice(tmp_path / "other", replace(read_voice(base), habits={}, provenance={}))
    other = api.status(root, base=tmp_path / "other")
    assert other.stages[-1].reasons[0].reason == "changed: base"
    (root / "voices/hsmm.voice").unlink()
    assert run("train", root, "--base", "b", "--jobs", 2, cwd=tmp_path).returncode == 0
    assert (root / "voices/hsmm.voice").read_bytes() == (adapted / "voices/hsmm.voice").read_bytes()
    retrained = invoke("train", root, "--set", "voices.hsmm.trees=1")
    assert "was adapted from a base, and now" in retrained.err


@pytest.mark.parametrize("transform", ["mllr", "cmllr"])
def test_one_sentence_at_a_higher_rate_adapts_a_voice_of_format_1(transform, her_source, tmp_path):
    (source := tmp_path / "in").mkdir()
    samples = soxr.resample(soundfile.read(her_source / "s00.wav")[0], 16000, 44100)
    soundfile.write(source / "a.wav", samples, 44100)
    (source / "a.txt").write_text(SENTENCES[0])
    settings = {"voices.hsmm.adaptation.transform": transform, **EARLY_FEATURES}
    path = api.build(tmp_path / "c", source=source, base=EARLY, settings=settings, jobs=1).voice
    voice = api.load_voice(path)
    assert (voice.rate_hz, voice.provenance["sources"][0]["credit"]) == (16000, "espeak-ng")
    assert median_hz(path) == pytest.approx(recorded_hz(tmp_path / "c"), rel=0.15)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"base": FIXTURES / "format-2/units.voice"}, "is of kind units, and a base needs"),
        ({"settings": {"features.sample_rate_hz": 22050}}, "sample rate is 16000, not 22050"),
        ({"settings": {"features.coefficients": 40}}, "number of coefficients is 60, not 40"),
        ({"base": "nowhere.voice"}, "no such voice file"),
        ({"voice": "units"}, "--base is for kind hsmm"),
        ({"voice": "cross-variety", "base": None}, "Give that one with --base"),
        ({"voice": "cross-variety", "base": EARLY, "settings": EARLY_FEATURES}, "Build it again"),
    ],
)
def test_what_cannot_be_combined_is_named(corpus, voice_path, options, message):
    with pytest.raises(api.InputError, match=message):
        api.train(corpus, **{"base": voice_path, "jobs": 1, **options})


def test_a_base_is_never_written_over(corpus):
    with pytest.raises(api.InputError, match="would be written over"):
        api.train(corpus, base=corpus / "voices/hsmm.voice", jobs=1)


def test_only_durations_learn_from_fast_readings(source, voice_path, tmp_path):
    fast = shutil.copytree(source, tmp_path / "fast")
    for path in source.glob("*.wav"):
        api.convert(path, fast / path.name, rate=1.4, rate_method="wsola")
    path = api.build(
        tmp_path / "c", source=fast, voice="fast-durations", base=voice_path, jobs=1
    ).voice
    normal, faster = read_voice(voice_path), read_voice(path)
    for name in ("spectrum", "pitch", "aperiodicity"):
        assert (normal.model.gaussians[name].means == faster.model.gaussians[name].means).all()
    lengths = [
        len(api.load_voice(p).speak(SENTENCES[7])) - 0.35 * 16000 for p in (voice_path, path)
    ]
    assert lengths[0] / lengths[1] == pytest.approx(1.4, rel=0.08)


def test_an_average_lies_between_its_speakers_and_credits_them(pooled):
    path = pooled / "voices/average.voice"
    assert 1.15 * recorded_hz(pooled, "him") < median_hz(path) < recorded_hz(pooled, "her") / 1.1
    assert [s["credit"] for s in api.load_voice(path).provenance["sources"]] == ["A Scot"]
    assert api.evaluate(pooled, voice="average", jobs=1)["held_out"] > 0


def test_speaker_adaptive_training_takes_the_speakers_out_of_the_variances(pooled, tmp_path):
    root = shutil.copytree(pooled.parent, tmp_path / "both") / "us"
    plain = api.train(root, voice="average", settings={"voices.average.normalise": "none"}, jobs=1)
    normalised, mixed = (
        np.median(read_voice(path).model.gaussians["pitch"].variances[:, 0])
        for path in (pooled / "voices/average.voice", plain.voice)
    )
    assert normalised < mixed / 4


def test_a_change_to_a_pooled_corpus_is_noticed_and_analysed(pooled, tmp_path):
    root = shutil.copytree(pooled.parent, tmp_path / "both") / "us"
    assert api.status(root, voice="average").up_to_date
    (root / "../scots/lexicon.txt").write_text("baker b ˈi k ə\n")
    reason = api.status(root, voice="average").stages[-1].reasons[0].reason
    assert reason == "it follows the corpus ../scots"
    assert counts(api.train(root, voice="average", jobs=1))["train"] == (1, 0)
    with pytest.raises(api.InputError, match=r"pools \.\./gone, which is not a corpus"):
        api.train(root, voice="average", settings={"voices.average.corpora": "[../gone]"})


@pytest.mark.parametrize("recipe", RECIPES)
def test_each_recipe_ends_at_the_speaker(pooled, recipe):
    path = api.train(pooled, voice=recipe, speaker="her", jobs=1).voice
    assert median_hz(path) == pytest.approx(recorded_hz(pooled, "her"), rel=0.08)
    average = held_out_scores(pooled / "voices/average.voice", pooled)
    assert api.evaluate(pooled, voice=recipe, jobs=1)["mcd_db"] < average["mcd_db"] - 0.5
    asks = any(question.field == VARIETY for question in read_voice(path).model.questions)
    assert asks == (recipe == "si-sdnc")


@pytest.mark.parametrize("rule", ["data", "structural", "common-phone"])
def test_a_speaker_gets_a_variety_that_she_never_recorded(pooled, voice_path, rule):
    settings = {"voices.cross-variety.mapping.rule": rule}
    settings |= {"voices.cross-variety.mapping.structure_weight": 0.9}
    scots = pooled.parent / "scots"
    path = api.train(scots, voice="cross-variety", base=voice_path, settings=settings, jobs=1).voice
    voice = api.load_voice(path)
    assert voice.language == "en-us"
    assert (voice.provenance["mapping"]["violating_percent"] == 0) == (rule == "common-phone")
    mapped, unmapped = (held_out_scores(p, pooled) for p in (path, voice_path))
    assert mapped["mcd_db"] < unmapped["mcd_db"] - 1.5
    assert mapped["f0_cents"] < unmapped["f0_cents"] / 3
    with pytest.raises(api.InputError, match="speaks en-us, and the recordings are in en-gb"):
        api.evaluate(scots, voice="cross-variety", settings=settings, jobs=1)


def test_accent_reduction_keeps_the_speaker_and_reports_leaves_that_stay(
    adapted, voice_path, tmp_path
):
    root = shutil.copytree(adapted, tmp_path / "c")
    path = api.train(root, voice="accent-reduced", base=voice_path, jobs=1).voice
    assert median_hz(path) == pytest.approx(recorded_hz(adapted), rel=0.08)
    assert 0 < api.load_voice(path).provenance["mapping"]["to_itself_percent"] < 100
