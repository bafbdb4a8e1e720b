"""Written forms, and the words that a person says for them."""
# ruff: noqa: E501

import random
import re

import pytest

from voicewright import api
from voicewright.text.frontend import FrontEnd
from voicewright.text.g2p import espeak
from voicewright.text.language.language import custom_language
from voicewright.text.language.loader import load_language
from voicewright.text.normalise.locale import locale_of
from voicewright.text.normalise.tokens import tokenise


def said(text, code="en-us", entries=None):
    """Return the sentences, with | between them."""
    sentences = FrontEnd(load_language(code), entries).sentences(text)
    return " | ".join(" ".join(word.text for word in words) for words in sentences)


def cases(table):
    return [tuple(map(str.strip, line.split("=>"))) for line in table.strip().split("\n")]


@pytest.mark.parametrize(
    ("written", "words"),
    cases(r"""
june 30 => june thirtieth
I march 10 miles => i march ten miles
due 2/22 => due february twenty second
on 3/4 add 3/4 cup => on march fourth add three quarters cup
open 24/7 => open twenty four seven
22 July 2012 => the twenty second of july twenty twelve
Jan-21-2017 => january twenty first twenty seventeen
a 16" screen => a sixteen inch screen
He is 5'11" => he is five foot eleven
She said "I am 16" loudly => she said i am sixteen loudly
# 40, No. 5, no 5 people => number forty number five no five people
That is good. Dr. Smith agrees. 5 came. => that is good | doctor smith agrees | five came
At 12 Main St. Then St. Paul's. => at twelve main street | then saint paul's
1428 Elm Dr. in Austin, TX 78701 => fourteen twenty eight elm drive in austin texas seven eight seven zero one
the Atari ST => the atari st
5 m/s, 20 m², 1013 hPa => five meters per second twenty square meters one thousand thirteen hectopascals
1 kWh, 3 mV, 5 GB/s => one kilowatt hour three millivolts five gigabytes per second
4 1/2 lbs or 1½ cups => four and a half pounds or one and a half cups
10.0.0.20:81 => one zero dot zero dot zero dot two zero colon eight one
Open notes.txt now. => open notes dot t x t now
a .pdf file => a dot p d f file
me@example.com => me at example dot com
$.50 and Rs. 5 => fifty cents and five rupees
What is 5 - 3? 10/2 = 5 => what is five minus three | ten divided by two equals five
My Lady St. Simon => my lady saint simon
at 6 30 am EST => at six thirty a m e s t
v2.0.1 => v two point zero point one
1500 people came in 1500 => one thousand five hundred people came in fifteen hundred
PIN 1234 => pin one two three four
20 000 or 100 200 => twenty thousand or one hundred two hundred
555-1234 => five five five one two three four
9am-5pm, 5-10% => nine a m to five p m five to ten percent
-$4, $1.5M, $0.20, £2.01 => minus four dollars one point five million dollars twenty cents two pounds and one penny
£10/wk, USD 30 => ten pounds per week thirty u s dollars
x² + 10⁶ = ~3 * 4 => x squared plus ten to the power of six equals about three times four
Elizabeth I lost World War II => elizabeth the first lost world war two
Malcolm X and I mix => malcolm x and i mix
𝐇𝐢 oﬃce Act Ⅳ => hi office act four
ᴛɪɴʏ ｗｉｄｅ ⓑⓞⓧ ٣ => tiny wide box three
I´ll go, I`ll go, Iʼll go => i'll go i'll go i'll go
Tom &amp; Ann&#39;s => tom and ann's
"""),
)
def test_english(written, words):
    assert said(written) == words


@pytest.mark.parametrize(
    ("code", "written", "words"),
    cases("""
en-gb => 01/02/2024 => the first of february twenty twenty four
de => Es sind -5 Grad. => es sind minus fünf grad
de => am 3. Mai, der 3. Platz => am dritten mai der dritte platz
de => Es waren 3. Dann kam er. => es waren drei | dann kam er
de => 12,50 € und 1/2 => zwölf euro fünfzig cent und ein halb
de => 1 Stunde, 1 kg, 5 Mio. € => eine stunde ein kilogramm fünf millionen euro
de => z.B. um 1:30 Uhr => zum beispiel um ein uhr dreißig
de => 24.12.1984 => vierundzwanzigster dezember neunzehnhundert vierundachtzig
fr => 20 000 vélos, 20\u202f000 => vingt mille vélos vingt mille
fr => le 1er mai à 14h30 => le premier mai à quatorze heures trente
fr => le 1er prix, 3/4 => le premier prix trois quarts
af => in 1411 => in veertien elf
fr => XIXe siècle, 21 personnes => dix neuvième siècle vingt et une personnes
es => la 3.ª vez, 21 libros, 200 personas => la tercera vez veintiún libros doscientas personas
es => 2.000.000 € => dos millones de euros
it => il 1° maggio, XX secolo, 2,25 => il primo maggio ventesimo secolo due virgola venticinque
pt => 25°C, 2ª => vinte e cinco graus celsius segunda
pt-br => R$ 16,05 => dezesseis reais e cinco centavos
nl => -5, 3e, 1.000,5 => min vijf derde duizend komma vijf
ru => 20 000, 2 км, 5 км, 3-я => двадцать тысяч два километра пять километров третья
pl => 21. dzień => dwudziesty pierwszy dzień
hu => 40. nap => negyvenedik nap
lt => 500 000 => penki šimtai tūkstančių
sv => 3:e => tredje
cmn => 2024年，-3.5% => 二零二四 年 负 百分之 三 点 五
hi => 1,00,000 => एक लाख
"""),
)
def test_other_languages(code, written, words):
    assert said(written, code) == words


def test_invisible_characters_and_terminal_codes_are_not_read():
    text = "\x1b[1;31mre\u200bd\x1b[0m \u202ehi\u00adlls\u2069 \x1b]0;title\x07s\u0336o\u0336"
    assert said(text) == "red hills so"


def test_a_dropped_g_keeps_its_vowel():
    assert api.pronounce("losin’").words[0].phones == "L UW1 Z IH0 N"


@pytest.mark.parametrize(
    ("text", "sentences"),
    [
        ("1. Open the door\n2. Close it", "one open the door | two close it"),
        ("Shopping list\nmilk\neggs", "shopping list | milk | eggs"),
        ("The quick brown fox\njumps over the dog.", "the quick brown fox jumps over the dog"),
        (
            "A Heading\nThe quick brown fox jumps over the dog, and then it goes to see\nAnn in town.",
            "a heading | the quick brown fox jumps over the dog and then it goes to see ann in town",
        ),
    ],
)
def test_line_ends_are_pauses_unless_prose_was_wrapped(text, sentences):
    assert said(text) == sentences


def test_the_users_words_are_never_rewritten():
    entries = {word: ["S IY1"] for word in ("c++", "r2-d2", "st", "dr.", "☃")}
    assert said("Use C++, (R2-D2), Dr. St ☃.", entries=entries) == "use c++ r2-d2 dr. st ☃"


def test_a_whole_dictionary_as_the_users_lexicon_spoils_no_figure():
    entries = {word: ["S IY1"] for word in ("march", "million", "xkcd")}
    assert (
        said("March 3, $5 million, XKCD", entries=entries)
        == "march third five million dollars xkcd"
    )


def test_digits_that_belong_to_a_spelling_stay():
    assert said("ni3hao3 3", "cmn-latn-pinyin") == "ni3hao3 三"
    rules = ["7 -> ʔ", "a -> a"]
    lexicon = FrontEnd(custom_language({"code": "de", "rules": rules})).lexicon
    assert [token.text for token in tokenise("7a7a, 7", lexicon)] == ["7a7a", "sieben"]


def test_a_language_file_overrides_cldr():
    own = {
        "code": "at",
        "espeak": "de",
        "figures": {"minus": "weniger"},
        "abbreviations": {"kg": "Kilo"},
    }
    lexicon = FrontEnd(custom_language(own)).lexicon
    assert [token.text for token in tokenise("-2 kg", lexicon)] == ["weniger", "zwei", "Kilo"]


def languages_of_both():
    """espeak-ng lists Faroese, and lacks its dictionary."""
    first = {code.split("-")[0]: code for code in sorted(espeak.voices(), reverse=True)}
    codes = (code for code in first.values() if code not in ("fo", "af", "chr-us-qaaa-x-west"))
    return [code for code in codes if locale_of(load_language(code)).cldr.spell(1, "cardinal")]


@pytest.mark.parametrize("code", languages_of_both())
def test_signs_thousands_decimals_and_ordinals_in_every_language(code):
    """Babel writes each as the language does."""
    from babel.numbers import format_decimal

    front_end = FrontEnd(load_language(code))
    locale = locale_of(front_end.language)

    def words(text):
        """Each must have a sound."""
        found = front_end.words(text)
        assert len(found) == len(tokenise(text, front_end.lexicon)), text
        return [word.text for word in found]

    def written(n):
        return format_decimal(n, locale=locale.cldr._locale)

    five, seven = words("5"), words("7")
    negative, decimal = words(written(-5)), words(written(7.5))
    assert negative[-len(five) :] == five and len(negative) > len(five)
    assert decimal[: len(seven)] == seven and decimal[-len(five) :] == five
    assert len(decimal) > len(five + seven)
    for n in (20_000, 3_456_000):
        assert words(written(n)) == words(f"{n:,}".replace(",", " ")) == words(str(n))
    numbers = [*range(130), *range(130, 10**6, 9973), *range(10**5, 10**6, 10**5)]
    assert len({locale.number(n).replace(" ", "") for n in numbers}) == len(set(numbers))
    if locale.cldr.spell(3, "ordinal"):
        assert len({locale.number(n, "ordinal") for n in range(1, 101)}) == 100
        is_dotted = locale.family in locale.common["dotted_ordinals"].split()
        forms = [("", ".", "ordinal")] * is_dotted
        forms += [(*affixes, kind) for affixes, kind in locale.ordinal_affixes.items()]
        for before, after, kind in forms:
            wanted = words(locale.number(3, "day" if code == "de" and after == "." else kind))
            assert words(f"{before}3{after} kilo")[: len(wanted)] == wanted, (before, after)


@pytest.mark.parametrize("code", ["en-us", "de", "es", "fr", "it", "pt", "ru", "af", "xh"])
def test_no_figure_is_left_unread_or_lost(code):
    pieces = [*"0123456789" * 2, *"$€%.,:/-–+'\"()²½°º ", " km", "h", "th", " May ", "IV", " pm"]
    rng, lexicon = random.Random(0), FrontEnd(load_language(code)).lexicon
    for _ in range(500):
        text = "".join(rng.choices(pieces, k=rng.randrange(1, 14)))
        words = " ".join(token.text for token in tokenise(text, lexicon))
        assert not re.search("[0-9\ue000-\ue004]", words), text
        assert words or not re.search("[0-9]", text), text
