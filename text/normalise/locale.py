"""How one language says numbers, dates, measures and money.

Its language file comes first, then its table in configs/normalisers/, then CLDR. `common.yaml`
there describes the tables' keys. What none of them can spell stays in digits, for espeak-ng.
"""

import datetime
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

from ...configs.yamlfile import SHIPPED, shipped_yaml
from ...core.errors import InputError
from ..language.language import Language
from .cldr import SLOT, SOFT_HYPHEN, Cldr
from .marks import literal
from .spelling import CARDINAL, CHOICE, FIELD, ORDINAL, YEAR, Speller

MAX_CARDINAL_DIGITS = 15
_MAX_OWN_DIGITS = 12
_MILLION = 10**6
_FAMILIES = {"cmn": "zh"}

Spell = Callable[[int, str], str]


class Amount(NamedTuple):
    """The digits before and after the decimal mark, and a word such as `million` after them."""

    whole: str
    part: str = ""
    scale: str = ""

    @property
    def value(self) -> Decimal:
        """As far as the plural depends on it."""
        plain = f"{self.whole[-MAX_CARDINAL_DIGITS:] or 0}.{self.part[:9]}"
        return Decimal(_MILLION if self.scale else plain)


class Locale:
    def __init__(self, language: Language) -> None:
        self.language = language
        code = language.data.get("espeak", language.code)
        self.is_english = language.data.get("normaliser") == "en"
        self.code: str = "en-us" if self.is_english and code[:2] != "en" else code
        self.family = _FAMILIES.get(family := self.code.split("-")[0], family)
        self.cldr = Cldr(self.code)

    @cached_property
    def table(self) -> dict[str, Any]:
        name, own = f"normalisers/{self.family}.yaml", self.language.data
        table = dict(shipped_yaml(name)) if (SHIPPED / name).is_file() else {}
        for key in ("abbreviations", "numbers"):
            table[key] = {**table.get(key, {}), **own.get(key, {})}
        return table | {key: value for key, value in own.get("figures", {}).items() if value}

    @property
    def common(self) -> Mapping[str, Any]:
        return shipped_yaml("normalisers/common.yaml")

    @cached_property
    def character_names(self) -> Mapping[str, str]:
        """What each sign is called where a text is spelled out, as an address is."""
        return {**self.table.get("symbols", {}), **self.table.get("in_addresses", {})}

    def words(self, key: str) -> list[str]:
        return str(self.table.get(key, "")).split()

    def matches(self, key: str, text: str) -> bool:
        """Whether the table has this pattern, and the text has a match."""
        return key in self.table and bool(re.search(self.table[key], text))

    @cached_property
    def speller(self) -> Speller:
        return Speller(self.table["numbers"], self._spell_by_cldr)

    def number(self, n: int, kind: str = CARDINAL) -> str:
        """A kind that the language lacks is read as a cardinal."""
        if kind in self.table["numbers"] or CARDINAL in self.table["numbers"]:
            is_known = kind in (*self.table["numbers"], YEAR) or self.cldr.spell(n, kind)
            words = self.speller.spell(n, kind if is_known else CARDINAL)
        else:
            words = self._spell_by_cldr(n, kind) or self._spell_by_cldr(n, CARDINAL) or str(n)
        return self._separate(words)

    def fill(self, pattern: str, count: int, rest: int = 0) -> str:
        return self._separate(
            self.speller.fill(pattern, {"n": count, "count": count, "rest": rest})
        )

    def digits(self, text: str) -> str:
        return " ".join(self.number(int(char)) for char in text if char.isdecimal())

    def amount(self, amount: Amount, noun: str = "") -> str:
        """The number agrees with the ``noun`` that it counts."""
        whole, part, scale = amount
        limit = _MAX_OWN_DIGITS if CARDINAL in self.table["numbers"] else MAX_CARDINAL_DIGITS
        if not whole or len(whole) > limit or (len(whole) > 1 and whole[0] == "0"):
            words = self.digits(whole)
        else:
            words = self.number(int(whole), CARDINAL if part else self._agreeing_set(scale or noun))
        if part and not self.point and self.language.has_espeak:
            words = literal(f"{whole or 0}{self.marks[1]}{part}")
        elif part:
            words += f" {self.point or ','} {self._decimals(part)}"
        return f"{words} {scale}".strip()

    def count(self, amount: Amount, pattern: str) -> str:
        """Put an amount into the `SLOT` of a pattern such as that of `euros`."""
        words = self.amount(amount, noun := pattern.replace(SLOT, "").strip())
        link = self.table.get("of", "")
        is_round = amount.scale or (amount.whole.endswith("000000") and not amount.part)
        if link and is_round and not self.matches("not_of", f"{words} {noun}"):
            words += f" {link}" * (not noun.startswith(f"{link} "))
        return pattern.replace(SLOT, f" {words} ")

    def unit_pattern(self, unit: str, value: Decimal) -> str | None:
        """A unit is CLDR's name for it, or is made of those as `common.yaml` shows."""
        if "/" in unit:
            first, _, second = unit.rpartition("/")
            pattern = self.unit_pattern(first, value)
            return pattern and self.cldr.per(pattern, second)
        if "*" in unit:
            first, second = unit.split("*")
            names = self.unit_pattern(first, Decimal(1)), self.unit_pattern(second, value)
            return f"{names[0]}{names[1].replace(SLOT, '')}" if names[0] and names[1] else None
        prefix, _, unit = unit.rpartition(":")
        if own := self.table.get("unit_names", {}).get(unit):
            return own.format(SLOT) if isinstance(own, str) else f"{SLOT} {prefix}{own[value != 1]}"
        pattern = self.cldr.unit_pattern(unit, value)
        return pattern and re.sub(r"(?=\w)", prefix, pattern, count=1)

    def measure(self, amount: Amount, unit: str, *, is_singular: bool = False) -> str | None:
        pattern = self.unit_pattern(unit, Decimal(1) if is_singular else amount.value)
        return pattern and self.count(amount, pattern)

    def money(self, amount: Amount, sign: str) -> str | None:
        whole, part, scale = amount
        part = part[:2] + part[2:].rstrip("0")
        has_cents = len(part) <= 2 and not scale and len(whole) <= _MAX_OWN_DIGITS
        n_whole, n_cents = (int(whole or 0), int(part.ljust(2, "0"))) if has_cents else (0, 0)
        if own := self.table.get("currencies", {}).get(sign):
            if has_cents:
                return self.fill(own, n_whole, n_cents)
            return FIELD.sub(self.amount(amount), CHOICE.sub(lambda m: m[2], own))
        code = self.currency_signs.get(sign, sign.upper())
        # A sign is said by the everyday name, and a code by the full one.
        names = self.table.get("money", {}).get(code, [])
        units = Amount(str(n_whole)) if has_cents else Amount(whole, part, scale)
        name = names[units.value != 1] if names and sign.upper() != code else None
        if not (name := name or self.cldr.currency_name(code, units.value)):
            return None
        words = self.count(units, f"{SLOT} {name}")
        if not n_cents:
            return words
        if not (cents := names[2:] or self.table.get("cents")):
            return f"{words} {self.number(n_cents)}"
        rest = self.count(Amount(str(n_cents)), f"{SLOT} {cents[n_cents != 1]}")
        return f"{words} {self.table.get('before_cents', '')} {rest}" if n_whole else rest

    def fraction(self, numerator: int, denominator: int) -> str | None:
        """None if the language has no table for them."""
        kind = "part" if numerator == 1 or "parts" not in self.table["numbers"] else "parts"
        if kind not in self.table["numbers"]:
            return None
        name = self.number(denominator, kind)
        if name.startswith(f"{self.table.get('over')} "):
            return f"{self.number(numerator)} {name}"
        agreeing = "cardinal-masculine" if "feminine" in self.table else CARDINAL
        # A hundredth, and not a one hundredth.
        name = name.removeprefix(f"{self.number(1, agreeing)} ")
        return f"{self.number(numerator, agreeing)} {name}"

    def date(self, year: str, month: int, day: int, form: str = "") -> str | None:
        """An absent ``year`` is empty, and an absent ``day`` 0. None if there is no pattern."""
        form = form or ("ymd" if year and day else "ym" if year else "md")
        own = self.language.data.get("dates", {}).get("short") if form == "ymd" else None
        pattern = own or self.table.get("dates", {}).get(form) or self.cldr_date_pattern(form)
        if not pattern:
            return None
        return self.fill_date(pattern, year, {"month": self.months[month - 1]}, day, self.number)

    @cached_property
    def marks(self) -> tuple[str, str]:
        """Those of thousands and of decimals."""
        if group := self.table.get("thousands_mark"):
            return group, "." if group == "," else ","
        return self.cldr.marks or (" ", ".")

    @cached_property
    def minus(self) -> str:
        return self.table.get("minus") or self.cldr.minus or "−"

    @cached_property
    def point(self) -> str:
        return self.table.get("point") or self.cldr.point

    @cached_property
    def months(self) -> list[str]:
        own = self.language.data.get("dates", {}).get("months")
        return list(own or self.words("months") or self.cldr.month_names("wide"))

    @cached_property
    def month_numbers(self) -> dict[str, int]:
        """Of each name and abbreviation, in small letters."""
        lists = [self.months]
        if "months" in self.table:
            lists += [[name[:n] for name in self.months] for n in (3, 4)]
        else:
            lists.append(self.cldr.month_names("abbreviated"))
            lists.append([name[:3] for name in self.months if "dates" in self.table])
        names = {name.lower().rstrip("."): n for own in lists for n, name in enumerate(own, 1)}
        return {name: n for name, n in names.items() if name.isalpha() and len(name) > 2}

    @cached_property
    def is_month_first(self) -> bool:
        return self.code.startswith("en-us")

    @cached_property
    def units(self) -> dict[str, str]:
        """By their symbols: the international ones, and the language's own."""
        units = dict(self.common["units"])
        for unit in () if self.family == "en" else self.common["abbreviated_units"].split():
            short = (self.cldr.unit_pattern(unit, Decimal(5), "short") or "").replace(SLOT, "")
            if re.fullmatch(r"[^\W\d]{2,4}\.?|[^\W\d]+/[^\W\d]+", short.strip()):
                units.setdefault(short.strip().rstrip("."), unit)
        for symbol in self.common["any_case"].split():
            units = (
                dict.fromkeys((symbol.lower(), symbol.upper(), symbol.title()), units[symbol])
                | units
            )
        units |= self.table.get("units", {})
        return {symbol: unit for symbol, unit in units.items() if unit}

    @cached_property
    def currency_signs(self) -> dict[str, str]:
        local = {} if self.family == "en" else self.cldr.currency_signs()
        # A letter alone is more often something else.
        local = {sign: code for sign, code in local.items() if len(sign) > 1 or not sign.isalpha()}
        return {**self.common["currencies"], **local, **self.table.get("currency_signs", {})}

    @cached_property
    def ordinal_affixes(self) -> dict[tuple[str, str], str]:
        own = dict.fromkeys(self.words("ordinal_endings"), ORDINAL)
        own |= self.table.get("ordinal_forms", {})
        found = {} if self.family == "en" else self.cldr.ordinal_affixes
        return found | {("", ending): kind for ending, kind in own.items()}

    def _spell_by_cldr(self, n: int, kind: str) -> str | None:
        is_digits = self.family in self.common["read_by_espeak"].split()
        return str(n) if is_digits and ORDINAL not in kind else self.cldr.spell(n, kind)

    def _separate(self, words: str) -> str:
        """espeak-ng stresses a very long compound badly."""
        if parts := self.table.get("word_ends"):
            words = re.sub(f"({parts})", r"\1 ", words)
        return words.replace(SOFT_HYPHEN, "")

    def _agreeing_set(self, noun: str) -> str:
        first = noun.partition(" ")[0]
        if not first or "feminine" not in self.table or first.lower() in self.words("not_nouns"):
            return CARDINAL
        return "cardinal-feminine" if self.matches("feminine", first) else "cardinal-masculine"

    def _decimals(self, part: str) -> str:
        if not self.table.get("pairs_decimals"):
            return self.digits(part)
        rest = part.lstrip("0")
        groups = [rest] if len(rest) <= 3 else re.findall("0|..?", rest)
        zeros = self.digits(part[: len(part) - len(rest)])
        return " ".join([zeros, *(self.number(int(group)) for group in groups if group)])

    def cldr_date_pattern(self, form: str) -> str:
        pattern = self.cldr.date_pattern("long" if form in ("ymd", "short") else form)
        day = "{day:day}" if "day" in self.table["numbers"] else "{day:ordinal}"
        pattern = pattern.replace("{day}.", day).replace("{year}", "{year:year}")
        if form != "full":
            # What is left of "г." or "d." would be spelled.
            pattern = re.sub(r"(?<![^\s-])\w\.|,", "", pattern)
        return re.sub(r"[.-]", " ", pattern)

    def fill_date(
        self, pattern: str, year: str, names: Mapping[str, str], day: int, spell: Spell
    ) -> str:
        """``names`` has the month's, and the weekday's if the pattern asks for it."""

        def say(field: re.Match[str]) -> str:
            if field[1] in names:
                return names[field[1]]
            is_short = (
                field[1] == "year" and len(year) == 2 and "two_digits" in self.table["numbers"]
            )
            kind = "two_digits" if is_short else field[2] or CARDINAL
            return spell(day if field[1] == "day" else int(year), kind)

        return " ".join(FIELD.sub(say, pattern).split())


locale_of = cache(Locale)


def spell_date(language: Language, date: datetime.date, form: str = "full") -> str:
    """Return the weekday, day, month and year, with a comma where a reader pauses.

    ``form`` names another of the language's patterns for dates.
    """
    locale, dates = locale_of(language), language.data.get("dates", {})
    if not (weekdays := dates.get("weekdays") or locale.cldr.weekday_names()) or not (
        dates or locale.cldr.spell(1, CARDINAL)
    ):
        raise InputError(
            f"The language {language.code} cannot spell dates. Give it a language file with "
            "`dates`: its `weekdays`, its `months` and the pattern `full`."
        )
    names = {"weekday": weekdays[date.weekday()], "month": locale.months[date.month - 1]}
    pattern = dates[form] if dates else locale.cldr_date_pattern(form)
    return locale.fill_date(
        pattern, str(date.year), names, date.day, partial(spell_number, language)
    )


def spell_number(language: Language, n: int, kind: str = CARDINAL) -> str:
    """Spell in words, by the set of rules ``kind``. With no set for years, they are cardinals."""
    locale = locale_of(language)
    speller = Speller(locale.table["numbers"], locale.cldr.spell)
    try:
        return speller.spell(n, kind).replace(SOFT_HYPHEN, "")
    except ValueError as error:
        raise InputError(f"The language {language.code} cannot spell {n}: {error}") from None
