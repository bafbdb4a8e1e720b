import random

import pytest

from voicewright.core.errors import InputError
from voicewright.text.dialect.regions import pair_regions
from voicewright.text.dialect.switches import apply_switches, read_switches
from voicewright.text.frontend import FrontEnd
from voicewright.text.language.loader import load_language

ENGLISH = FrontEnd(load_language("en-us"))


def listed(tmp_path, content):
    (path := tmp_path / "pairs.txt").write_bytes(content.encode())
    return read_switches(path, ENGLISH, ENGLISH)


def shown(first, second, switches=()):
    """Write each region's phones, with ~ between sides that blend and | between the others."""
    pair = [next(ENGLISH.utterances(text)) for text in (first, second)]
    phones = [[phone.ipa for phone in utterance.phones()] for utterance in pair]
    return [
        "~|"[region.is_switch].join(
            "".join(own[n] for n in numbers) for own, numbers in zip(phones, region, strict=False)
        )
        for region in pair_regions(*pair, switches)
    ]


def test_without_switches_all_is_one_region_even_if_words_differ():
    assert shown("We sat.", "We all sit.") == ["_wisæt_~_wiɔlsɪt_"]


def test_only_the_phones_that_differ_switch(tmp_path):
    switches = listed(tmp_path, "we me\nsat sit\n")
    assert shown("We sat.", "Me sit.", switches) == ["_~_", "w|m", "is~is", "æ|ɪ", "t_~t_"]


def test_a_switch_with_an_empty_side_takes_a_shared_phone(tmp_path):
    assert shown("Sit.", "Sits.", listed(tmp_path, "sit sits")) == ["_sɪ~_sɪ", "t|ts", "_~_"]


def test_words_may_move_and_a_switch_may_have_a_gap(tmp_path):
    assert shown("We sat.", "Sat we.") == ["_~_", "wi~wi", "sæt~sæt", "_~_"]
    switches = listed(tmp_path, "left, am gone")
    assert shown("I left it.", "I am it gone.", switches)[1:3] == ["lɛft|æmɡɔn", "ɪt~ɪt"]


@pytest.mark.parametrize("seed", range(30))
def test_every_phone_is_in_one_region_and_no_side_is_empty(seed, tmp_path):
    rng, words = random.Random(seed), ["we", "me", "sat", "sits", "it,", "a", "go", "away"]
    switches = listed(tmp_path, "we me\nwe sat, go it\nsat sits\na away")
    pair = [
        next(ENGLISH.utterances(" ".join(rng.choices(words, k=rng.randint(1, 9))))) for _ in "ab"
    ]
    found = pair_regions(*pair, switches)
    for side, utterance in enumerate(pair):
        assert all(region[side] == sorted(region[side]) != [] for region in found)
        covered = sorted(n for region in found for n in region[side])
        assert covered == list(range(len(list(utterance.phones()))))


@pytest.mark.parametrize(
    "content",
    [
        "yes, aye\nall right, fine",
        '\ufeff"Yes";"Aye";\r\n;;\r\n"All right";"Fine";',
        "# A\nyes aye\nall right\tfine",
    ],
)
def test_a_list_gives_the_other_voice_its_words(content, tmp_path):
    words = apply_switches(ENGLISH.words("Yes, all right? All, right."), listed(tmp_path, content))
    assert [word.text + word.end for word in words] == ["aye,", "fine?", "all,", "right."]


@pytest.mark.parametrize("line", ["yes", "all right fine", "a, b, c", "yes,", "yes, ?"])
def test_a_line_that_is_no_pair_is_named(line, tmp_path):
    with pytest.raises(InputError, match=r"pairs.txt:2: expected a word of each voice"):
        listed(tmp_path, f"a b\n{line}")
