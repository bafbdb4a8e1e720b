"""The readings of English that hang on the sentence: titles, places, short dates and acronyms."""

import re
from collections.abc import Callable

from ...configs.yamlfile import shipped_yaml
from ..g2p.lexicon import Lexicon
from . import figures
from .dates import say_date
from .marks import LETTER_MARK, LITERAL_MARK, letters
from .ordinals import roman_numerals
from .scanner import TAKEN, Found, any_of, rule
from .spelling import YEAR

_TABLES = shipped_yaml("normalisers/english.yaml")
_MAX_ACRONYM_LETTERS = 5
_WAYS = [*_TABLES["places"], *_TABLES["places"].values(), *_TABLES["ways"].split()]
_STREET = rf"(?i:{any_of(_WAYS)})\b"
_ORDINAL = r"\d+(?:st|nd|rd|th)"
_STREET_NAME = rf"(?:(?:[A-Z][a-z]+|{_ORDINAL}) ){{1,2}}{_STREET}"


def _names(table: str) -> str:
    return rf"(?i:{any_of(_TABLES[table])})"


def _is_shouted(found: Found) -> bool:
    return (found.before + found.after).isupper()


@rule(
    r"(?i)\b(?:[a-z]{2,4}\.|[a-z]{2}\b|ave|blvd|hwy|mrs|prof|capt|sgt)",
    rf"(?<![\w'.-])(?P<name>{_names('titles')}|{_names('places')})(?![\w'-])\.?",
)
def _titles_and_places(found: Found) -> str | None:
    written, key = found.group("name"), found.group("name").lower()
    has_stop, starters = found.group().endswith("."), found.locale.words("starters")
    following = re.match(r" ?([A-Z]\w*)(\.?)", found.after)
    name_follows = following and (following[1] not in starters or following[2])
    name_precedes = re.search(rf"(?:[\w,.] [A-Z][a-z]+|{_ORDINAL}|^[A-Z][a-z]+) $", found.before)
    if found.last_word in starters:
        name_precedes = None
    is_numbered = re.search(rf"(?:\d+ (?:\w+\.? ){{1,3}}|{_ORDINAL} )$", found.before)
    if written.isupper() and not (key in ("mr", "mrs") or _is_shouted(found)):
        # Initials and acronyms look the same.
        if not (has_stop and key in ("dr", "st") and name_follows and not name_precedes):
            return None
    elif written.islower() and key not in ("mr", "mrs", "dr", "st", "mt", *_TABLES["places"]):
        return None
    is_place = key in _TABLES["places"]
    if key in _TABLES["titles"]:
        is_street = is_place and name_precedes and (is_numbered or (key == "st" and has_stop))
        is_street = is_street and found.last_word not in _TABLES["before_saints"].split()
        if key in ("mr", "mrs") or (name_follows and not is_street):
            return str(_TABLES["titles"][key])
        if key == "dr" and not (name_precedes or is_numbered):
            return str(_TABLES["titles"][key]) + found.stop
    if not is_place or (written.islower() and not (name_precedes or is_numbered or key == "st")):
        return None
    return str(_TABLES["places"][key]) + found.stop


@rule(
    r"\d|\b[A-Z][a-z]{1,4}\.?,? [A-Z]",
    rf"\b(?=[A-Z]){_names('weekdays')}\b\.?(?=,? \(?(?:\d|{{month}}))",
)
def _weekdays(found: Found) -> str:
    return str(_TABLES["weekdays"][found.group().lower().rstrip(".")])


@rule(r"\d", rf"\b(?P<name>{_names('before_number')})(?:\.(?= ?\d)|(?= \d))|[#№](?= ?\d)")
def _before_numbers(found: Found) -> str | None:
    name = found.group("name") or "no"
    # "No 5" is a number, and "no 5 people" is not.
    is_bare = found.group("name") == found.group() and name.lower() in ("no", "p", "fig", "sec")
    if is_bare and (name.islower() or name == "P"):
        return None
    if name.isupper() and len(name) == 1 and re.search(r"[A-Z]\.? ?$", found.before):
        return None
    return str(_TABLES["before_number"][name.lower()])


@rule(r"\d/\d", r"(?<![\d/.$])(?P<first>\d\d?)/(?P<second>\d\d?)(?![\w/]|\.\d)")
def _short_dates(found: Found) -> str | None:
    """Tell 1/4 the date from 1/4 the fraction."""
    first, second = int(found.group("first")), int(found.group("second"))
    if found.group() in ("24/7", "9/11", "50/50", "20/20"):
        return f"{found.locale.number(first)} {found.locale.number(second)}"
    is_month_first = second > 12 or (found.locale.is_month_first and first <= 12)
    month, day = (first, second) if is_month_first else (second, first)
    if not (1 <= month <= 12 and 1 <= day <= 31) or re.search(r"\d[ -]$", found.before):
        return None
    if re.match(_TABLES["after_fraction"], found.after):
        return None
    is_cued = re.search(_TABLES["before_date"], found.before) or re.match(
        _TABLES["after_date"], found.after
    )
    is_rare_denominator = second > 12 and second != 16
    is_in_text = (found.before + found.after).strip()
    if (
        re.search(r"\b0", found.group())
        or is_cued
        or (
            is_rare_denominator
            and is_in_text
            and not re.search(_TABLES["before_fraction"], found.before)
        )
    ):
        return say_date(found, "", month, day)
    return None


@rule(
    r"\d{3} \S",
    rf"(?<![\d,.$-])[1-9]\d{{2,3}}(?= (?:{TAKEN}+ )?{_STREET_NAME})",
)
def _house_numbers(found: Found) -> str | None:
    n, locale = int(found.group()), found.locale
    if found.last_word.lower() in ("in", "since", "by") and n > 1000:
        return None
    return locale.fill("{count} [{rest:two_digits}|hundred]", *divmod(n, 100)) if n % 1000 else None


@rule(
    r"\d [NSEW]",
    rf"(?<=\d )(?:[NS][EW]?|[EW])\.?(?= {_STREET_NAME})",
)
def _directions(found: Found) -> str:
    return " ".join(_TABLES["directions"][letter] for letter in found.group().rstrip("."))


@rule(r", [A-Z]\.?[A-Z]", r"(?<=[a-zA-Z], )[A-Z](?:[A-Z]\b|\.[A-Z]\.)")
def _states(found: Found) -> str | None:
    """After a town. Those that are also words or degrees need a ZIP code or dots to be sure."""
    key = found.group().replace(".", "")
    is_sure = re.match(r",? \d{5}\b", found.after) or found.group().startswith("N.")
    is_placed = re.search(r"\b(?:in|to|from|at|near) (?:[A-Z][a-z.]+ ?){1,3}, $", found.before)
    if key not in _TABLES["states"] or not (
        is_sure or (is_placed and not found.next_word.isupper())
    ):
        return None
    return str(_TABLES["states"][key]) + found.stop


@rule(
    r"\d ?(?:['\"”′]|in)",
    r"(?<![\w.,'])(?P<feet>\d{1,2})['′] ?(?P<inches>\d{1,2})(?:[\"”]|''|(?![\w']))",
    r"{amount}(?P<mark>[\"”]|''|['′](?!\w)|in\b| in(?=\.[ ,]*[a-z(x]| \(| ?[x×] ?\d|\.?$))",
)
def _feet_and_inches(found: Found) -> str | None:
    locale, mark = found.locale, found.group("mark").strip()
    if not mark:
        feet, inches = (locale.number(int(found.group(name))) for name in ("feet", "inches"))
        return f"{feet} foot {inches}"
    # It may close a quotation.
    opener = r"(?<![\w.,!?])'" if mark == "'" else r"(?<![\w.,!?])[\"“]"
    if mark not in ("in", "′") and (
        re.search(opener, found.before) or len(found.group("whole")) > 3
    ):
        return None
    is_adjective = found.last_word.lower() in ("a", "an", "the") and found.next_word
    unit = "length-foot" if mark in ("'", "′") else "length-inch"
    return locale.measure(found.amount(), unit, is_singular=bool(is_adjective))


@rule(r"\d0 ?'?s", r"'?(?<![\d.,])(?P<n>\d{1,3}0)(?:'?s|(?<=\d{4}) s)\b")
def _decades(found: Found) -> str:
    n = int(found.group("n"))
    words = found.locale.number(n, YEAR if n > 1000 else "cardinal")
    return re.sub("y$", "ie", words) + "s"


@rule(r"\d ?[AB]\.? ?[DC]", r"(?<![\d,.])[1-9]\d{2,3}(?= ?(?:A\.? ?D|B\.? ?C|BCE)\b)")
def _years_of_eras(found: Found) -> str:
    n = int(found.group())
    if n > 999 or n % 100 == 0:
        return found.locale.number(n, YEAR)
    return found.locale.fill("{count} {rest:two_digits}", *divmod(n, 100))


@rule(r"\d ?[*x^]", rf"(?:(?<=[\d{TAKEN}])|(?<=[\d{TAKEN}] ))(?:[*x](?= ?[\d{TAKEN}])|\^(?=-?\d))")
def _operators(found: Found) -> str | None:
    is_hexadecimal = found.before[-2:].strip() == "0" and found.group() == "x"
    return None if is_hexadecimal else "to the power of" if found.group() == "^" else "times"


@rule(r"\d ?[-–/] ?\d", r"(?<=\d) ?[-–/] ?(?=\d)")
def _sums(found: Found) -> str | None:
    is_asked = re.search(_TABLES["before_sum"], found.before) and not re.match(
        r"\d+ of", found.after
    )
    if not (is_asked or re.match(_TABLES["after_sum"], found.after)):
        return None
    return "divided by" if "/" in found.group() else "minus"


@rule("~", rf"~(?= ?[$£€\d{TAKEN}])")
def _estimates(_found: Found) -> str:
    return "about"


@rule(r"\d[kK]\b", r"{amount}k\b")
def _thousands(found: Found) -> str | None:
    is_plan = found.group() == "401k"
    return None if is_plan else found.locale.amount(found.amount()._replace(scale="thousand"))


@rule(
    rf"(?i)\b{any_of(_TABLES['abbreviations'])}",
    rf"(?<![\w.]){_names('abbreviations')}(?![\w'])\.?",
)
def _abbreviations(found: Found) -> str:
    return str(_TABLES["abbreviations"][found.group().lower().rstrip(".")]) + found.stop


@rule(
    r"\b[A-Za-z]\.|\d[aA]\b|Ph\.",
    r"\b(?:[A-Za-z]\.){2,}(?:[A-Z]\b)?|\b[A-Z]\.[A-Z]\b|\bPh\.D\.?",
    rf"(?<![\w'])[A-HJ-Z]\.(?= [A-Z{TAKEN}])",
    r"(?<=\d)[aA]\b",
)
def _initials(found: Found) -> str:
    return letters(found.group()) + found.stop


RULES = (
    *figures.addresses, *figures.abbreviations, *_directions, *_house_numbers, *_titles_and_places,
    *_weekdays, *_before_numbers, *figures.DATES, *_sums, *_short_dates,
    *_states, *_feet_and_inches,
    *_decades, *_years_of_eras, *_operators, *_estimates, *figures.QUANTITIES,
    *_thousands, *_abbreviations, *roman_numerals, *_initials, *figures.REST,
)  # fmt: skip


def spell_acronyms(text: str, lexicon: Lexicon, *, is_shouted: bool) -> str:
    """In a text that ``is_shouted``, capitals say nothing about acronyms."""

    def say(match: re.Match[str]) -> str:
        if not match[1] or any(own.lower() in lexicon.user_entries for own in match.group(0, 1)):
            return match[0]
        return _word(match, lambda word: bool(lexicon.listed(word)), is_shouted)

    marks = LETTER_MARK + LITERAL_MARK
    # The lookahead passes over ordinary words: small letters, with a vowel.
    return re.sub(
        rf"{LITERAL_MARK}.*?{LITERAL_MARK}|(?<![\w'{marks}])(?!(?=[a-z]*[aeiouy])[a-z]{{2,}}\b)"
        rf"([A-Za-z]+)('s)?(?![\w{marks}]|'\w)",
        say,
        text,
    )


def _word(match: re.Match[str], is_listed: Callable[[str], bool], is_shouted: bool) -> str:
    """Tell words from acronyms and single letters."""
    word, suffix = match[1], match[2] or ""
    if len(word) > 1 and word[1:].islower() and is_listed(word):
        return match[0]
    if len(word) == 1:
        is_word = word in "iI" or (word in "aA" and _is_article(match, is_shouted))
        return match[0] if is_word else letters(word, suffix)
    if re.fullmatch(r"[A-Z]{2,}s", word):
        word, suffix = word[:-1], "'s"
    if word.isupper() and not is_shouted and word in _TABLES["initialisms"].split():
        return letters(word, suffix)
    if is_listed(word):
        return word + suffix
    has_no_vowel = not re.search("[aeiouy]", word, re.IGNORECASE)
    short = word.isupper() and len(word) <= (3 if is_shouted else _MAX_ACRONYM_LETTERS)
    wordlike = len(word) > 3 and re.fullmatch(r"[^AEIOU]?(?:[AEIOU][^AEIOU])+[AEIOU]?", word)
    if has_no_vowel or (short and not wordlike):
        return letters(word, suffix)
    parts = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", word)
    if len(parts) > 1 and all(is_listed(part) or part.isupper() for part in parts):
        return " ".join(letters(part) if part.isupper() else part for part in parts) + suffix
    return word + suffix


def _is_article(match: re.Match[str], is_shouted: bool) -> bool:
    before = match.string[max(match.start() - 8, 0) : match.start()]
    after = match.string[match.end() : match.end() + 12]
    if match[2] or not re.match(rf"[\s-]+[\"'“‘(_*]*[\w{LETTER_MARK}]", after):
        return False
    if re.match(r"\s+[B-HJ-Z]\b(?!-)", after):
        return False
    titled = bool(re.match(r"\s+[A-Z][a-z]", after))
    return match[1] == "a" or is_shouted or titled or not re.search(r"\w,?\s+$", before)
