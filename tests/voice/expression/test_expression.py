import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy.signal import lfilter
from support import RATE_HZ, SENTENCES, run, spoken
from vowels import pulse_train

from voicewright import api
from voicewright.configs.expressionfile import EffortFile
from voicewright.dsp.hnm.analysis import analyse_hnm
from voicewright.dsp.hnm.quality import measure_cycles
from voicewright.dsp.level import active_level_db
from voicewright.dsp.modify.conversion import modify_prosody
from voicewright.dsp.modify.effort import (
    GRID_HZ,
    fit_polynomials,
    from_powers_of_hz,
    rescaled_ratios,
)
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, track_pitch
from voicewright.text.frontend import FrontEnd
from voicewright.text.labels.context import extract_contexts
from voicewright.text.language.loader import load_language
from voicewright.text.phones import phone_from_ipa
from voicewright.train.expression import TakeAnalysis, estimate_codebooks
from voicewright.voice.expression.cases import CaseContexts
from voicewright.voice.expression.codebooks import read_codebooks
from voicewright.voice.expression.effort import Effort
from voicewright.voice.expression.styles import load_style

UNITS = Path(__file__).parents[2] / "fixtures/format-2/units.voice"
TEXT, SETTINGS = SENTENCES[12], (-1, -0.5, 0, 0.5, 1)
MANNERS = {
    "low": lambda x: lfilter([0.3], [1, -0.7], x),
    "neutral": lambda x: x,
    "high": lambda x: lfilter([1, -0.8], [1], x),
    "eager": lambda x: modify_prosody(lfilter([1, -0.6], [1], x), RATE_HZ, 1.25, 4),
}


def measured(samples):
    f0_hz = track_pitch(samples, RATE_HZ, ANY_SPEAKER)
    return measure_cycles(analyse_hnm(samples, RATE_HZ)).quality()._asdict() | {
        "hz": np.median(f0_hz[f0_hz > 0]),
        "length": len(samples),
        "level": active_level_db(samples, RATE_HZ),
    }


def assert_steady(speech, length_share=0):
    found = list(map(measured, speech))
    columns = {name: np.array([own[name] for own in found]) for name in found[0]}
    assert (np.diff(columns["pe1000"]) > 0).all() and (np.diff(columns["hammarberg"]) < 0).all()
    assert columns["hz"] == pytest.approx(columns["hz"][2], rel=0.02)
    assert columns["length"] == pytest.approx(columns["length"][2], rel=length_share)
    assert np.ptp(columns["level"]) < 0.5


@pytest.fixture(scope="module")
def tagged(tmp_path_factory):
    """Eight sentences in each planted manner."""
    folder, lines = tmp_path_factory.mktemp("tagged"), ["file\ttext\tmanner"]
    for name, changed in MANNERS.items():
        for n, (audio, _) in enumerate(spoken()[:8]):
            soundfile.write(folder / f"{name}{n}.wav", changed(audio.samples), RATE_HZ)
            lines.append(f"{name}{n}.wav\t{SENTENCES[n]}\t{name.title()}")
    (folder / "index.tsv").write_text("\n".join(lines))
    root = tmp_path_factory.mktemp("corpus") / "c"
    api.init(root)
    api.ingest(root, folder, jobs=1)
    api.learn_effort(root, root / "books", jobs=1)
    api.learn_style(root, "eager", root / "eager.yaml", jobs=1)
    return root


@pytest.fixture
def convert(tmp_path):
    def convert(samples=None, **options):
        soundfile.write(
            tmp_path / "in.wav", spoken()[12][0].samples if samples is None else samples, RATE_HZ
        )
        api.convert(tmp_path / "in.wav", tmp_path / "out.wav", **options)
        return soundfile.read(tmp_path / "out.wav")[0]

    return convert


class Remarks(api.Progress):
    def __init__(self):
        self.said = []

    def remark(self, message):
        self.said.append(message)


def test_rescaled_ratios_worked_by_hand():
    falling, rising, flat = fit_polynomials(
        np.array([5100 - GRID_HZ, GRID_HZ, 0 * GRID_HZ + 3]), is_relative=False
    )[:, None]
    hz = np.array([[50, 2550, 5000]])
    assert rescaled_ratios(falling, rising, 1, hz)[0] == pytest.approx([0.5, 1, 2])
    assert rescaled_ratios(falling, rising, 0, hz)[0] == pytest.approx([1, 1, 1])
    assert rescaled_ratios(falling, flat, 1, hz)[0] == pytest.approx([1 / 2, 1 / 1.5, 1])


@pytest.mark.parametrize("with_text", [False, True])
def test_learned_codebooks_give_a_new_sentence_the_planted_effort(tagged, convert, with_text):
    options = {"codebooks": tagged / "books", "text": TEXT if with_text else None}
    speech = [convert(effort=effort, **options) for effort in SETTINGS]
    assert_steady(speech)
    assert np.array_equal(speech[2], convert())
    plain = measured(speech[2])["pe1000"]
    for made, name in ((speech[0], "low"), (speech[-1], "high")):
        wanted = measured(MANNERS[name](speech[2]))["pe1000"] / plain
        assert np.log(measured(made)["pe1000"] / plain) == pytest.approx(np.log(wanted), rel=0.3)


def test_the_tilt_is_steady_and_goes_further_only_on_request(convert):
    assert_steady([convert(effort=2 * effort, extrapolate=True) for effort in SETTINGS])
    with pytest.raises(api.InputError, match="add --extrapolate"):
        convert(effort=1.5)


@pytest.mark.parametrize("has_books", [False, True])
def test_a_voice_takes_effort(voice_path, tagged, has_books):
    voice, books = api.load_voice(voice_path), tagged / "books" if has_books else None
    speech = [voice.speak(TEXT, effort=effort, codebooks=books) for effort in SETTINGS]
    assert_steady(speech)
    assert np.array_equal(speech[2], voice.speak(TEXT))
    live = [voice.live(TEXT, effort=effort, codebooks=books).read(10**6) for effort in (-1, 1)]
    assert measured(live[0])["pe1000"] < measured(live[1])["pe1000"] / 4


def test_a_units_voice_takes_effort_and_style_with_true_timings(tagged):
    voice, text = api.load_voice(UNITS), "Come cena nonno."
    low, plain, high = (measured(voice.speak(text, effort=e))["pe1000"] for e in (-1, 0, 1))
    assert 2 * low < plain < high / 2
    assert np.array_equal(voice.speak(text, effort=0), voice.speak(text))
    lengths = [
        (len(voice.speak(text, style=style)), voice.units(text, style=style)[-1].end_s)
        for style in (None, tagged / "eager.yaml")
    ]
    assert np.divide(*lengths) == pytest.approx([1.25, 1.25], rel=0.08)


def test_units_are_chosen_by_their_own_effort_and_gamma_filters_them_further(tagged, tmp_path):
    root, settings = shutil.copytree(tagged, tmp_path / "c"), {"voices.units.targets.trees": 1}
    voice = api.load_voice(api.build(root, voice="units", settings=settings, jobs=1).voice)
    # The planted manners tilt about twice as far as an effort of 1.
    for effort, manner in ((-2, "low"), (2, "high")):
        units = voice.units(SENTENCES[0], effort=effort, extrapolate=True, gamma=0)
        assert np.mean([unit.recording.startswith(manner) for unit in units]) > 0.8
    chosen, filtered = (measured(voice.speak(TEXT, effort=1, gamma=g))["pe1000"] for g in (0, 1))
    assert filtered > 1.3 * chosen


@pytest.mark.parametrize("name", ["happy", "sensual", "aggressive", "sad"])
def test_a_published_style_moves_each_measure_its_way(convert, name):
    # A synthesiser's speech has no jitter to take away.
    rng = np.random.default_rng(2)
    rough = pulse_train(140 + rng.normal(0, 2, 120), 1 + rng.normal(0, 0.06, 120))
    rough += rng.normal(0, 2e-3, len(rough))
    before, after = measured(convert(rough)), measured(convert(rough, style=name))
    for measure, factor in load_style(name).factors.items():
        assert np.log(after[measure] / before[measure]) / np.log(factor) > 0.3, measure
    style = load_style(name)
    assert after["length"] == pytest.approx(style.duration * before["length"], rel=0.01)
    assert after["level"] == pytest.approx(before["level"] + style.gain_db, abs=0.1)


def test_more_shimmer_makes_no_spike_where_voicing_starts(convert, tmp_path):
    (style := tmp_path / "shaky.yaml").write_text("quality: {shimmer: 400}")
    steady = pulse_train(np.full(120, 140.0), np.tile([0.2, *[1.0] * 29], 4))
    assert np.abs(convert(steady, style=style)).max() < 1.4 * np.abs(convert(steady)).max()


def test_a_learned_style_has_the_planted_prosody(tagged, convert, voice_path):
    style, voice = tagged / "eager.yaml", api.load_voice(voice_path)
    for make in (lambda **k: convert(text=TEXT, **k), convert, lambda **k: voice.speak(TEXT, **k)):
        before, after = measured(make()), measured(make(style=style))
        assert after["hz"] / before["hz"] == pytest.approx(2 ** (4 / 12), rel=0.03)
        assert after["length"] / before["length"] == pytest.approx(0.8, abs=0.05)
        assert after["pe1000"] > 1.5 * before["pe1000"]


def test_cases_predict_by_context(tmp_path):
    rows = [
        f"{p} _ _ 1 1 {place} {place} 0 {longer} {4 * place} 0"
        for p, longer in (("i", 0.5), ("s", -0.2))
        for place in (0, 1)
    ]
    (path := tmp_path / "s.yaml").write_text(
        "pitch: 1\ncases:\n" + "".join(f"- {r}\n" for r in rows * 8)
    )
    contexts = extract_contexts(list(FrontEnd(load_language("en-us")).utterances("See bees.")))
    found = load_style(path).prosody(contexts)[[0, 1, 2, 4]]
    assert found[:, :2] == pytest.approx(np.array([[0, 1], [-0.2, 1], [0.5, 1], [0.5, 5]]))


def test_cases_give_each_context_its_own_effort(tmp_path):
    for level in ("neutral", "high"):
        (tmp_path / f"{level}.txt").write_text("IY;init;" + "0;" * 9 + "1;\n")
    (tmp_path / "effort.yaml").write_text("rule: ratio")
    rows = (f"i _ _ 1 1 {last} {last} 0 {last - 0.5} 0 0\n" for last in (0, 1))
    (tmp_path / "high.cases").write_text("".join(rows) * 24)
    effort, language = Effort(0.5, read_codebooks(tmp_path)), load_language("en-us")
    contexts = extract_contexts(list(FrontEnd(language).utterances("See bees.")))
    gains = effort.gains(
        np.tile([2500.0, 5000], (2, 1)), effort.entries(contexts, language)[[2, 4]], 200
    )
    assert np.log(gains) == pytest.approx(np.array([[0, -0.25], [0, 0.25]]), abs=1e-6)


def test_effort_is_learned_where_it_was_planted():
    contexts = CaseContexts([(phone_from_ipa("a"),) * 3] * 2, np.array([[0.0] * 5, [1.0] * 5]))
    tilt = GRID_HZ * 2 / GRID_HZ[-1] - 1

    def takes(*slopes):
        envelopes = [(("a", "init"), np.exp(slope * tilt)) for slope in slopes]
        return [TakeAnalysis(None, contexts, None, envelopes, [0, 1])] * 30

    books = estimate_codebooks({"neutral": takes(0, 0.2), "high": takes(0, 1)}, EffortFile())
    assert books.cases["high"].values[:2] == pytest.approx(
        np.outer([-0.4, 0.4], [1, 0, 0]), abs=0.01
    )


def test_codebooks_are_read_as_the_source_writes_them(tmp_path):
    def line(key, slope):
        return f"{key};" + "0;" * 8 + f"{slope};1,5;\r\n"

    (tmp_path / "neutral.txt").write_text(
        line("IY;init", 1e-4) + line("IY;final", 2e-4) + line("b;middle", 6e-4)
    )
    (tmp_path / "high.txt").write_text(
        line("IY;init", 0) + line("b;middle", 0).replace(";", "\t") + line("U;init", 0)
    )
    language = load_language("en-us")
    contexts = extract_contexts(list(FrontEnd(language).utterances("Bee zombie.")))
    entries = read_codebooks(tmp_path).for_phones("high", contexts, language)
    # b anywhere, IY at its own place, z from the pool, and IY at a place that one book lacks.
    for row, slope in {1: 6e-4, 2: 1e-4, 3: 3.5e-4, 7: 1e-4}.items():
        assert entries[row, 0] == pytest.approx(from_powers_of_hz(np.array([slope, 1.5])))
    with pytest.raises(api.InputError, match=r"has no low\.txt"):
        api.convert(tmp_path / "none.wav", tmp_path / "o.wav", effort=-1, codebooks=tmp_path)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("books/low.txt", "\na;init;1;2;\n", r"low\.txt:2: expected"),
        ("books/low.txt", "a;init;" + "1;" * 10, r"low\.txt:1: these numbers"),
        ("books/low.txt", "a;init;" + "nan;" * 10, r"low\.txt:1: these numbers"),
        ("books/low.txt", ("a;init;" + "0;" * 10 + "\n") * 2, r"low\.txt:2: a;init is given twice"),
        ("books/high.cases", "\na b", r"high\.cases:2: a case"),
        ("books/effort.yaml", "rule: loud", r"effort\.yaml:1"),
        ("eager.yaml", "quality:\n  jiter: 5", r"eager\.yaml:2.*Did you mean `jitter`"),
        ("eager.yaml", "quality: {hnr: -100}", r"eager\.yaml:1"),
        ("eager.yaml", "cases:\n- a b", r"eager\.yaml:2: a case"),
    ],
)
def test_a_wrong_line_is_named(tagged, tmp_path, convert, name, content, message):
    shutil.copytree(tagged / "books", tmp_path / "books")
    shutil.copy(tagged / "eager.yaml", tmp_path)
    (tmp_path / name).write_text(content)
    with pytest.raises(api.InputError, match=message):
        convert(effort=1, codebooks=tmp_path / "books", style=tmp_path / "eager.yaml")


@pytest.mark.parametrize("text", [None, TEXT])
def test_like_takes_the_manner_of_the_same_words(convert, tmp_path, text):
    soundfile.write(
        like := tmp_path / "like.wav", target := MANNERS["eager"](spoken()[12][0].samples), RATE_HZ
    )
    wanted, before = measured(target), measured(convert())
    for method in ("hnm", "prosody"):
        made = measured(convert(like=like, like_method=method, text=text))
        assert made["length"] == pytest.approx(wanted["length"], abs=3)
        assert made["hz"] == pytest.approx(wanted["hz"], rel=0.02)
        assert made["level"] == pytest.approx(wanted["level"], abs=1)
        share = np.log(made["pe1000"] / before["pe1000"]) / np.log(
            wanted["pe1000"] / before["pe1000"]
        )
        assert (share > 0.5) == (method == "hnm")


def test_other_words_are_refused(convert, tmp_path, source):
    with pytest.raises(api.InputError, match=r"s05\.wav do not say the same words"):
        convert(like=source / "s05.wav")
    with pytest.raises(api.InputError, match="does not say the words of --text"):
        convert(like=source / "s12.wav", text=SENTENCES[5])
    with pytest.raises(api.InputError, match="the recording to be like"):
        api.convert(source / "s12.wav", tmp_path / "in.wav", like=tmp_path / "in.wav")
    assert not (tmp_path / "out.wav").exists()


def test_a_recording_that_is_cut_off_is_aligned_as_far_as_it_goes(convert, tagged):
    remarks, cut = Remarks(), spoken()[12][0].samples[: round(1.2 * RATE_HZ)]
    assert len(
        convert(cut, effort=1, codebooks=tagged / "books", text=TEXT, progress=remarks)
    ) == len(cut)
    assert "stops before the word" in remarks.said[0]


@pytest.mark.parametrize("size", [3, 900, 20000])
@pytest.mark.parametrize("level", [0, 0.05])
def test_what_has_no_voice_passes_unharmed(convert, size, level):
    remarks, samples = Remarks(), np.random.default_rng(0).normal(0, level, size)
    assert np.array_equal(
        convert(samples, effort=1, style="sad", progress=remarks), convert(samples)
    )
    assert "whispered, silent or very short" in remarks.said[0]


def test_the_commands(tagged, voice_path, tmp_path):
    result = run(
        "effort", "learn", tagged, "-o", tmp_path / "b", "--high", "eager", "--json", "-j1"
    )
    assert json.loads(result.out)["takes"] == {"low": 8, "neutral": 8, "high": 8}
    result = run("style", "learn", tagged, "cross", "-o", tmp_path / "s.yaml")
    assert result.returncode == 1 and "manner: eager, high, low, neutral" in result.err
    options = [
        "--effort",
        "-0.5",
        "--codebooks",
        tmp_path / "b",
        "--style",
        "happy",
        "--rate",
        "1.2",
    ]
    assert run("say", voice_path, TEXT, "-o", tmp_path / "a.wav", *options).returncode == 0
    assert "no --text" in run("convert", tmp_path / "a.wav", tmp_path / "c.wav", *options).err
    assert (
        "Did you mean `happy`"
        in run("say", voice_path, TEXT, "-o", tmp_path / "a.wav", "--style", "hapy").err
    )
