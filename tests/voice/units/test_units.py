import json
import shutil
from itertools import pairwise, product

import numpy as np
import pytest
import soundfile
from support import SENTENCES, run

from voicewright import api
from voicewright.core.archive import read_archive, write_archive
from voicewright.corpus.directory import Corpus, take_audio
from voicewright.corpus.textgrid import read_alignment
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, track_pitch
from voicewright.text.frontend import FrontEnd
from voicewright.text.language.loader import load_language
from voicewright.voice.units.names import make_tokens, word_edges
from voicewright.voice.units.search import ENERGY_WEIGHT, PITCH_WEIGHT, VOICING_COST, viterbi_search

TARGETS = {"voices.units.targets.trees": 1}
NEW = "The children watched a strange horse."


@pytest.fixture(scope="module")
def root(built, tmp_path_factory):
    root = shutil.copytree(built, tmp_path_factory.mktemp("units") / "reader")
    api.train(root, voice="units", settings=TARGETS, jobs=1)
    return root


@pytest.fixture(scope="module")
def voice(root):
    return api.load_voice(root / "voices/units.voice")


def join_cost(tail, head):
    voiced = int(tail[-1] > 0) + int(head[-1] > 0)
    pitch = [0, VOICING_COST, PITCH_WEIGHT * abs(tail[-1] - head[-1])][voiced]
    return np.linalg.norm(tail[1:-1] - head[1:-1]) + ENERGY_WEIGHT * abs(tail[0] - head[0]) + pitch


@pytest.mark.parametrize("seed", range(30))
def test_the_search_equals_brute_force(seed):
    rng = np.random.default_rng(seed)
    ends, runs_on = rng.normal(size=(9, 2, 5)).astype(np.float32), rng.random(9) < 0.7
    ends[..., -1] = ends[..., -1].clip(0)
    lattice = [np.sort(rng.choice(9, rng.integers(1, 5), replace=False)) for _ in range(5)]
    costs, weights = [rng.random(len(step)) for step in lattice], rng.choice([0, 0.3, 1], 5)

    def total(path):
        targets = sum(
            c[list(step).index(u)] for c, step, u in zip(costs, lattice, path, strict=True)
        )
        joins = (
            weight * join_cost(ends[a, 1], ends[b, 0]) * (not (runs_on[a] and b == a + 1))
            for weight, (a, b) in zip(weights[1:], pairwise(path), strict=True)
        )
        return targets + sum(joins)

    path, _ = viterbi_search(lattice, costs, weights, ends, runs_on)
    assert total(path) == pytest.approx(min(map(total, product(*lattice))), abs=1e-5)


def test_names_of_a_split_word_and_a_whole_one_meet_at_level_3():
    front_end = FrontEnd(load_language("en-us"))
    words = front_end.words("Six, sixteen.")
    (six,), (stem, suffix) = make_tokens(
        [(w.text, w.end) for w in words], [w.variants[0] for w in words], front_end
    )
    assert six.names() == {1: ("s ɪ k s", "six", "comma"), 3: ("s ɪ k s", "six")}
    assert stem.names() == {
        1: ("s ɪ k s", "six", ":teen", "stop"),
        2: ("s ɪ k s", "six", ":teen"),
        3: ("s ɪ k s", "six"),
    }
    assert suffix.names() == {1: ("t i n", ":teen", "stop"), 2: ("t i n", ":teen")}
    assert (six.after, stem.before, stem.after, suffix.before) == ("|", "|", ":teen", "six")
    # Eight half-phones of `six`, then eight and six of `sixteen`, with no edge at its affix.
    assert np.flatnonzero(word_edges([six, stem, suffix])).tolist() == [0, 7, 8, 21]


def test_a_recorded_prompt_costs_nothing_and_is_the_recording_itself(root, voice):
    corpus, n_whole = Corpus(root), 0
    for take in corpus.takes():
        words = read_alignment(corpus.alignment_path(take)).words
        if any(b.start_s - a.end_s > 0.05 for a, b in pairwise(words)):
            continue
        units = voice.units(take.text, strict=True)
        assert {(u.recording, u.level, u.target_cost, u.join_cost) for u in units} == {
            (take.id, 1, 0, 0)
        }
        recorded, said = take_audio(root, take).samples, voice.speak(take.text)
        middle = units[len(units) // 2]
        stretch = said[round(middle.start_s * 16000) :][:4000]
        near = recorded[round(middle.from_s * 16000) - 200 :][:4400]
        best = max(np.corrcoef(stretch, near[lag:][:4000])[0, 1] for lag in range(400))
        assert best > 0.999
        n_whole += 1
    assert n_whole > 15


def test_a_word_in_a_new_position_falls_to_level_3_and_a_new_word_to_half_phones(voice):
    levels = {u.word: u.level for u in voice.units("The baker sold bread.", strict=True)}
    assert levels == {"the": 1, "baker": 1, "sold": 1, "bread": 3}
    units = [unit for unit in voice.units(NEW) if unit.word == "horse"]
    assert [(u.phone, u.level) for u in units[::2]] == [("HH", 0), ("AO", 0), ("R", 0), ("S", 0)]


def test_timings_lead_to_the_label_of_each_unit(root, tmp_path):
    out, timings = tmp_path / "out.wav", tmp_path / "t.json"
    text = f"{NEW} Please, bring fresh butter."
    assert (
        run("say", root / "voices/units.voice", text, "-o", out, "--timings", timings).returncode
        == 0
    )
    units = json.loads(timings.read_text())["units"]
    assert all(a["start_s"] <= a["end_s"] <= b["start_s"] for a, b in pairwise(units))
    assert 0.1 < soundfile.info(out).duration - units[-1]["end_s"] < 0.4
    right = 0
    for unit in units:
        phones = read_alignment(root / f"alignments/reader/{unit['recording']}.TextGrid").phones
        middle_s = (unit["from_s"] + unit["to_s"]) / 2
        right += any(
            a <= middle_s <= b and label.strip("012") == unit["phone"] for a, b, label in phones
        )
    # The rest are where the speaker said another phone than the dictionary's.
    assert right > 0.85 * len(units) and (root / units[0]["audio"]).is_file()


def test_strict_names_every_unknown_word_and_writes_nothing(root, voice_path, tmp_path):
    lines = f"{SENTENCES[0]}\n{NEW} A zebra.\n".encode()
    result = run(
        "say", root / "voices/units.voice", "--strict", "--out-dir", tmp_path / "o", stdin=lines
    )
    assert (
        result.returncode == 1
        and "`horse`, `zebra`" in result.err
        and not (tmp_path / "o").exists()
    )
    assert "kind units" in run("say", voice_path, "Hi.", "--strict", "-o", tmp_path / "o.wav").err


@pytest.mark.parametrize("text", ["Oh.", "Azure joy, ooh; thwack?!", "ß 12 € ñ", "a " * 200])
def test_any_text_is_spoken_though_some_phones_were_never_recorded(voice, text):
    samples = voice.speak(text)
    assert 0.05 < np.abs(samples).max() < 1 and len(samples) > 4000


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        ("pitch", "smoothed"),
        ("pitch", "compressed"),
        ("pitch", "predicted"),
        ("durations", "predicted"),
    ],
)
def test_each_target_moves_the_speech_its_own_way(root, voice, tmp_path, setting, value):
    header, arrays = read_archive(root / "voices/units.voice")
    header["units"]["joining"][setting] = value
    write_archive(tmp_path / "changed.voice", header, arrays, compress=False)
    model = api.load_voice(root / "voices/hsmm.voice")
    texts = [NEW, "Her uncle sold the yellow boats.", "Nobody keeps a shiny wagon."]

    def errors(speaker):
        speech = [speaker.speak(text) for text in texts]
        log_f0 = np.concatenate(
            [np.log(f[f > 0]) for s in speech for f in [track_pitch(s, 16000, ANY_SPEAKER)]]
        )
        lengths = [abs(len(s) - len(model.speak(t))) for s, t in zip(speech, texts, strict=True)]
        return {"compressed": log_f0.std(), "durations": sum(lengths)}, np.abs(
            np.diff(log_f0)
        ).mean()

    (after, rough_after), (before, rough_before) = (
        errors(api.load_voice(tmp_path / "changed.voice")),
        errors(voice),
    )
    key = setting if setting == "durations" else value
    assert after.get(key, rough_after) < before.get(key, rough_before)


def test_units_that_point_outside_their_audio_are_refused(root, tmp_path):
    for name in ("spans", "phones", "recordings"):
        header, arrays = read_archive(root / "voices/units.voice")
        arrays[f"units/{name}"][-1] = -5
        write_archive(tmp_path / "bad.voice", header, arrays, compress=False)
        with pytest.raises(api.InputError, match="damaged"):
            api.load_voice(tmp_path / "bad.voice")


def test_held_out_sentences_give_units_but_not_when_they_are_scored(root):
    assert api.train(root, voice="units", settings=TARGETS, jobs=1).utterances == 30
    scores = api.evaluate(root, voice="units", settings=TARGETS, jobs=1)
    # A recording's copy of itself would score near 0.
    assert scores["held_out"] > 0 and 2 < scores["mcd_db"] < 12


def test_a_neural_model_supplies_only_what_was_not_recorded(built, tmp_path):
    root = shutil.copytree(built, tmp_path / "reader")
    voice = api.load_voice(path := api.train(root, voice="units", jobs=1).voice)
    assert "ARCTIC" in voice.provenance["sources"][0]["credit"]
    assert api.status(root, voice="units").up_to_date
    assert all(unit.recording for unit in voice.units(SENTENCES[0]))
    units = voice.units(text := f"Azure {SENTENCES[0].lower()}")
    made = [unit for unit in units if not unit.recording]
    assert {unit.phone for unit in made} >= {"ZH"} and len(made) < len(units) / 2
    assert all(a.end_s <= b.start_s for a, b in pairwise(units))
    samples = voice.speak(text)
    first, rest = np.split(samples, [round(made[-1].end_s * voice.rate_hz)])
    assert first.std() == pytest.approx(rest.std(), rel=0.5)
    assert all(unit.recording for unit in voice.units("The the the.", strict=True))
    header, arrays = read_archive(path)
    assert header["format"] == 5
    header["units"]["model"] = "units"
    write_archive(tmp_path / "bad.voice", header, arrays)
    with pytest.raises(api.InputError, match="damaged"):
        api.load_voice(tmp_path / "bad.voice")
