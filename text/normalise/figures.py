"""Addresses, codes, plain numbers and symbols, and the order of the rules of all languages."""

import re
import unicodedata

from .dates import YEAR_DIGITS, named_dates, numeric_dates, partial_dates, times
from .locale import Amount
from .marks import JOINED, letters
from .ordinals import dotted_ordinals, ordinals, roman_numerals
from .quantities import fractions, measures, minus_signs, money, ranges
from .scanner import TAKEN, Found, rule
from .spelling import YEAR

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LAST_YEAR = 2099


@rule(r"\w", "{abbreviation}")
def abbreviations(found: Found) -> str:
    table, written = found.locale.table["abbreviations"], found.group()
    words = table.get(written) or table[re.sub(r"\. ?(?=\w)", ". ", written)]
    # With no words to go by: the last full stop of n.C. may end a sentence, and a title's not.
    is_last = "starters" not in found.locale.table and written.count(".") > 1
    return str(words) + ("." if is_last and found.after.lstrip()[:1].isupper() else found.stop)


@rule(
    r"[\w) ][.@:]\w|//|\w/\w+/|\\\w",
    r"\b(?:[a-z]{3,5}://|www\.)[^\s<>\"]*\w|\b[\w.+-]{1,64}@[\w-]+(?:\.[\w-]+)+",
    r"(?<![\d.])(?![1-9]\d?\d?(?:\.\d00){3})(?:25[0-5]|2[0-4]\d|1?\d?\d)(?:\.\d{1,3}){3}(?:[:/]\d+)?(?!\.?\d)",
    r"(?<![\w.])(?:[A-Z]:(?=\\)|~|\.{1,2})?(?:[/\\][^\W\d][\w.-]{0,63}){2,}(?<=\w)",
    r"(?<![\w.-])[\w-]{1,64}(?:[./][\w-]{1,64}){0,6}?\.(?:{ending}\b\.?)*{ending}\b(?:[:/][\w./-]*\w)?",
    r"(?<=[a-z] )\.{ending}\b",
)
def addresses(found: Found) -> str | None:
    """Of the web, of mail, of a network or of a file."""
    locale, address = found.locale, re.sub(r"^https?://", "", found.group())
    is_number = locale.marks[0] == "." and re.fullmatch(r"\d+(\.\d{3})+", address)
    if is_number:
        return None
    names = locale.character_names

    def say(part: str) -> str:
        if part.isdecimal():
            return locale.digits(part)
        if part.isalpha():
            is_spelled = part.lower() in locale.common["spelled_parts"].split()
            return letters(part) if is_spelled else part
        return str(names.get(part, "," if part in ".:" else part))

    return " ".join(map(say, re.findall(r"\d+|[^\W\d_]+|.", address)))


@rule(
    r"\d[-. ]?\d{3}|\d-\d+-\d|\d\d[ .]\d\d[ .]\d",
    r"(?<![\d-])(?:\+?1[ -])?(?:\(\d{3}\) ?|\d{3}[-.])\d{3}[-.]\d{4}(?![\d-])",
    r"(?<![\d-])[2-9]\d\d-(?!\d\d00)\d{4}(?![\d-])",
    r"(?<!\d )(?<![\d.,:/])(?:\+\d\d?|0\d)(?:(?:[ /-]|\.(?=\d\d\b)| ?\(|\) ?)?\d){7,14}(?!\d)",
    r"(?<![\d-])(?:\d+(?:-\d+){2,}|0\d\d+-\d+)(?![\d-])",
)
def codes(found: Found) -> str:
    """Telephone numbers and the like go digit by digit, with a pause between their groups."""
    locale = found.locale
    plus = locale.table.get("symbols", {}).get("+", locale.table["abbreviations"].get("+", "+"))
    groups = ", ".join(
        locale.amount(Amount(own))
        if len(own) == 2 and "pairs_decimals" in locale.table
        else locale.digits(own)
        for own in re.findall(r"\d+", found.group())
    )
    return f"{plus} {groups}" if found.group()[0] == "+" else groups


@rule(f"[{_SUPERSCRIPTS}]", f"⁻?[{_SUPERSCRIPTS}]{{1,9}}")
def powers(found: Found) -> str:
    """After a word it marks a note, and is a plain number."""
    locale, n = found.locale, int(unicodedata.normalize("NFKC", found.group().lstrip("⁻")))
    if not re.search(r"(?:[\d)]|\b\w)$", found.before) or "power" not in locale.table["numbers"]:
        return locale.number(n)
    if found.group()[0] == "⁻":
        return f"{locale.table['to_the']} {locale.minus} {locale.number(n)}"
    return locale.number(n, "power")


@rule(r"\d\.\d+\.\d", r"(?<![\d.])(?!{whole}(?![.]?\d))\d{1,9}(?:\.\d{1,9}){2,}")
def versions(found: Found) -> str:
    locale = found.locale
    joint = (
        locale.point if locale.marks[1] == "." else locale.table.get("in_addresses", {}).get(".")
    )
    return f" {joint or ','} ".join(locale.amount(Amount(n)) for n in found.group().split("."))


@rule(r"\d", r"(?<=[^\W\d_A-Z])-?(?!0|" + YEAR_DIGITS + r"(?!\d))(?P<n>{whole})(?![.,]\d)")
def prefixed_numbers(found: Found) -> str | None:
    """In Xhosa's engama-32, the number joins its prefix."""
    digits = re.sub(r"\D", "", found.group("n"))
    if "prefixed" not in found.locale.table["numbers"] or len(digits) > 12:
        return None
    return JOINED + found.locale.number(int(digits), "prefixed")


@rule(r"\d", r"{amount}{scale}(?:(?:'|(?<=0)(?=ern?\b))(?P<suffix>[^\W\d]+))?")
def numbers(found: Found) -> str | None:
    locale, amount, table = found.locale, found.amount(), found.locale.table
    if not (amount.whole or amount.part):
        return None
    written, suffix = (
        found.group().removesuffix(found.group("suffix")).rstrip("'"),
        found.group("suffix"),
    )
    if written.isdecimal() and locale.matches("code", found.before + written):
        return locale.digits(written) + suffix
    if written.isdecimal() and len(written) == 4 and int(written) <= _LAST_YEAR:
        is_cued = locale.matches("year_after", found.before)
        is_count = locale.matches("count_before", found.after) or locale.matches(
            "count_after", found.before
        )
        first = table.get("first_year", 1100 if YEAR in table["numbers"] else 1500)
        if is_cued or (int(written) >= first and not is_count):
            return locale.number(int(written), YEAR) + suffix
    if re.fullmatch(r"0\d", written) and re.search(rf"{YEAR_DIGITS} ?[-–/] ?$", found.before):
        return locale.number(int(written), "two_digits")
    noun = found.next_word
    is_noun = noun.istitle() if "capital_nouns" in table else noun.islower() and len(noun) > 2
    is_label = found.last_word.lower() in locale.words("numbered")
    return locale.amount(amount, noun if is_noun and not is_label else "") + suffix


@rule(":", rf"(?<=[\d{TAKEN}])(?::| : )(?=[\d{TAKEN}])")
def ratios(found: Found) -> str | None:
    is_ratio = found.before[-1:].isdecimal() and found.after[:1].isdecimal()
    return str(found.locale.table.get("ratio", ",")) if is_ratio else None


# Stars round a word and angle brackets round a tag are layout, not arithmetic.
@rule(
    r"[*#<>=/~|^]",
    r"\*+(?=[^\W\d])|(?<=[^\W\d]|[.,!?])\*+|\*{2,}|#{2,}|={3,}|~{2,}|<(?=[^\s\d=-])/?|(?<=[^\s\d=-])>",
    rf"(?<=[^\W\d])(?:/| / )(?=[^\W\d])|(?<={TAKEN})/(?={TAKEN})",
)
def layout(_found: Found) -> str:
    return ""


@rule(r"[^\w\s.,]|[µπ]", "{own_symbol}", "{symbol}")
def symbols(found: Found) -> str:
    table = found.locale.table
    return str(table["abbreviations"].get(found.group()) or table["symbols"][found.group()])


@rule(r"\.\W{0,2}\w", r"\.(?=.)")
def inner_stops(found: Found) -> str | None:
    """A full stop that a small letter follows closes an abbreviation, not a sentence."""
    return "," if found.after[:3].lstrip()[:1].islower() else None


DATES = [*numeric_dates, *partial_dates, *named_dates]
QUANTITIES = [
    *codes, *times, *ranges, *minus_signs, *money, *fractions, *ordinals, *measures,
    *dotted_ordinals,
]  # fmt: skip
REST = [*versions, *prefixed_numbers, *numbers, *powers, *ratios, *layout, *symbols, *inner_stops]
RULES = (*addresses, *abbreviations, *DATES, *QUANTITIES, *roman_numerals, *REST)
