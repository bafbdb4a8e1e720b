"""Ranges, signs, money, fractions and measures."""

import re
from decimal import Decimal

from .cldr import SLOT
from .fold import FRACTION_SLASH
from .scanner import TAKEN, Found, rule

_PER = r"(?: ?/ ?(?P<per>{unit}|[^\W\d_]+\b))?"


@rule(r"\d ?[-–] ?\W?\d|[-–]", rf"(?:(?<=[\d%{TAKEN}])(?:-| ?– ?)|(?<=\d) - )(?=[$£€]?[\d{TAKEN}])")
def ranges(found: Found) -> str | None:
    first, second = re.search(r"\d*(?=%?$)", found.before), re.match(r"\W?(\d*)", found.after)
    assert first and second
    if not second[1] or not (first[0] or found.before[-2:].lower() in ("am", "pm")):
        return None
    # 1990-95 is a range, and a score is read as one. 978-0 is part of a code.
    is_code = len(first[0]) > len(second[1]) and len(first[0]) == 3 and "," not in found.after[:4]
    return "," if is_code else str(found.locale.table.get("to", ","))


@rule(
    r"\d",
    r"(?<![\w.)%/-])(?<!\d,)[-–](?=[$£€¥]?\.?\d)|(?<=\b(?i:UTC|GMT))-(?=\d)|(?<=[$£€¥])-(?=\d)",
)
def minus_signs(found: Found) -> str | None:
    if found.before[-1:].isalnum() and found.last_word.upper() not in ("UTC", "GMT"):
        return None
    return found.locale.minus


@rule(
    r"\d",
    r"(?<![^\W\d]){currency}(?:(?<=[a-z])\.)? ?{amount}{money_scale}(?:[,.][-–](?!\w))?" + _PER,
    r"{amount}(?:[,.][-–])?{scale} ?{currency}(?![\w$])" + _PER,
)
def money(found: Found) -> str | None:
    locale, sign = found.locale, found.group("sign")
    is_code = sign not in (*locale.currency_signs, *locale.table.get("currencies", ()))
    if is_code and sign.upper() not in locale.common["codes"].split():
        return None
    amount = found.amount()
    if found.group().endswith(" " + found.group("scale")) and len(found.group("scale")) == 1:
        amount = amount._replace(scale=amount.scale if found.group("scale").isupper() else "")
        if not amount.scale:
            return None
    words = locale.money(amount, sign)
    return words and _add_per(found, words)


def _add_per(found: Found, words: str) -> str:
    locale, per = found.locale, found.group("per")
    unit = locale.units.get(per) or locale.common["periods"].get(per)
    if unit and not re.search("[*/:]", unit):
        return locale.cldr.per(words, unit)
    return f"{words} {locale.table.get('per', '/')} {per}" if per else words


@rule(
    rf"\d ?[/{FRACTION_SLASH}] ?\d",
    rf"(?:(?<![\d.,])(?P<mixed>\d{{1,3}})(?: +|-))?(?<![\d/.,])(?P<top>0|[1-9]\d{{0,5}})"
    rf"(?P<slash>[/{FRACTION_SLASH}]| / )(?P<bottom>{{whole}})(?![\d/]|[.,]\d)"
    r"(?:{after_ordinal}s?\b)?(?: ?(?P<unit>{unit}))?",
)
def fractions(found: Found) -> str | None:
    locale, top, bottom = (
        found.locale,
        int(found.group("top")),
        re.sub(r"\D", "", found.group("bottom")),
    )
    is_years = len(found.group("top")) == 4 and found.group("slash") == "/"
    if len(bottom) > 9 or is_years or re.match(r"0\d", bottom):
        return None
    words = (
        locale.fraction(top, int(bottom)) or f"{locale.number(top)} / {locale.number(int(bottom))}"
    )
    if mixed := found.group("mixed"):
        if top == 1 and (own := locale.table.get("mixed_parts", {}).get(int(bottom))):
            words = own
        words = f"{locale.number(int(mixed))} {locale.table.get('and', '')} {words}"
    if not (symbol := found.group("unit")):
        return words
    is_plural = mixed and locale.is_english
    pattern = locale.unit_pattern(locale.units[symbol], Decimal(2 if is_plural else 1))
    link = locale.table.get("of", "") * (bottom != "2")
    return pattern.replace(SLOT, f"{words} {link} ") if pattern else f"{words} {symbol}"


@rule(
    r"\d ?[^\s\d.,]",
    r"(?<![^\W\dx]){amount}{scale}(?:[ -]?(?P<unit>{unit})(?:\.(?= [a-z]))?|(?=/{unit}))" + _PER,
)
def measures(found: Found) -> str | None:
    locale, symbol = found.locale, found.group("unit")
    if not symbol:
        return _add_per(found, locale.amount(found.amount()))
    # An initial, or a letter that numbers something.
    if len(symbol) == 1 and symbol.isalpha() and re.match(r"\. ?[A-Z]\.|[-&]\w|\d", found.after):
        return None
    is_adjective = locale.is_english and found.last_word.lower() in ("a", "an") and found.next_word
    words = locale.measure(found.amount(), locale.units[symbol], is_singular=bool(is_adjective))
    return words and _add_per(found, words)
