"""What Unicode's CLDR says of a language, through unicode-rbnf and Babel.

Both load late, as each takes a tenth of the time of a first sentence.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from babel import Locale
    from unicode_rbnf import RbnfEngine

SOFT_HYPHEN = "\u00ad"
# Where the number stands in a pattern. No folded text has a private character.
SLOT = "\ue003"
# espeak-ng's codes, where CLDR's differ.
_LOCALES = {
    "cmn": "zh",
    "zh-yue": "yue",
    "hbs": "sr_Latn",
    "nb": "no",
    "pt": "pt_PT",
    "pt-br": "pt",
}
_USUAL_SETS = {
    "cardinal": ("numbering", "cardinal"),
    "year": ("numbering-year", "numbering"),
    "ordinal": ("ordinal-masculine", "ordinal", "ordinal-common", "ordinal-sinokorean"),
}
_DATE_FIELD = re.compile(r"'([^']*)'|([A-Za-z])\2*")
_DATE_FIELDS = {"d": "{day}", "M": "{month}", "L": "{month}", "y": "{year}", "E": "{weekday}"}
_SKELETONS = {"md": "MMMMd", "ym": "yMMMM"}


class Cldr:
    """Whatever CLDR lacks for the language is empty, or None."""

    def __init__(self, code: str) -> None:
        family, *rest = code.split("-")
        region = [f"{family}_{rest[0].upper()}"] if rest else []
        named = [_LOCALES[code]] if code in _LOCALES else region
        self._names = [*named, "pt" if family == "pt" else _LOCALES.get(family, family)]

    def spell(self, n: int, kind: str) -> str | None:
        """``kind`` is a rule set's name after ``spellout-``. Soft hyphens join a word's parts."""
        for name in _USUAL_SETS.get(kind, (kind,)):
            words = self._format(n, f"spellout-{name}")
            # Past the end of its rules, a set gives digits.
            if words and SLOT not in words:
                return " ".join(re.sub("[-,\u200b]", " ", words).split())
        return None

    @cached_property
    def minus(self) -> str:
        return self._special_word("negative_number")

    @cached_property
    def point(self) -> str:
        return self._special_word("improper_fraction")

    @cached_property
    def ordinal_affixes(self) -> dict[tuple[str, str], str]:
        """Map what is written before and after a figure to the set of rules that spells it."""
        found: dict[tuple[str, str], str] = {}
        names = self._engine.rulesets if self._engine else {}
        for name in sorted((name for name in names if name.startswith("digits-")), key=len):
            kind = name.removeprefix("digits-")
            for n in (*range(1, 11), 20, 30, 40, 100):
                before, slot, after = (self._format(n, name) or "").partition(SLOT)
                if slot and re.search(r"\w", before + after):
                    affixes = " ".join(before.split()), after.removeprefix(".")
                    found.setdefault(affixes, kind if self.spell(1, kind) else "ordinal")
        return found

    @cached_property
    def marks(self) -> tuple[str, str] | None:
        """Those of thousands and of decimals."""
        if not self._locale:
            return None
        symbols = self._locale.number_symbols["latn"]
        return symbols["group"].replace("’", "'"), symbols["decimal"]

    def month_names(self, width: str, context: str = "format") -> list[str]:
        return (
            [self._locale.months[context][width][n] for n in range(1, 13)] if self._locale else []
        )

    def weekday_names(self) -> list[str]:
        return [self._locale.days["format"]["wide"][n] for n in range(7)] if self._locale else []

    def date_pattern(self, form: str) -> str:
        """``form`` is a length, such as ``long``, or ``md`` or ``ym`` for two fields alone."""
        if not (locale := self._locale):
            return ""
        if form in _SKELETONS:
            pattern = str(locale.datetime_skeletons[_SKELETONS[form]].pattern)
        else:
            pattern = locale.date_formats[form].pattern
        return _DATE_FIELD.sub(lambda m: m[1] or _DATE_FIELDS.get(m[2], ""), pattern)

    def unit_pattern(self, unit: str, amount: Decimal, length: Any = "long") -> str | None:
        """Return the unit's name in the plural form for ``amount``, with a `SLOT`."""
        from babel.units import UnknownUnitError, format_unit

        with suppress(UnknownUnitError):
            if self._locale:
                text = format_unit(amount, unit, length, "0", self._locale)
                return None if unit in text else re.sub(r"\d+", SLOT, text, count=1)
        return None

    def per(self, words: str, unit: str) -> str:
        from babel.units import format_compound_unit

        return str(format_compound_unit(words, None, 1, unit, locale=self._locale or "en"))

    def currency_name(self, code: str, amount: Decimal) -> str | None:
        from babel.numbers import get_currency_name

        name = get_currency_name(code, amount, self._locale) if self._locale else code
        return None if name == code else name

    def currency_signs(self) -> dict[str, str]:
        """Map each sign that is not a code to its currency."""
        signs = self._locale.currency_symbols.items() if self._locale else ()
        return {sign: code for code, sign in signs if sign != code}

    @cached_property
    def _locale(self) -> "Locale | None":
        from babel import Locale, localedata

        return next((Locale.parse(name) for name in self._names if localedata.exists(name)), None)

    @cached_property
    def _engine(self) -> "RbnfEngine | None":
        from unicode_rbnf.engine import RbnfEngine, SubRulePart

        known = RbnfEngine.get_supported_languages()
        if not (name := next((name for name in self._names if name in known), None)):
            return None
        engine = RbnfEngine.for_language(name)
        # The engine skips a remainder of 0 unless its set is named, and so would lose the
        # thousands of Lithuanian's 500,000 and the ending of Hungarian's 40th.
        for ruleset in engine.rulesets.values():
            for part in (part for rule in ruleset.numeric_rules.values() for part in rule.parts):
                if isinstance(part, SubRulePart) and not part.is_optional:
                    part.ruleset_name = part.ruleset_name or ruleset.name
        # It takes a pattern of digits for the name of a set.
        for pattern in ("#,##0", "#,###0", "0"):
            engine.add_rule("0", SLOT, pattern)
        return engine

    def _format(self, n: int, ruleset: str) -> str | None:
        from unicode_rbnf.engine import RbnfError

        with suppress(RbnfError):
            return "".join(self._engine.iter_format_number(n, ruleset)) if self._engine else None
        return None

    def _special_word(self, name: str) -> str:
        return next(filter(None, self._special_words(name)), "")

    def _special_words(self, name: str) -> Iterator[str]:
        for key, ruleset in self._engine.rulesets.items() if self._engine else ():
            for kind, rule in ruleset.special_rules.items():
                if kind == name and key.startswith("spellout"):
                    text = "".join(getattr(part, "text", "") for part in rule.parts)
                    yield " ".join(re.findall(r"[^\s\u200b\u00ad−-]+", text))
