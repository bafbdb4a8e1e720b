"""The tests that have no sound: `mos` on text, and marking where one would hesitate."""

from itertools import combinations

import numpy as np
import pytest

from voicewright import api
from voicewright.measure.listening.answers import Answers
from voicewright.measure.listening.hesitation import _match, strip_filled_pauses

TALK = "Well, um, we could try it.\nUh the red one is cheaper\nIt may be late.\n"


def designed(folder, keys):
    (folder / "talk.txt").write_text(TALK)
    (folder / "read.txt").write_text("We could try it.\nThe red one costs less.\nIt is late.\n")
    (folder / "test.yaml").write_text(f"practice: 0\nchecks: 1\nlisteners: 4\n{keys}")
    return Answers(api.design_listening(folder / "test.yaml", folder / "test").folder)


def take(answers, respond, is_attentive=True):
    token = answers.join()
    for n, trial in enumerate(answers.trials(answers.listeners[token])):
        is_check = trial.role == "check" and is_attentive
        answers.give(token, n, trial.expected if is_check else respond(trial))


@pytest.mark.parametrize(
    ("text", "shown", "slots"),
    [
        ("Well, um, we could.", "Well we could.", (1,)),
        ("Uh um it is, uh.", "It is.", (0, 2)),
        ("the umbrella", "the umbrella", ()),
    ],
)
def test_nothing_shows_where_a_filled_pause_stood(text, shown, slots):
    assert strip_filled_pauses(text, ("uh", "um")) == (shown, slots)


def test_ties_count_as_if_every_way_to_break_them_were_tried():
    random = np.random.default_rng(0)
    for _ in range(200):
        counts, real = random.integers(3, size=6), random.choice(6, 2, replace=False)
        tops = [
            own
            for own in combinations(range(6), 3)
            if sum(counts[[*own]]) == sum(sorted(counts)[3:])
        ]
        wanted = np.mean([bool(set(top) & set(real)) for top in tops])
        assert _match(counts, real, 3) == pytest.approx(wanted)


def test_marks_give_the_shares_and_matches_worked_by_hand(tmp_path):
    answers = designed(tmp_path, "kind: hesitation\nsentences: talk.txt\n")
    for marks in ([1], [1, 2], [1, 3], [4]):
        take(answers, lambda trial, marks=marks: marks)
    take(answers, lambda trial: [0], is_attentive=False)
    results = api.analyse_listening(answers.folder)
    means = {
        (score.measure.removesuffix("_percent"), score.system): score.mean
        for score in results.scores
    }
    assert (results.listeners, len(results.excluded)) == (4, 1)
    wanted = {
        ("marks_per_sentence", "people"): 1.5,
        ("favourite_share", "people"): 50,
        ("favourite_share", "chance"): 100 * (1 / 6 + 1 / 6 + 1 / 5) / 3,
        ("top_three_share", "people"): 500 / 6,
        # Slot 1 is real in the first sentence. In the second it is slot 0, and the third has none.
        ("favourite_match", "people"): 50,
        ("favourite_match", "chance"): 100 / 6,
        ("top_three_match", "chance"): 50,
    }
    assert {key: means[key] for key in wanted} == pytest.approx(wanted, abs=0.01)
    assert 30 < means["favourite_share", "at random"] < 45
    assert {c.second for c in results.comparisons if "share" in c.measure} == {"at random"}
    assert "1 3" in results.table.read_text()


@pytest.mark.parametrize("answer", [[], [9], [1, 1], [-1], [True], "1", 1])
def test_what_marks_no_slots_is_refused(tmp_path, answer):
    answers = designed(tmp_path, "kind: hesitation\nsentences: talk.txt\n")
    with pytest.raises(api.InputError, match="no answer"):
        answers.give(answers.join(), 0, answer)


def test_texts_are_rated_like_sounds(tmp_path):
    answers = designed(tmp_path, "kind: mos\nsystems: {talk: talk.txt, read: read.txt}\n")
    for _ in range(4):
        take(answers, lambda trial: 5 if trial.text in TALK else 2)
    scores = api.analyse_listening(answers.folder).scores
    assert {score.system: score.mean for score in scores} == {"talk": 5, "read": 2}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("kind: ab\nsystems: {talk: talk.txt, read: read.txt}\n", "only a test of kind mos"),
        ("kind: mos\nsystems: {talk: talk.txt, sounds: .}\n", "all the systems files of text"),
        ("kind: hesitation\n", "has `sentences`"),
        ("kind: hesitation\nsentences: absent.txt\n", "absent.txt"),
    ],
)
def test_a_wrong_test_of_text_is_refused(tmp_path, keys, message):
    with pytest.raises(api.InputError, match=message):
        designed(tmp_path, keys)
