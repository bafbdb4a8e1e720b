"""Ordinals and Roman numerals."""

import re
import unicodedata

from .locale import MAX_CARDINAL_DIGITS
from .scanner import Found, rule
from .spelling import ORDINAL, YEAR

ROMAN = r"(?=[MDCLXVI])M{0,3}(?:C[MD]|D?C{0,3})(?:X[CL]|L?X{0,3})(?:I[XV]|V?I{0,3})(?<=[MDCLXVI])"
_ROMAN_VALUES = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100, "D": 500, "M": 1000}
_MAX_REGNAL = 39


def parse_roman(numeral: str) -> int:
    values = [_ROMAN_VALUES[letter] for letter in numeral.upper()]
    following = [*values[1:], 0]
    return sum(-v if v < after else v for v, after in zip(values, following, strict=True))


@rule(
    r"\d\.?[^\s\d.,]|[^\s\d] ?\d",
    r"(?<![\d.,])(?P<n>{whole})\.?(?P<after>{after_ordinal})(?![^\W\d])",
    r"(?<![a-z])(?P<before>{before_ordinal}) ?(?P<n>{whole})(?![.,]\d)",
)
def ordinals(found: Found) -> str | None:
    affixes, digits = found.locale.ordinal_affixes, re.sub(r"\D", "", found.group("n"))
    if len(digits) > MAX_CARDINAL_DIGITS or (
        found.group("after") == "º" and found.next_word in ("C", "F")
    ):
        return None
    before, after = found.group("before"), found.group("after")
    # Italians type a degree sign for º.
    if after == "°" and (not found.next_word.islower() or len(found.next_word) < 4):
        return None
    kind = affixes.get((before, after)) or affixes.get((before, after.lower()), ORDINAL)
    return found.locale.number(int(digits), kind)


@rule(r"\d\.(?!\d)", r"(?<![\d.,:/-])(?P<n>\d{1,3})\.(?![\d.])")
def dotted_ordinals(found: Found) -> str | None:
    """The dot may as well end a sentence."""
    locale, following = found.locale, found.next_word
    if locale.family not in locale.common["dotted_ordinals"].split():
        return None
    kind = ordinal_set(found)
    is_noun = "capital_nouns" in locale.table and following not in ("", *locale.words("starters"))
    is_alone = not (found.before + found.after).strip()
    if not (following[:1].islower() or is_noun or is_alone or kind != ORDINAL):
        return None
    kind = kind if kind != ORDINAL or "day" not in locale.table["numbers"] else "day"
    return locale.number(int(found.group("n")), kind) + found.stop * (not is_alone)


def ordinal_set(found: Found) -> str:
    """The words before an ordinal may show its case."""
    cues = found.locale.table.get("ordinal_after", {}).items()
    return next(
        (kind for kind, cue in cues if re.search(rf"(?i)\b(?:{cue}) $", found.before)), ORDINAL
    )


@rule(
    r"\b[IVX]+(?:\b|[eèº°])|\b[MCL][MDCLXVI]+\b|[Ⅰ-ⅿ]|\b(?:[ivx]{2,}|m[cm][a-z]+)\b",
    rf"(?<![\w'.-])(?P<n>(?i:{ROMAN})|[Ⅰ-ⅿ]+)(?P<after>\.?{{after_ordinal}})?(?![\w'-]|\.\w)",
)
def roman_numerals(found: Found) -> str | None:
    locale, written, name = found.locale, found.group("n"), found.last_word
    numeral = unicodedata.normalize("NFKC", written)
    n, is_certain = parse_roman(numeral), numeral != written
    if after := found.group("after").lstrip("."):
        is_ordinal = numeral.isupper() and n <= _MAX_REGNAL and (n > 1 or after[:2] in ("er", "re"))
        kind = locale.ordinal_affixes.get(("", after))
        return (
            locale.number(n, kind)
            if is_ordinal and kind and "roman_ordinals" in locale.table
            else None
        )
    is_letter = len(numeral) == 1 and not is_certain
    if name.lower() in locale.words("numbered") and not (is_letter and n > 10):
        is_word = is_letter and (
            numeral.islower() or (n == 1 and name.islower() and found.next_word)
        )
        if not is_word and numeral.lower() not in locale.words("not_numerals"):
            return locale.number(
                n, YEAR if n > 1000 else locale.table.get("numbered_as", "cardinal")
            )
    if (
        found.next_word in locale.words("numbered")
        and "numbered_as" in locale.table
        and numeral.isupper()
    ):
        return locale.number(n, ORDINAL) if len(numeral) > 1 else None
    is_named = name.istitle() and name not in locale.words("starters") and numeral.isupper()
    is_ruler = name in locale.common["rulers"].split() and not re.match(
        r"\. [A-Z]\w", found.after[: 4 * is_letter]
    )
    if is_named and n <= _MAX_REGNAL and (is_ruler or not is_letter):
        is_person = is_ruler or not locale.is_english or re.search(r"[A-Z]\w* \w+ $", found.before)
        return locale.number(n, "regnal" if is_person else "cardinal")
    is_plain = (
        numeral.isupper()
        and re.fullmatch("X{0,3}[IVX]{2,}", numeral)
        and set(numeral) != {"X"}
        and numeral != "IV"
    )
    return locale.number(n) if is_certain or is_plain else None
