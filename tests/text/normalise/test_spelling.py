import datetime

import pytest

from voicewright.core.errors import InputError
from voicewright.text.domain.affixes import Part, part_lengths, split_word
from voicewright.text.frontend import FrontEnd
from voicewright.text.language.loader import load_language
from voicewright.text.normalise.spelling import cardinal, ordinal, spell_date, year


@pytest.mark.parametrize(
    ("code", "spell", "n", "words"),
    [
        ("en-us", cardinal, 1021, "one thousand twenty one"),
        ("en-us", ordinal, 32, "thirty second"),
        ("en-us", year, 1905, "nineteen oh five"),
        ("af", cardinal, 21, "een en twintig"),
        ("af", cardinal, 120, "een honderd en twintig"),
        ("af", cardinal, 3187, "drie duisend een honderd sewe en tagtig"),
        ("af", cardinal, 2_000_005, "twee miljoen en vyf"),
        ("af", ordinal, 19, "negentiende"),
        ("af", ordinal, 31, "een en dertigste"),
        ("af", ordinal, 103, "een honderd en derde"),
        ("af", year, 1984, "negentien vier en tagtig"),
        ("af", year, 1900, "negentien honderd"),
        ("af", year, 2010, "twee duisend en tien"),
        ("xh", cardinal, 12, "ishumi elinesibini"),
        ("xh", cardinal, 71, "amashumi asixhenxe ananye"),
        ("xh", cardinal, 119, "ikhulu elineshumi elinethoba"),
        ("xh", cardinal, 290, "amakhulu amabini anamashumi alithoba"),
        ("xh", cardinal, 20_000, "amawaka angamashumi amabini"),
        ("xh", ordinal, 1, "wokuqala"),
        ("xh", year, 2003, "amawaka amabini anesithathu"),
        ("es", cardinal, 31, "treinta y uno"),
    ],
)
def test_numbers(code, spell, n, words):
    assert spell(load_language(code), n) == words


@pytest.mark.parametrize("code", ["af", "xh"])
@pytest.mark.parametrize("spell", [cardinal, ordinal, year])
def test_no_two_numbers_are_spelled_alike(code, spell):
    numbers = [*range(2200), *range(2200, 10_001, 37)]
    assert len({spell(load_language(code), n) for n in numbers}) == len(numbers)


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("en-us", "Sunday, the third of March, twenty twenty four"),
        ("af", "Sondag, die derde Maart, twee duisend vier en twintig"),
        (
            "xh",
            "iCawa, umhla wesithathu kaMatshi, ngonyaka wamawaka amabini anamashumi amabini "
            "anesine",
        ),
    ],
)
def test_dates(code, words):
    assert spell_date(load_language(code), datetime.date(2024, 3, 3)) == words


def test_a_language_that_cannot_spell_says_what_to_add():
    with pytest.raises(InputError, match=r"numbers\.cardinal"):
        cardinal(load_language("sw"), 3)
    with pytest.raises(InputError, match="`dates`"):
        spell_date(load_language("de"), datetime.date(2024, 3, 3))


def test_english_cuts_its_tens_and_teens_and_no_other_number():
    english = load_language("en-us")
    cut = [n for n in range(100) if len(split_word(english, cardinal(english, n))) == 2]
    assert cut == [*range(13, 20), *range(20, 100, 10)]
    assert split_word(english, "sixteen") == (Part("six", "stem"), Part("teen", "suffix"))
    assert split_word(english, "party") == (Part("party", "whole"),)


@pytest.mark.parametrize(
    ("code", "word", "labels", "lengths"),
    [
        ("en-us", "sixteen", "S IH0 K S T IY1 N", (4, 3)),
        ("en-us", "eighty", "EY1 DX IY0", (1, 2)),
        ("en-us", "twenty", "T W EH1 N IY0", (4, 1)),
        ("en-us", "thirty", "TH ER1 D IY2", (2, 2)),
        ("en-us", "ninety", "M M", (1, 1)),
        ("en-us", "six", "S IH1 K S", (4,)),
        ("af", "sewentig", "s ˈiə v ə n t ə x", (5, 3)),
        ("xh", "lesithoba", "l ɛ s i tʰ ˈɔ ɓ a", (4, 4)),
        ("xh", "inye", "ˈi ɲ ɛ", (1, 2)),
    ],
)
def test_phones_are_divided_among_the_parts(code, word, labels, lengths):
    language = load_language(code)
    assert part_lengths(FrontEnd(language), word, language.parse(labels)) == lengths
