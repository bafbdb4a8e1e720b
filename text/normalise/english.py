"""English text normalisation: non-standard words to the words a reader would say.

Each rule rewrites one kind of token, most specific first. Punctuation that marks a phrase or a
sentence stays. A letter to be said by its name comes out between `LETTER_MARK`s.
"""

import re
from collections.abc import Callable
from functools import cache

from ...configs.yamlfile import shipped_yaml
from . import numbers
from .figures import any_of

LETTER_MARK = "\ue000"

Match = re.Match[str]
_Rules = list[tuple[str, Callable[[Match], str]]]
_TABLES = shipped_yaml("normalisers/en.yaml")
_MONTHS: list[str] = _TABLES["months"].split()
_NUMBER = r"(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+)(?:\.\d+)?|(?<![\w.])\.\d+"
_DAY = r"(3[01]|[12]\d|0?[1-9])(?:st|nd|rd|th)?\b"
_SENTENCE_STARTERS = (
    "The|A|An|I|It|He|She|We|They|You|This|That|These|There|Then|But|And|So|If|In|On|At|Please|"
    "What|When|Where|Who|Why|How|My|Our|His|Her|Their|Do|Is|Are|Now|No|Not|Yes|Here|Some|After"
)
_MAX_ACRONYM_LETTERS = 5


def spell_out(
    text: str, is_listed: Callable[[str], bool], is_user_word: Callable[[str], bool]
) -> str:
    """Return ``text`` with numbers, abbreviations and symbols as words.

    ``is_listed`` says whether any lexicon has a word, and ``is_user_word`` whether the user's
    has. The user's words pass unchanged.
    """
    text = text.replace(LETTER_MARK, "").replace("’", "'").replace("−", "-")
    for glyph, plain in _TABLES["fractions"].items():
        text = text.replace(glyph, f" {plain}")
    # In a text that is all capitals, capitals say nothing about acronyms.
    all_caps = text.isupper() and len(re.findall(r"[A-Z]{2,}", text)) > 1

    def unless_user_word(rewrite: Callable[[Match], str]) -> Callable[[Match], str]:
        return lambda m: m[0] if is_user_word(_word_around(m)) else f" {rewrite(m)} "

    for pattern, rewrite in _rules(bool(re.search(r"\d", text)), bool(re.search(r"\.\w|//", text))):
        if pattern.search(text):
            text = pattern.sub(unless_user_word(rewrite), text)
    # The lookahead passes over ordinary words: small letters, with a vowel.
    return re.sub(
        rf"(?<![\w'{LETTER_MARK}])(?!(?=[a-z]*[aeiouy])[a-z]{{2,}}\b)"
        rf"([A-Za-z]+)('s)?(?![\w{LETTER_MARK}]|'\w)",
        lambda m: m[0] if any(map(is_user_word, m.group(0, 1))) else _word(m, is_listed, all_caps),
        text,
    )


def _word_around(match: Match) -> str:
    before = re.search(r"\w*$", match.string[max(match.start() - 40, 0) : match.start()])
    after = re.match(r"\w*", match.string[match.end() : match.end() + 40])
    assert before and after
    return before[0] + match[0].rstrip(".") + after[0]


def _letters(text: str, suffix: str = "") -> str:
    names = [char for char in text if char.isalpha()]
    names[-1] += suffix
    return " ".join(f"{LETTER_MARK}{name}{LETTER_MARK}" for name in names)


def _word(match: Match, is_listed: Callable[[str], bool], all_caps: bool) -> str:
    """Tell words from acronyms and single letters."""
    word, suffix = match[1], match[2] or ""
    if len(word) > 1 and word[1:].islower() and is_listed(word):
        return match[0]
    if len(word) == 1:
        is_word = word in "iI" or (word in "aA" and _is_article(match, all_caps))
        return match[0] if is_word else _letters(word, suffix)
    if re.fullmatch(r"[A-Z]{2,}s", word):
        word, suffix = word[:-1], "'s"
    if word.isupper() and not all_caps and word in _TABLES["initialisms"].split():
        return _letters(word, suffix)
    if is_listed(word):
        return word + suffix
    has_no_vowel = not re.search("[aeiouy]", word, re.IGNORECASE)
    short = word.isupper() and len(word) <= (3 if all_caps else _MAX_ACRONYM_LETTERS)
    wordlike = len(word) > 3 and re.fullmatch(r"[^AEIOU]?(?:[AEIOU][^AEIOU])+[AEIOU]?", word)
    if has_no_vowel or (short and not wordlike):
        return _letters(word, suffix)
    parts = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", word)
    if len(parts) > 1 and all(is_listed(part) or part.isupper() for part in parts):
        return " ".join(_letters(part) if part.isupper() else part for part in parts) + suffix
    return word + suffix


def _is_article(match: Match, all_caps: bool) -> bool:
    before = match.string[max(match.start() - 8, 0) : match.start()]
    after = match.string[match.end() : match.end() + 12]
    if match[2] or not re.match(rf"[\s-]+[\"'“‘(_*]*[\w{LETTER_MARK}]", after):
        return False
    if re.match(r"\s+[B-HJ-Z]\b(?!-)", after):
        return False
    titled = bool(re.match(r"\s+[A-Z][a-z]", after))
    return match[1] == "a" or all_caps or titled or not re.search(r"\w,?\s+$", before)


def _stop(match: Match) -> str:
    """Return the full stop of an abbreviation if it also ends the sentence."""
    rest = match.string[match.end() : match.end() + 24]
    ends = re.match(rf"[\"'”)]*\s*$|[\"'”)]*\s+[\"'“(]*(?:{_SENTENCE_STARTERS})\b", rest)
    return "." if match[0].endswith(".") and ends else ""


def _address(match: Match) -> str:
    names = {".": "dot", "/": "slash", "@": "at", "-": "dash", "_": "underscore", ":": "colon"}
    address = re.sub(r"^https?://", "", match[0])
    return re.sub(r"[^\w]|_", lambda m: f" {names.get(m[0], '')} ", address)


def _year(text: str) -> str:
    return numbers.year(int(text)) if len(text) == 4 else numbers.two_digits(int(text))


def _month(written: str) -> str:
    return next(month for month in _MONTHS if month.lower().startswith(written[:3].lower()))


def _numeric_date(month: str, day: str, year: str) -> str:
    if int(month) > 12:
        month, day = day, month
    if not (1 <= int(month) <= 12 and 1 <= int(day) <= 31):
        return f"{month} {day} {year}"
    return f"{_MONTHS[int(month) - 1]} {numbers.ordinal(int(day))} {_year(year)}"


def _month_first(match: Match) -> str:
    year = _year(match[3]) if match[3] else ""
    return f"{_month(match[1])} {numbers.ordinal(int(match[2]))} {year}"


def _day_first(match: Match) -> str:
    return f"the {numbers.ordinal(int(match[1]))} of {_month(match[2])}{_stop(match)}"


def _time(match: Match) -> str:
    hour, minute, second, half = match["hour"], match["minute"], match["second"], match["half"]
    words = [numbers.cardinal(int(hour))]
    if minute and int(minute):
        words.append(numbers.two_digits(int(minute)))
    elif not half:
        words.append("o'clock" if 1 <= int(hour) <= 12 else "hundred")
    if second and int(second):
        words.append(f"and {_quantity(str(int(second)), 'second', 'seconds')}")
    if half:
        words.append(_letters(half) + _stop(match))
    return " ".join(words)


def _quantity(amount: str, singular: str, plural: str) -> str:
    return f"{numbers.decimal(amount)} {singular if amount == '1' else plural}"


def _money(sign: str, amount: str, scale: str | None = None) -> str:
    unit, units, cent, cents = _TABLES["currencies"][sign]
    if scale:
        return f"{numbers.decimal(amount)} {_TABLES['scales'].get(scale.lower(), scale)} {units}"
    whole, _, part = amount.partition(".")
    if len(part) > 2:
        return _quantity(amount, unit, units)
    n_cents = int(part.ljust(2, "0"))
    words = [_quantity(whole or "0", unit, units)] if whole.strip("0") or not n_cents else []
    return " and ".join(words + ([_quantity(str(n_cents), cent, cents)] if n_cents else []))


def _fraction(match: Match) -> str:
    whole, numerator, denominator = match[1], int(match[2]), int(match[3])
    unit, units = _TABLES["units"].get(match[4], ("", ""))
    if not 0 < numerator < denominator:
        return f"{whole or ''} {numerator} {denominator} {units}"
    words = numbers.fraction(numerator, denominator)
    if not whole:
        return f"{words} {unit}"
    article = "an " if words.startswith("one e") else "a "
    return f"{numbers.decimal(whole)} and {re.sub('^one ', article, words)} {units}"


def _number(match: Match) -> str:
    text = match[0]
    if re.fullmatch(r"1[1-9]\d\d|20\d\d", text):
        return numbers.year(int(text))
    # A long number with no separators is a code rather than an amount.
    is_code = re.fullmatch(r"\d{5,}", text) and not text.endswith("00")
    return numbers.digits(text) if is_code else numbers.decimal(text)


def _decade(match: Match) -> str:
    number = int(match[1])
    return numbers.plural(numbers.year(number) if number > 1000 else numbers.cardinal(number))


def _roman(match: Match) -> str:
    name, numeral = match[1], match[2]
    if name.lower() in _TABLES["numbered"].split() and (numeral != "I" or name[0].isupper()):
        return f"{name} {numbers.cardinal(numbers.roman(numeral))}"
    if name.istitle() and len(numeral) > 1 and not re.fullmatch(_SENTENCE_STARTERS, name):
        return f"{name} the {numbers.ordinal(numbers.roman(numeral))}"
    return match[0]


def _title_or_place(match: Match) -> str:
    key = match[1].lower()
    before = match.string[max(match.start() - 40, 0) : match.start()]
    after = match.string[match.end() : match.end() + 24]
    name_follows = re.match(rf"\s*(?!(?:{_SENTENCE_STARTERS})\b(?!\.))[A-Z]", after)
    name_precedes = re.search(r"(?:[\w,] [A-Z][a-z]+|\d(?:st|nd|rd|th)) $", before)
    is_place = key in _TABLES["places"]
    if key in _TABLES["titles"]:
        if key in ("mr", "mrs") or (name_follows and not (key == "st" and name_precedes)):
            return str(_TABLES["titles"][key])
        if key == "dr" and not re.search(r"[A-Z0-9]\w* $", before):
            return str(_TABLES["titles"][key]) + _stop(match)
    return _TABLES["places"][key] + _stop(match) if is_place else match[0]


@cache
def _rules(
    has_digit: bool, may_hold_address: bool
) -> list[tuple[re.Pattern[str], Callable[[Match], str]]]:
    """Leave out the rules that cannot match, which for most sentences is most of them."""
    names = [*_MONTHS, *(month[:3] for month in _MONTHS), "Sept"]
    month = rf"({any_of([*names, *(name.upper() for name in names)])})\b"
    short_month = rf"({any_of(set(names) - set(_MONTHS))})\b"
    sign = rf"({any_of(_TABLES['currencies'])})"
    scale = r"(?: ?(thousand|million|billion|trillion|(?<=\d)(?i:bn|[kmb]))\b)?"
    unit = rf" ?({any_of(_TABLES['units'])})(?![A-Za-z])(?:\.(?= [a-z]))?"
    named = [key.title() for key in (*_TABLES["titles"], *_TABLES["places"])]
    named += ["MR", "MRS", "DR", "ST", "mr", "mrs", "dr"]
    half_day = r"(?P<half>(?i:[ap]\.m\.|[ap]\.?m\b))"
    clock = r"(?<![\d:.])(?P<hour>2[0-4]|[01]?\d)"
    addresses: _Rules = [
        (r"\b(?:https?://|www\.)[^\s<>\"]*\w|\b[\w.+-]{1,64}@[\w-]+(?:\.[\w-]+)+", _address),
        (r"\b[\w-]{1,64}(?:\.[\w-]{1,64}){0,4}\.(?:com|org|net|edu|gov|io)\b", _address),
    ]
    names_first: _Rules = [
        (rf"\b({any_of(named)})\b\.?", _title_or_place),
        (
            rf"\b({any_of(key.title() for key in _TABLES['weekdays'])})\b\.?(?=,? (?:\d|{month}))",
            lambda m: _TABLES["weekdays"][m[1].lower()],
        ),
    ]
    quantities: _Rules = [
        (r"\b(\d{4})-(\d\d)-(\d\d)\b", lambda m: _numeric_date(m[2], m[3], m[1])),
        (r"\b(\d\d?)/(\d\d?)/(\d{4}|\d\d)\b", lambda m: _numeric_date(m[1], m[2], m[3])),
        (rf"(?:\b[Tt]he )?(?<![\w.,:]){_DAY} (?:of )?{month}(?:\.(?= \d))?", _day_first),
        (rf"\b{month}\.? {_DAY}(?![:.,]\d)(?:,? (\d{{4}})\b)?", _month_first),
        (rf"\b{short_month}\.?(?= \d{{4}}\b)", lambda m: _month(m[1])),
        (r"(?<![\w.,)%-])-(?=[$£€]?\.?\d)", lambda m: "minus"),
        (
            r"(?<![\d-])(?:\+?1[ -])?(?:\(\d{3}\) ?|\d{3}[-.])?\d{3}[-.](?!\d000)\d{4}(?![\d-])"
            r"(?<!^\d{3}\.\d{4})(?<![^-.]\d{3}\.\d{4})",
            lambda m: ", ".join(map(numbers.digits, re.findall(r"\d+", m[0]))),
        ),
        (r"\b\d+(?:-\d+){2,}\b", lambda m: ", ".join(map(numbers.digits, m[0].split("-")))),
        (r"(?<=\d)(?:-| ?– ?)(?=[$£€]?\d)", lambda m: "to"),
        (rf"{clock}(?:[:.](?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d))?)? ?{half_day}", _time),
        (rf"{clock}:(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d))?(?P<half>)(?!\d)", _time),
        (r"(?<=\d):(?=\d)", lambda m: "to"),
        (rf"{sign} ?({_NUMBER}){scale}", lambda m: _money(m[1], m[2], m[3])),
        (rf"(?<!\d)({_NUMBER}) ?{sign}", lambda m: _money(m[2], m[1])),
        (rf"(?:\b(\d{{1,3}}) +)?(?<![\d/.])(\d\d?)/(100|\d\d?)(?![\d/])(?:{unit})?", _fraction),
        (rf"(?<![\w.])({_NUMBER}){unit}", lambda m: _quantity(m[1], *_TABLES["units"][m[2]])),
        (
            rf"(?i)\b({any_of(_TABLES['before_number'])})\.(?= ?\d)|#(?=\d)",
            lambda m: _TABLES["before_number"][(m[1] or "no").lower()],
        ),
    ]
    abbreviations: _Rules = [
        (
            rf"(?i)(?<![\w.])({any_of(_TABLES['abbreviations'])})(?![\w'])\.?",
            lambda m: _TABLES["abbreviations"][m[1].lower()] + _stop(m),
        ),
        (r"\b(?:[A-Za-z]\.){2,}(?:[A-Z]\b)?|\bPh\.D\.?", lambda m: _letters(m[0]) + _stop(m)),
        (r"(?<![\w'])[A-HJ-Z]\.(?= [A-Z])", lambda m: _letters(m[0]) + _stop(m)),
        (r"\b([A-Za-z]+) ((?=[IVX])X{0,3}(?:IX|IV|V?I{0,3}))(?<=[IVX])\b(?![-'])", _roman),
    ]
    other_numbers: _Rules = [
        (
            r"(?i)(?<![\d,])(\d{1,3}(?:,\d{3}){1,3}|\d{1,12})(?:st|nd|rd|th)\b",
            lambda m: numbers.ordinal(int(m[1].replace(",", ""))),
        ),
        (r"'?\b(\d{1,3}0)'?s\b", _decade),
        (
            r"(?<!\d)\d+(?:\.\d+){2,}",
            lambda m: " point ".join(map(numbers.decimal, m[0].split("."))),
        ),
        (r"(?<=\d)[aA]\b", lambda m: _letters(m[0])),
        (_NUMBER, _number),
    ]
    symbols: _Rules = [
        # Stars round a word and angle brackets round a tag are layout, not arithmetic.
        (r"\*+(?=[^\W\d])|(?<=[\w.,!?])\*+|\*{2,}|#{2,}|<(?=\S)/?|(?<=\S)>|={2,}", lambda m: ""),
        (r"(?<=[^\W\d])/(?=[^\W\d])", lambda m: ""),
        (any_of(_TABLES["symbols"]), lambda m: _TABLES["symbols"][m[0]]),
    ]
    rules = addresses * may_hold_address + names_first + quantities * has_digit
    rules += abbreviations + other_numbers * has_digit + symbols
    return [(re.compile(pattern), rewrite) for pattern, rewrite in rules]
