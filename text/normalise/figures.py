"""The classes of non-standard words that all languages have. The locale says each."""

import re
import unicodedata
from decimal import Decimal

from .cldr import SLOT
from .fold import FRACTION_SLASH
from .locale import MAX_CARDINAL_DIGITS, Amount
from .marks import JOINED, letters
from .scanner import TAKEN, Found, rule
from .spelling import ORDINAL, YEAR

ROMAN = r"(?=[MDCLXVI])M{0,3}(?:C[MD]|D?C{0,3})(?:X[CL]|L?X{0,3})(?:I[XV]|V?I{0,3})(?<=[MDCLXVI])"
YEAR_DIGITS = r"(?:1\d|20)\d\d"
_EDGE = r"(?<![\d/])(?<!\d[.,:-])"
_END = r"(?![\d/]|[.,:-]\d)"
_HOUR = r"(?<![\d:])(?<!\d[.,])(?P<hour>2[0-4]|[01]?\d)"
_HALF_DAY = r"(?P<half>(?i:[ap]\. ?m\b\.?|[ap]m\b))"
_PER = r"(?: ?/ ?(?P<per>{unit}|[^\W\d_]+\b))?"
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_ROMAN_VALUES = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100, "D": 500, "M": 1000}
_LAST_YEAR = 2099
_MAX_REGNAL = 39


def parse_roman(numeral: str) -> int:
    values = [_ROMAN_VALUES[letter] for letter in numeral.upper()]
    following = [*values[1:], 0]
    return sum(-v if v < after else v for v, after in zip(values, following, strict=True))


@rule(r"\w", "{abbreviation}")
def abbreviations(found: Found) -> str:
    table, written = found.locale.table["abbreviations"], found.group()
    words = table.get(written) or table[re.sub(r"\. ?(?=\w)", ". ", written)]
    # With no words to go by: the last full stop of n.C. may end a sentence, and a title's not.
    is_last = "starters" not in found.locale.table and written.count(".") > 1
    return str(words) + ("." if is_last and found.after.lstrip()[:1].isupper() else found.stop)


@rule(
    r"[\w)][.@:]\w|//|\w/\w+/|\\\w",
    r"\b(?:[a-z]{3,5}://|www\.)[^\s<>\"]*\w|\b[\w.+-]{1,64}@[\w-]+(?:\.[\w-]+)+",
    r"(?<![\d.])(?![1-9]\d?\d?(?:\.\d00){3})(?:25[0-5]|2[0-4]\d|1?\d?\d)(?:\.\d{1,3}){3}(?:[:/]\d+)?(?!\.?\d)",
    r"(?<![\w.])(?:[A-Z]:(?=\\)|~|\.{1,2})?(?:[/\\][^\W\d][\w.-]{0,63}){2,}(?<=\w)",
    r"(?<![\w.-])[\w-]{1,64}(?:[./][\w-]{1,64}){0,6}?\.(?:{ending}\b\.?)*{ending}\b(?:[:/][\w./-]*\w)?",
)
def addresses(found: Found) -> str | None:
    """Of the web, of mail, of a network or of a file."""
    locale, address = found.locale, re.sub(r"^https?://", "", found.group())
    is_number = locale.marks[0] == "." and re.fullmatch(r"\d+(\.\d{3})+", address)
    if is_number:
        return None
    names = locale.table.get("symbols", {}) | locale.table.get("in_addresses", {})

    def say(part: str) -> str:
        if part.isdecimal():
            return locale.digits(part)
        if part.isalpha():
            is_spelled = part.lower() in locale.common["spelled_parts"].split()
            return letters(part) if is_spelled else part
        return str(names.get(part, "," if part in ".:" else part))

    return " ".join(map(say, re.findall(r"\d+|[^\W\d_]+|.", address)))


@rule(
    r"\d[-/.]\d",
    _EDGE + r"(?P<y>[12]\d{3})([-/.])(?P<m>\d\d?)\2(?P<d>\d\d?)" + _END,
    _EDGE + r"(?P<first>\d\d?)([-/.])(?P<second>\d\d?)\2(?P<y>[12]\d{3})" + _END,
    _EDGE
    + r"(?P<first>\d\d?)(/|-(?=\d\d)|(?<=\d\d)\.(?=\d\d))(?P<second>\d\d?)\2(?P<y>\d\d)"
    + _END,
)
def numeric_dates(found: Found) -> str | None:
    month, day = found.group("m") or found.group("second"), found.group("d") or found.group("first")
    if found.group("first") and (
        int(month) > 12 or (found.locale.is_month_first and int(day) <= 12)
    ):
        month, day = day, month
    if not (1 <= int(month) <= 12 and 1 <= int(day) <= 31):
        return None
    # Written from the year down, a date is read from the day up.
    return say_date(found, found.group("y"), int(month), int(day), bool(found.group("d")))


@rule(
    r"\d[-/.]\d",
    _EDGE + r"(?P<d>[0-3]\d|\d(?=\.\d\d?\.))\.(?P<m>1[0-2]|0\d|\d(?=\.))(?P<dot>\.(?!\d))?" + _END,
    _EDGE + rf"(?P<y>{YEAR_DIGITS})[-/](?P<m>0[1-9])" + _END,
    _EDGE + rf"(?P<m>0[1-9]|1[0-2])/(?P<y>{YEAR_DIGITS})" + _END,
)
def partial_dates(found: Found) -> str | None:
    """Such as 24.12. and 2024-03. Neither 12.10 nor the season 2002-03 is one."""
    year, month, day = found.group("y"), int(found.group("m")), found.group("d")
    if day:
        is_marked = found.group("dot") or "0" in (day[0], found.group("m")[0])
        is_time = found.next_word in found.locale.words("clock_words")
        if (
            found.locale.marks[1] != ","
            or is_time
            or not (is_marked and 0 < int(day) <= 31 and month)
        ):
            return None
    elif found.group().startswith(year) and 0 < month - int(year[2:]) < 10:
        return None
    words = say_date(found, year, month, int(day or 0))
    return words and words + found.stop


@rule(
    r"\d",
    r"{day}\.?(?: {link})?(?P<gap>[ -]){month}(?:\.?,?(?: {link})?[ -](?P<y>\d{4}|(?<=-)\d\d)\b)?",
    r"\b{month}\.?(?P<gap>[ -])(?:the )?{day}(?![:.,]\d)(?:(?: ?,)?[ -](?P<y>[12]\d{3})\b)?",
    rf"\b{{month}}\.?(?: {{link}})? (?P<y>{YEAR_DIGITS})\b",
)
def named_dates(found: Found) -> str | None:
    locale, name, day = found.locale, found.group("month"), found.group("day")
    is_word = name.lower() in locale.words("months_or_words")
    is_plain = not (found.group("y") or found.group("ending"))
    if is_word and name.islower() and is_plain and re.match(r" ?[^\W\d]", found.after):
        return None
    if "dates" in locale.language.data and not locale.is_english:
        return None
    is_day_first = found.group()[0].isdecimal()
    return say_date(
        found, found.group("y"), locale.month_numbers[name.lower()], int(day or 0), is_day_first
    )


def say_date(
    found: Found, year: str, month: int, day: int, is_day_first: bool = False
) -> str | None:
    locale, form = found.locale, ""
    if day and locale.family == "en" and (is_day_first or not locale.is_month_first):
        form = "dmy" if year else "dm"
    words = locale.date(year, month, day, form)
    if words and day and (kind := _ordinal_set(found)) != ORDINAL:
        words = words.replace(locale.number(day, "day"), locale.number(day, kind), 1)
    return words and words.removeprefix("the " if found.last_word.lower() == "the" else "")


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


@rule(
    r"\d[:.h]\d|\d ?(?i:[ap]\.? ?m|u)",
    _HOUR + r"(?:[:. ](?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d))?)? ?" + _HALF_DAY,
    _HOUR + r"(?:[:.](?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d))?| ?(?=[Uu])) ?{clock}\b",
    _HOUR + r"(?:[:h]| h )(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d))?(?![\d:]| ?min)",
)
def times(found: Found) -> str | None:
    locale, half = found.locale, found.group("half").lower()
    hour, minute = int(found.group("hour")), int(found.group("minute") or 0)
    # "am" is a German word.
    if half and (
        hour > 12 or (locale.family != "en" and half == "am" and not found.group("minute"))
    ):
        return None
    if found.group("second") and not half:
        parts = zip(
            ("hour", "minute", "second"), (hour, minute, int(found.group("second"))), strict=True
        )
        said = [locale.measure(Amount(str(n)), f"duration-{unit}") or str(n) for unit, n in parts]
        return f"{said[0]} {said[1]} {locale.table.get('and', '')} {said[2]}"
    pattern = locale.table.get("half_day_time" if half else "time") or locale.table.get("time")
    words = (
        locale.fill(pattern, hour, minute)
        if pattern
        else f"{locale.number(hour)} {locale.number(minute) * bool(minute)}"
    )
    if second := int(found.group("second") or 0):
        seconds = locale.measure(Amount(str(second)), "duration-second") or second
        words += f" {locale.table.get('and', '')} {seconds}"
    if half:
        words += f" {locale.table.get('half_days', {}).get(half[0]) or letters(half)}{found.stop}"
    return words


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
    r"(?<![^\W\dx]){amount}{scale}(?:[ -]?(?P<unit>{unit})(?P<dot>\.(?= [a-z]))?|(?=/{unit}))"
    + _PER,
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
    kind = _ordinal_set(found)
    is_noun = "capital_nouns" in locale.table and following not in ("", *locale.words("starters"))
    is_alone = not (found.before + found.after).strip()
    if not (following[:1].islower() or is_noun or is_alone or kind != ORDINAL):
        return None
    kind = kind if kind != ORDINAL or "day" not in locale.table["numbers"] else "day"
    return locale.number(int(found.group("n")), kind) + found.stop * (not is_alone)


def _ordinal_set(found: Found) -> str:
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
