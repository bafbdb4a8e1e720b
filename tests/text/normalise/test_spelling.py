import datetime

import pytest

from voicewright.core.errors import InputError
from voicewright.text.domain.affixes import Part, part_lengths, split_word
from voicewright.text.frontend import FrontEnd
from voicewright.text.language.loader import load_language
from voicewright.text.normalise.locale import spell_date, spell_number
from voicewright.text.normalise.spelling import CARDINAL, ORDINAL, YEAR


@pytest.mark.parametrize(
    ("code", "kind", "n", "words"),
    [
        ("en-us", CARDINAL, 1021, "one thousand twenty one"),
        ("en-us", ORDINAL, 32, "thirty second"),
        ("en-us", YEAR, 1905, "nineteen oh five"),
        ("af", CARDINAL, 21, "een en twintig"),
        ("af", CARDINAL, 120, "een honderd en twintig"),
        ("af", CARDINAL, 3187, "drie duisend een honderd sewe en tagtig"),
        ("af", CARDINAL, 2_000_005, "twee miljoen en vyf"),
        ("af", ORDINAL, 19, "negentiende"),
        ("af", ORDINAL, 31, "een en dertigste"),
        ("af", ORDINAL, 103, "een honderd en derde"),
        ("af", YEAR, 1984, "negentien vier en tagtig"),
        ("af", YEAR, 1900, "negentien honderd"),
        ("af", YEAR, 2010, "twee duisend en tien"),
        ("xh", CARDINAL, 12, "ishumi elinesibini"),
        ("xh", CARDINAL, 71, "amashumi asixhenxe ananye"),
        ("xh", CARDINAL, 119, "ikhulu elineshumi elinethoba"),
        ("xh", CARDINAL, 290, "amakhulu amabini anamashumi alithoba"),
        ("xh", CARDINAL, 20_000, "amawaka angamashumi amabini"),
        ("xh", ORDINAL, 1, "wokuqala"),
        ("xh", YEAR, 2003, "amawaka amabini anesithathu"),
        ("es", CARDINAL, 31, "treinta y uno"),
        ("de", CARDINAL, 121, "einhunderteinundzwanzig"),
    ],
)
def test_numbers(code, kind, n, words):
    assert spell_number(load_language(code), n, kind) == words


@pytest.mark.parametrize("code", ["af", "xh"])
@pytest.mark.parametrize("kind", [CARDINAL, ORDINAL, YEAR])
def test_no_two_numbers_are_spelled_alike(code, kind):
    numbers = [*range(2200), *range(2200, 10_001, 37)]
    assert len({spell_number(load_language(code), n, kind) for n in numbers}) == len(numbers)


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("en-us", "Sunday, the third of March, twenty twenty four"),
        ("de", "Sonntag, dritter März zweitausendvierundzwanzig"),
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
        spell_number(load_language("mi"), 3)
    with pytest.raises(InputError, match="`dates`"):
        spell_date(load_language("mi"), datetime.date(2024, 3, 3))


def test_english_cuts_its_tens_and_teens_and_no_other_number():
    english = load_language("en-us")
    cut = [n for n in range(100) if len(split_word(english, spell_number(english, n))) == 2]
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
