import pytest

from voicewright.text.frontend import FrontEnd
from voicewright.text.g2p.homographs import HomographModel, english_readings
from voicewright.text.language.language import custom_language
from voicewright.text.language.loader import load_language

ENGLISH = load_language("en-us")


def readings(text, word, front_end=None):
    words = (front_end or FrontEnd(ENGLISH)).words(text)
    return [[ENGLISH.labels(form) for form in own.variants] for own in words if own.text == word]


@pytest.mark.parametrize(
    ("text", "word", "names"),
    [
        ("They hope to record a song. The record sold well.", "record", "verb noun"),
        ("They will uh record the um record.", "record", "verb noun"),
        ("Close the gate, it is very close.", "close", "verb adjective"),
        ("My cousins live in Leeds, and like live music.", "live", "verb adjective"),
        ("You should read it. I have read it.", "read", "present past"),
        ("The Polish team must polish its boots.", "polish", "people shine"),
        ("A strong wind blew. Try to wind the rope.", "wind", "noun verb"),
        ("We use it daily, and its use is growing.", "use", "verb noun"),
        ("The old house will house ten families.", "house", "noun verb"),
        ("Pipes made of lead can lead to illness.", "lead", "metal guide"),
    ],
)
def test_the_sentence_decides_and_the_aligner_gets_every_reading(text, word, names):
    listed, found = english_readings()[word], readings(text, word)
    assert [own[0] for own in found] == [listed[name] for name in names.split()]
    assert all(set(own) >= set(listed.values()) for own in found)


def test_the_readings_of_each_word_are_arpabet_and_differ():
    for word, listed in english_readings().items():
        assert len({ENGLISH.parse(labels) for labels in listed.values()}) == len(listed) > 1, word


def test_a_lexicon_and_a_users_language_override_the_model_but_a_habit_does_not():
    noun, verb = english_readings()["record"].values()
    ruled = custom_language(
        {**ENGLISH.data, "code": "en-x", "homographs": {"record": ["verb", noun, verb]}}
    )
    for front_end, wanted in [
        (FrontEnd(ENGLISH, {"record": [noun]}), noun),
        (FrontEnd(ruled), noun),
        (FrontEnd(ENGLISH, habits={"record": noun}), verb),
    ]:
        assert readings("We want to record it.", "record", front_end)[0][0] == wanted


def test_a_part_of_speech_lends_its_weights_to_every_word():
    model = HomographModel({"-": "a"}, {"verb -1 to": 1.0, "use0 -1 to": 2.0})
    assert model.rank(["to", "house"], 1) == ["HH AW1 Z", "HH AW1 S"]
    assert model.rank(["to", "use"], 1) == ["Y UW1 S", "Y UW1 Z"]
