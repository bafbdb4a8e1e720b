"""Every answer here is simulated."""

import csv
import json
from collections import Counter

import numpy as np
import pyloudnorm
import pytest
import soundfile
from listening import SYSTEMS, designed, write_test
from scipy import stats
from support import RATE_HZ, SENTENCES, run

from voicewright import api
from voicewright.dsp.level import active_level_db
from voicewright.dsp.perception.noise import level_db
from voicewright.measure.listening.answers import Answers
from voicewright.measure.listening.design import read_design
from voicewright.measure.listening.statistics import anova, holm, is_inlier, preference, welch


def right_answer(kind, expected):
    return {"changed": expected == "yes", "word": ""} if kind == "change" else expected


def simulate(folder, respond, n_listeners=None, is_attentive=True):
    """``respond`` gets the trial, its playlist, a generator, and the listener's own bias."""
    answers, rng = Answers(folder), np.random.default_rng(len(Answers(folder).listeners))
    for _ in range(n_listeners or len(answers.design.playlists)):
        listener, bias = answers.listeners[token := answers.join()], rng.normal()
        playlist = answers.design.playlists[listener.playlist]
        for n, trial in enumerate(playlist.trials):
            if trial.role == "check":
                answer = right_answer(answers.design.kind, trial.expected)
                answers.give(token, n, answer if is_attentive else 1 + answer % 5)
            else:
                answers.give(token, n, respond(trial, playlist, rng, bias))
    return api.analyse_listening(folder)


def significant(results):
    return {(c.first, c.second) for c in results.comparisons if c.adjusted_p < 0.01}


def lead(trial, place=0):
    """The first system is the better one, and the others are alike."""
    return float(trial.systems[place] == "clear")


FOUND = {("clear", "dull"), ("clear", "quiet")}


def test_votes_as_the_source_counts_them():
    assert preference(306, 314, 80).p == pytest.approx(0.791, abs=5e-4)
    assert preference(5, 0, 1).p == preference(0, 5, 1).p == pytest.approx(14 / 64)


def test_corrections_and_outliers_worked_by_hand():
    assert holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])
    # The median is 12 and the deviation 2, so the reach is 2.5 × 1.4826 × 2 = 7.4.
    assert is_inlier(np.array([4, 10, 11, 12, 13, 19, 14.0])).tolist() == [False] + [True] * 6


def test_anova_worked_by_hand():
    values = np.array([1, 3, 5, 7, 2, 4, 10, 12.0])
    found = anova(values, {"a": list("ppppqqqq"), "b": list("xxyyxxyy")})
    # The sums of squares are 18, 72 and 8, and the error's is 8 on 4 degrees.
    assert np.allclose([own[:3] for own in found.values()], [(9, 1, 4), (36, 1, 4), (4, 1, 4)])


@pytest.mark.parametrize("seed", range(5))
def test_one_way_anova_and_welch_agree_with_scipy(seed):
    rng = np.random.default_rng(seed)
    groups = [rng.normal(n / 2, 1 + n, 5 + n) for n in range(3)]
    labels = [str(n) for n, own in enumerate(groups) for _ in own]
    assert anova(np.concatenate(groups), {"g": labels})["g"].p == pytest.approx(
        stats.f_oneway(*groups).pvalue
    )
    known = stats.ttest_ind(*groups[:2], equal_var=False)
    assert welch(*groups[:2])[1:] == pytest.approx((*known.confidence_interval(), known.pvalue))


@pytest.mark.parametrize("kind", ["mos", "ab"])
def test_designs_are_balanced_and_seeded(tmp_path, kind):
    design = read_design(folder := designed(tmp_path, kind, listeners=10, checks=1))
    lists = [[t for t in own.trials if t.role == "test"] for own in design.playlists]
    assert len(lists) == 12 and len({tuple(t.item for t in own) for own in lists}) > 9
    pairs = Counter((t.item, t.systems) for own in lists for t in own)
    assert set(pairs.values()) == {4 if kind == "mos" else 2}
    for own in lists:
        assert (
            len({t.item for t in own}) == 6
            and len(set(Counter(t.systems for t in own).values())) == 1
        )
    api.design_listening(tmp_path / "test.yaml", tmp_path / "again")
    assert (folder / "design.json").read_bytes() == (tmp_path / "again/design.json").read_bytes()
    with pytest.raises(api.InputError, match="not an empty folder"):
        api.design_listening(tmp_path / "test.yaml", folder)


def test_sounds_have_one_loudness_and_rate(tmp_path):
    sounds = [soundfile.read(path) for path in designed(tmp_path, "mos").glob("sounds/*")]
    assert len(sounds) > 18 and {rate_hz for _, rate_hz in sounds} == {22050}
    assert np.ptp([pyloudnorm.Meter(22050).integrated_loudness(x) for x, _ in sounds]) < 0.1


def test_noise_is_mixed_at_the_snr(tmp_path):
    soundfile.write(
        tmp_path / "hiss.wav", np.random.default_rng(0).normal(0, 0.1, (9000, 2)), 44100
    )
    folder = designed(tmp_path, "transcription", noise="hiss.wav", snr=25)
    trial = read_design(folder).playlists[0].trials[0]
    samples, rate_hz = soundfile.read(folder / "sounds" / trial.sounds[0])
    noise_db = level_db(samples[rate_hz // 10 : rate_hz // 2])
    assert active_level_db(samples, rate_hz) - noise_db == pytest.approx(25, abs=0.5)


def test_opinions_show_a_planted_system_and_wording(tmp_path):
    def respond(trial, playlist, rng, bias):
        mean = 2.3 + lead(trial) + 0.8 * (playlist.instruction == "reading") + 0.2 * bias
        return int(np.clip(round(rng.normal(mean, 0.5)), 1, 5))

    folder = designed(tmp_path, "mos", listeners=48, instructions="[bare, reading]", checks=3)
    simulate(folder, respond)
    Answers(folder).join()
    results = simulate(folder, lambda *_: 1, 2, is_attentive=False)
    assert [reason for _, reason in results.excluded] == [
        "stopped after 0 of 10 items",
        *["failed 3 of 3 checks"] * 2,
    ]
    assert significant(results) == {*FOUND, ("bare", "reading")} and results.listeners == 48
    assert [s.mean for s in results.scores] == pytest.approx(
        [3.3, 2.3, 2.3, 4.1, 3.1, 3.1], abs=0.25
    )
    assert all(0.1 < s.high - s.low < 0.6 for s in results.scores)
    assert [(a.effect, a.df, a.error_df, a.p < 0.001) for a in results.anovas] == [
        ("instruction", 1, 46, True)
    ] * 3
    assert "ANOVA of instruction" in run("listen", "analyse", folder).out


@pytest.mark.parametrize("kind", ["ab", "comparative", "mushra"])
def test_comparisons_show_a_planted_system(tmp_path, kind):
    def respond(trial, _playlist, rng, bias):
        if kind == "mushra":
            return [round(40 + 20 * lead(trial, n) + 5 * bias + rng.normal(0, 5)) for n in range(3)]
        # Everyone also leans to the second sample, which balance must cancel.
        towards = int(
            np.clip(round(1.2 * (lead(trial, 1) - lead(trial)) + rng.normal(0.3, 0.8)), -3, 3)
        )
        return towards if kind == "comparative" else ("none", "second", "first")[np.sign(towards)]

    results = simulate(designed(tmp_path, kind, listeners=120, checks=1), respond)
    wanted, tolerance = {
        "ab": ([88, 88, 50], 10),
        "comparative": ([1.2, 1.2, 0], 0.2),
        "mushra": ([20, 20, 0], 1.5),
    }[kind]
    assert significant(results) == FOUND and results.listeners == 120
    assert [c.estimate for c in results.comparisons] == pytest.approx(wanted, abs=tolerance)


def test_transcriptions_are_scored_as_words_and_stay_text(tmp_path):
    def respond(trial, *_):
        text = SENTENCES[int(trial.item) - 1]
        if trial.role == "practice":
            return '=HYPERLINK("x"), <b>\ud800\n+1'
        return text.upper().replace("SEVEN", "7") if lead(trial) else " ".join(text.split()[2:])

    folder = designed(tmp_path, "transcription", listeners=12, checks=1)
    results = simulate(folder, respond)
    lengths = [
        len(SENTENCES[int(t.item) - 1].split())
        for t in read_design(folder).playlists[0].trials
        if t.role == "test"
    ]
    assert [s.mean for s in results.scores] == pytest.approx(
        [0, *[200 / np.mean(lengths)] * 2], abs=0.5
    )
    with results.table.open(encoding="utf-8-sig", newline="") as file:
        assert next(csv.DictReader(file))["typed"] == '\'=HYPERLINK("x"), <b>? +1'


def test_reactions_show_a_planted_cue_by_two_way_anova(tmp_path):
    systems = {f"{speech}/{cue}": "quiet" for speech in ("real", "made") for cue in ("uh", "pause")}
    onsets = {name: 0.5 + 0.2 * n for n, name in enumerate(systems)}
    items = {f"000{n}": {"word": "the", "onsets": onsets, "scored": n > 1} for n in range(1, 8)}

    def respond(trial, _playlist, rng, bias):
        delay_ms = 560 - 40 * trial.systems[0].endswith("uh") + 10 * bias + rng.normal(0, 15)
        return [None, 0, 1000 * trial.onset_s + 2000, *[1000 * trial.onset_s + delay_ms] * 27][
            rng.integers(30)
        ]

    keys = {
        "systems": json.dumps(systems),
        "items": json.dumps(items),
        "listeners": 40,
        "checks": 1,
    }
    results = simulate(designed(tmp_path, "reaction", **keys), respond)
    assert [s.mean for s in results.scores] == pytest.approx([520, 560, 520, 560], abs=9)
    assert [a.p < 0.001 for a in results.anovas] == [
        False,
        True,
        False,
    ] and 12 < results.dropped < 32


def test_changes_show_a_planted_cue_between_groups(tmp_path):
    items = {
        f"000{n + 1}": {"word": SENTENCES[n].split()[1], "was": "cat"} if n % 3 else {}
        for n in range(7)
    }

    def respond(trial, _playlist, rng, _bias):
        notices = rng.random() < (0.3 + 0.6 * lead(trial) if items[trial.item] else 0.1)
        return {"changed": bool(notices), "word": "Cat." if rng.random() < 0.5 else "dog"}

    keys = {"items": json.dumps(items), "groups": "[[clear], [dull], [quiet]]", "practice": 0}
    results = simulate(designed(tmp_path, "change", listeners=90, checks=1, **keys), respond)
    assert [s.mean for s in results.scores] == pytest.approx(
        [90, 30, 30, 45, 15, 15, 10, 10, 10], abs=10
    )
    assert [a.p < 0.001 for a in results.anovas] == [True, True, False]
    assert {c.test for c in results.comparisons} == {"welch"}


def test_a_line_that_a_crash_cut_short_loses_nothing_else(tmp_path):
    answers = Answers(folder := designed(tmp_path, "mos"))
    answers.give(token := answers.join(), 0, 4)
    with (folder / "answers.jsonl").open("a") as file:
        file.write('{"listener": "')
    Answers(folder).give(token, 1, 2)
    Answers(folder).give(token, 1, 5)
    for wrong in (0, 6, 2.5, True, "3", None):
        with pytest.raises(api.InputError):
            Answers(folder).give(token, 2, wrong)
    assert Answers(folder).listeners[token].answers == [4, 2]
    with pytest.raises(api.InputError, match="listener 1 stopped after 2"):
        api.analyse_listening(folder)


@pytest.mark.parametrize(
    ("kind", "keys", "message"),
    [
        ("moss", {}, r"test\.yaml:1: `kind`"),
        ("mos", {"listners": 3}, "Did you mean `listeners`"),
        ("ab", {"systems": "{a: dull}"}, r":2: a listener needs different systems"),
        ("mos", {"systems": "{a: none}"}, ":2: .* holds no recordings"),
        ("ab", {"instructions": "[reading]"}, "is for a test of kind mos"),
        ("mos", {"groups": "[[clear, dul]]"}, "Did you mean `dull`"),
        ("mos", {"practice": 7}, "leaves none to score"),
        ("mos", {"snr": 0}, "give both"),
        ("mos", {"items": "{0009: }"}, "has no recording named 0009"),
        ("transcription", {"sentences": "null"}, "0001 has no text"),
        ("change", {"items": "{0001: {word: cat}}"}, "lacks its `word`"),
        ("reaction", {"items": "{0001: {word: bread}}"}, "nothing says when `bread` starts"),
    ],
)
def test_a_wrong_file_is_named(tmp_path, kind, keys, message):
    with pytest.raises(api.InputError, match=message):
        api.design_listening(write_test(tmp_path, kind, **keys), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_silent_recording_is_refused(tmp_path):
    path = write_test(tmp_path, "mos")
    soundfile.write(tmp_path / next(iter(SYSTEMS)) / "0003.wav", np.zeros(RATE_HZ), RATE_HZ)
    with pytest.raises(api.InputError, match=r"0003\.wav is silent"):
        api.design_listening(path, tmp_path / "out")
