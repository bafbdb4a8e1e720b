"""Dates and times."""

import re

from .locale import Amount
from .marks import letters
from .ordinals import ordinal_set
from .scanner import Found, rule
from .spelling import ORDINAL

YEAR_DIGITS = r"(?:1\d|20)\d\d"
_EDGE = r"(?<![\d/])(?<!\d[.,:-])"
_END = r"(?![\d/]|[.,:-]\d)"
_HOUR = r"(?<![\d:])(?<!\d[.,])(?P<hour>2[0-4]|[01]?\d)"
_HALF_DAY = r"(?P<half>(?i:[ap]\. ?m\b\.?|[ap]m\b))"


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
    r"{day}\.?(?: {link})?[ -]{month}(?:\.?,?(?: {link})?[ -](?P<y>\d{4}|(?<=-)\d\d)\b)?",
    r"\b{month}\.?[ -](?:the )?{day}(?![:.,]\d)(?:(?: ?,)?[ -](?P<y>[12]\d{3})\b)?",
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
    if words and day and (kind := ordinal_set(found)) != ORDINAL:
        words = words.replace(locale.number(day, "day"), locale.number(day, kind), 1)
    return words and words.removeprefix("the " if found.last_word.lower() == "the" else "")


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
