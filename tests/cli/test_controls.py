import json
from pathlib import Path

import numpy as np
import pytest
import soundfile
from support import invoke
from textgrid_files import write_alignment

from voicewright import api
from voicewright.corpus.textgrid import Alignment, Interval
from voicewright.dsp.analysis.mfcc import mfcc
from voicewright.dsp.dtw import euclidean_costs, warping_path
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, track_pitch

TEXT = "Seven geese crossed the pond, and the baker sold warm bread."
UNITS = Path(__file__).parents[1] / "fixtures/format-2/units.voice"


@pytest.fixture(scope="module")
def voice(voice_path):
    return api.load_voice(voice_path)


@pytest.fixture(scope="module")
def scots_path(built_scots):
    return built_scots / "voices/hsmm.voice"


def median_hz(samples):
    f0_hz = track_pitch(samples, 16000, ANY_SPEAKER)
    return np.median(f0_hz[f0_hz > 0])


@pytest.mark.parametrize("method", ["frames", "linear", "variance", "interpolation", "wsola"])
def test_every_method_reaches_every_rate_at_the_same_pitch(voice, method):
    normal, controls = voice.speak(TEXT), {"rate_method": method}
    controls |= {"fast": voice} if method == "interpolation" else {}
    assert (voice.speak(TEXT, rate=1, **controls) == normal).all()
    for rate in (0.25, 1.5, 2, 4):
        samples = voice.speak(TEXT, rate=rate, **controls)
        assert len(samples) == pytest.approx(len(normal) / rate, rel=0.01)
        assert rate == 4 or median_hz(samples) == pytest.approx(median_hz(normal), rel=0.06)


def test_a_units_voice_speaks_faster_with_true_timings(tmp_path):
    out, timings, ends = tmp_path / "o.wav", tmp_path / "t.json", []
    for rate in ("1", "200%"):
        invoke("say", UNITS, "Come cena nonno.", "-o", out, "--timings", timings, "--rate", rate)
        ends.append(
            [soundfile.info(out).duration, json.loads(timings.read_text())["units"][-1]["end_s"]]
        )
    assert np.divide(*ends) == pytest.approx([2, 2], rel=0.01)


def test_the_ends_are_the_voices_and_distance_falls_between(voice, scots_path):
    scots = api.load_voice(scots_path)
    steps = [voice.speak(TEXT, towards=scots, strength=n / 5) for n in range(6)]
    assert (steps[0] == voice.speak(TEXT)).all() and (steps[5] == scots.speak(TEXT)).all()
    lengths = [len(samples) for samples in steps]
    assert lengths == pytest.approx(np.linspace(lengths[0], lengths[5], 6), abs=80)
    costs = [euclidean_costs(mfcc(samples), mfcc(steps[5])) for samples in steps]
    distances = [table[tuple(warping_path(table).T)].mean() for table in costs]
    assert distances == sorted(distances, reverse=True)
    fast = voice.speak(TEXT, towards=scots, strength=0.4, rate=2, expanded=True)
    assert len(fast) == pytest.approx(lengths[2] / 2, rel=0.01)


def test_a_listed_word_switches_just_above_a_half(voice, tmp_path):
    (pairs := tmp_path / "pairs.txt").write_text("yes, certainly sir\n")
    below, above = (
        voice.speak("Yes.", towards=voice, strength=s, switches=pairs) for s in (0.5, 0.51)
    )
    assert len(below) == pytest.approx(len(voice.speak("Yes.")), abs=80)
    assert len(above) == pytest.approx(len(voice.speak("Certainly sir.")), abs=80)


def test_each_line_takes_its_own_line_of_the_other_text(voice_path, voice, tmp_path):
    options = ["--towards", voice_path, "--strength", 1, "--out-dir", tmp_path]
    result = invoke(
        "say", voice_path, "No.\nYes.", *options, "--towards-text", "Never again.\nAye."
    )
    assert result.returncode == 0
    assert soundfile.info(tmp_path / "0001.wav").frames == len(voice.speak("Never again."))
    result = invoke("say", voice_path, "No.\nYes.", *options, "--towards-text", "Aye.")
    assert result.returncode == 1 and "a line for each" in result.err


def test_what_cannot_be_combined_is_named(voice, scots_path, tmp_path):
    for controls, message in [
        ({"towards": UNITS, "strength": 0.5}, "is of kind units"),
        ({"towards": voice, "strength": float("nan")}, "from 0"),
        ({"towards": voice, "strength": 0.5, "towards_text": "One. Two."}, "sentences: 1 and 2"),
        ({"strength": 0.5}, "need --towards"),
        ({"rate": 4.1}, "out of range"),
        ({"rate_method": "quick"}, "not a rate method"),
        ({"rate_method": "interpolation"}, "go together"),
        ({"fast": scots_path}, "language is en-gb-scotland, not en-us"),
    ]:
        with pytest.raises(api.InputError, match=message):
            voice.write("Hello.", tmp_path / "o.wav", **controls)
    with pytest.raises(api.InputError, match="the rate method linear needs kind hsmm"):
        api.load_voice(UNITS).speak("Come.", rate=2, rate_method="linear")
    with pytest.raises(TypeError, match="speed"):
        voice.speak("Hello.", speed=2)
    assert not (tmp_path / "o.wav").exists()


def test_the_fast_speech_diagnostic_by_hand(tmp_path):
    def write(name, labels, seconds):
        edges = np.cumsum([0.1, *seconds]).round(3).tolist()
        phones = tuple(map(Interval, edges, edges[1:], labels))
        words = (Interval(edges[0], edges[-1], "word"),)
        write_alignment(tmp_path / name, Alignment(words, phones, edges[-1] + 0.1))

    # 16 phones in 1.6 s. The fast reading drops the M, says N for the S, and lasts 0.94 s.
    write("normal.TextGrid", ["T", "AA1"] * 7 + ["S", "M"], [0.1] * 16)
    write("fast.TextGrid", ["T", "AA1"] * 7 + ["N"], [0.08, 0.05] * 7 + [0.03])
    result = invoke(
        "measure", "fast-speech", "normal.TextGrid", "fast.TextGrid", "--json", cwd=tmp_path
    )
    scores = json.loads(result.out)
    assert (scores["phone_error_rate"], scores["deletions"]) == (12.5, 6.2)
    assert (scores["normal_syllables_per_s"], scores["fast_syllables_per_s"]) == pytest.approx(
        (7 / 1.6, 7 / 0.94), abs=0.006
    )
    assert scores["compression"] == {"vowel": 2, "stop": 1.25}
