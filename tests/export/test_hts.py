import json
import re
import shutil
import subprocess
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import soundfile
from support import SENTENCES, run

from voicewright import api
from voicewright.dsp.level import active_level_db
from voicewright.dsp.vocoder.parameters import FrameSpec
from voicewright.export.hts.streams import pulse_filters
from voicewright.text.frontend import FrontEnd
from voicewright.text.labels.context import FIELDS, PHONE_FIELDS, Contexts, extract_contexts
from voicewright.text.labels.htsquestions import VoiceLabels
from voicewright.text.labels.questions import (
    Question,
    answer_questions,
    context_fields,
    make_questions,
)
from voicewright.text.language.loader import load_language
from voicewright.text.phones import PAUSE, phone_from_ipa
from voicewright.voice.hsmm.model import DURATION, N_STATES
from voicewright.voice.voicefile import read_voice

FIXTURES = Path(__file__).parents[1] / "fixtures"
TWO_SETS = FIXTURES / "format-1/hsmm.voice"
TEXT = "Did the judge, in his yellow boat, measure five thin geese?"
VOICES = {
    "format-1/hsmm.voice": TEXT,
    "format-1-af/hsmm.voice": "Gaan ons nog, of lag jy?",
    "format-2/pooled.voice": TEXT,
    "format-3/conversational.voice": TEXT,
}
needs_engine = pytest.mark.skipif(
    not shutil.which("hts_engine"), reason="hts_engine is not installed (Debian's htsengine)"
)


class Spoken(NamedTuple):
    state_frames: np.ndarray
    cepstra: np.ndarray
    log_f0: np.ndarray
    samples: np.ndarray


def run_engine(voices, labels, *options):
    folder = labels.parent
    outputs = [word for kind in "tmfw" for word in (f"-o{kind}", folder / kind)]
    models = [word for path in voices for word in ("-m", path)]
    done = subprocess.run(["hts_engine", *models, *outputs, *options, labels], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    lengths = re.findall(r"^ +Length +-> +(\d+)\(frames\)", (folder / "t").read_text(), re.M)
    log_f0 = np.fromfile(folder / "f", np.float32)
    cepstra = np.fromfile(folder / "m", np.float32).reshape(len(log_f0), -1)
    return Spoken(np.array(lengths, int), cepstra, log_f0, soundfile.read(folder / "w")[0])


def export_voice_and_labels(path, text, folder):
    api.export(path, folder / "voice", to="htsvoice")
    api.export(path, folder / "labels", to="htslabels", text=text)
    return sorted(folder.glob("voice/*.htsvoice")), folder / "labels/0001.lab"


@needs_engine
@pytest.mark.parametrize("name", VOICES)
def test_the_engine_makes_our_durations_pitch_and_cepstra(name, tmp_path):
    heard = run_engine(*export_voice_and_labels(FIXTURES / name, VOICES[name], tmp_path))
    voice = read_voice(FIXTURES / name)
    contexts = extract_contexts(list(voice.front_end.utterances(VOICES[name])))
    plan = voice.sequence(contexts)
    # The engine rounds each state by itself. It also averages pauses after we clip them.
    gaps = np.abs(heard.state_frames - np.maximum(plan.frames, 1))
    assert gaps[plan.is_speech].max() <= 0.501 and gaps.max() < 3

    ours = voice.generate(replace(plan, frames=heard.state_frames), voice.gv)
    is_voiced = ours.f0_hz > 0
    np.testing.assert_array_equal(heard.log_f0 > 0, is_voiced)
    np.testing.assert_allclose(np.exp(heard.log_f0[is_voiced]), ours.f0_hz[is_voiced], rtol=1e-3)
    errors = heard.cepstra - ours.cepstra
    errors[:, 0] -= np.median(errors[:, 0])
    # We fade the gv out at a pause, where the engine smooths over a step.
    is_speech = np.repeat(plan.is_speech, heard.state_frames)
    is_inner = np.convolve(~is_speech, np.ones(61), "same") == 0
    assert is_inner.sum() > 50 and np.abs(errors[is_inner]).max() < 0.02
    assert np.abs(errors[:5]).mean() < 0.01
    assert active_level_db(heard.samples, voice.spec.rate_hz) == pytest.approx(-26, abs=4)
    assert np.abs(heard.samples).max() < 0.95


@needs_engine
def test_with_vp_the_labels_give_our_own_timing_over_several_sentences(tmp_path):
    text = " ".join(SENTENCES[:2])
    heard = run_engine(*export_voice_and_labels(TWO_SETS, text, tmp_path), "-vp")
    assert len(heard.samples) == pytest.approx(len(api.load_voice(TWO_SETS).speak(text)), abs=160)


@needs_engine
def test_one_file_speaks_the_sample_as_the_first_set_of_trees(tmp_path):
    api.export(TWO_SETS, tmp_path / "all", to="htsvoice")
    result = run("export", TWO_SETS, tmp_path / "my voice.htsvoice", "--to", "htsvoice", "--json")
    assert json.loads(result.out) == {"files": 1} and "2 sets" in result.err
    heard = run_engine([tmp_path / "my voice.htsvoice"], tmp_path / "all/sample.lab")
    voice = read_voice(TWO_SETS)
    contexts = extract_contexts(list(voice.front_end.utterances("1 2 3 4 5, 6 7 8 9 10.")))
    means, is_speech = (
        voice.model.first_set().states(contexts)[DURATION].means,
        ~contexts.is_pause(),
    )
    found = heard.state_frames.reshape(-1, N_STATES)
    np.testing.assert_array_equal(found[is_speech], np.floor(means + 0.5)[is_speech])


@pytest.mark.parametrize("code", ["en-us", "af", "de"])
def test_patterns_answer_every_question_as_the_contexts_do(code):
    """Afrikaans and German have a phone whose name is that of an absent one."""
    front_end, rng = FrontEnd(load_language(code)), np.random.default_rng(0)
    found = extract_contexts(
        list(front_end.utterances("Ach, who sang? Gaan 21 nach! Dach gig, lag?"))
    )
    values = found.values.copy()
    syntax = [FIELDS.index(f) for f in FIELDS[FIELDS.index("filled_pause") :]]
    values[:, syntax] = rng.integers(-1, 12, (len(values), len(syntax)))
    contexts = Contexts(found.phones, values)
    questions = make_questions(contexts, FIELDS)
    labelling = VoiceLabels(questions, contexts.phones, front_end.language)
    labels = labelling.labels(contexts)
    for question, expected in zip(questions, answer_questions(questions, contexts).T, strict=True):
        patterns = labelling.patterns(question)
        matches = [any(fnmatchcase(label, own) for own in patterns) for label in labels]
        assert matches == expected.tolist(), question


def test_the_longest_label_fits_the_engines_buffer():
    fields = context_fields("categorical", ["constituency", "dependency"], marks_style=True)
    questions = [Question(field, "==", 0) for field in fields if field not in PHONE_FIELDS]
    values = np.full((1, len(FIELDS)), 9999)
    named = [n for n, f in enumerate(FIELDS) if f in PHONE_FIELDS or re.match("word_cl|.*_end", f)]
    values[:, named] = 0
    labelling = VoiceLabels(questions, [], load_language("en-us"))
    assert len(labelling.labels(Contexts((PAUSE,), values))[0]) < 1024


def test_a_phone_that_the_voice_never_met_is_written_as_the_nearest():
    labelling = VoiceLabels([], map(phone_from_ipa, "as"), load_language("de"))
    values = np.where(np.array([FIELDS]) == "phone", 0, -1)
    assert labelling.labels(Contexts((phone_from_ipa("z"),), values))[0].startswith("x^x-s+x=x@")


def test_the_filter_keeps_the_ratio_of_noise_to_pulse():
    taps = pulse_filters(np.array([[-12.0]]), FrameSpec(16000, 25, 0.42))[0]
    pulse = np.abs(np.fft.rfft(taps, 160))
    # At 3 kHz noise has 10 ** -0.6 of the amplitude, and at 5 kHz 10 ** -0.36.
    noise = np.array([0.251, 0.437])
    ratios = (1 - pulse[[30, 50]]) / pulse[[30, 50]]
    np.testing.assert_allclose(ratios, noise / np.sqrt(1 - noise**2), rtol=0.1)
    assert pulse[0] == pytest.approx(1, abs=0.01)
    np.testing.assert_allclose(taps, taps[::-1], atol=1e-12)


def test_labels_are_numbered_by_line(tmp_path):
    text = b"\xef\xbb\xbfBread.\r\n\r\n...\r\nWarm bread.\r\n"
    result = run("export", TWO_SETS, tmp_path / "out", "--to", "htslabels", "-f", "-", stdin=text)
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["0001.lab", "0004.lab"]
    assert "Line 3 has no word" in result.err
    rows = [line.split() for line in (tmp_path / "out/0001.lab").read_text().splitlines()]
    assert [re.search(r"-(\w+)\+", row[2])[1] for row in rows] == [
        "pau",
        "b",
        "r",
        "eh",
        "d",
        "pau",
    ]
    assert rows[0][:2] == ["0", "1000000"]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("format-2/units.voice", {"to": "htsvoice"}, "of kind units.*needs kind hsmm"),
        ("format-2/units.voice", {"to": "htslabels", "text": "a"}, "needs kind hsmm"),
        ("format-1/hsmm.voice", {"to": "hts"}, "needs a corpus's folder"),
        ("format-1/hsmm.voice", {"to": "htsvoices"}, "not a format for a voice.*htsvoice"),
        ("format-1/hsmm.voice", {"to": "htslabels"}, "needs a text"),
        ("format-1/hsmm.voice", {"to": "htslabels", "text": "?"}, "no word to say"),
        ("format-1/hsmm.voice", {"to": "htsvoice", "text": "a"}, "Only --to htslabels"),
        ("format-1/hsmm.voice", {"to": "htsvoice", "speaker": "a"}, "for a corpus"),
        ("format-1/corpus", {"to": "speech-dispatcher"}, "no such voice file"),
        ("format-1/warm-bread.flac", {"to": "speech-dispatcher"}, "not a voice"),
    ],
)
def test_what_cannot_be_exported_is_refused_and_leaves_nothing(source, options, message, tmp_path):
    with pytest.raises(api.InputError, match=message):
        api.export(FIXTURES / source, tmp_path / "out", **options)
    assert not list(tmp_path.iterdir())
