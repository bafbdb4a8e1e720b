"""Numbers and dates as words in any language, by rule-based number formats or num2words.

A language file spells numbers by named sets of rules. The rule with the greatest base that is not
above the number applies. It divides the number by the base's power of ten, or by what follows a
slash, into ``{count}`` and ``{rest}``; ``{n}`` is the whole. Each is spelled by the set after its
colon, or else as a cardinal. ``[a|b]`` gives a if there is a rest and b if there is none.
"""

import datetime
import re
from collections.abc import Mapping

from ...core.errors import InputError
from ..language.language import Language
from . import numbers

FIELD = re.compile(r"\{(\w+)(?::(\w+))?\}")
CHOICE = re.compile(r"\[([^][|]*)\|?([^][|]*)\]")
CARDINAL, ORDINAL, YEAR = "cardinal", "ordinal", "year"
_ENGLISH = {CARDINAL: numbers.cardinal, ORDINAL: numbers.ordinal, YEAR: numbers.year}
_MAX_DEPTH = 60


def spell_date(language: Language, date: datetime.date, form: str = "full") -> str:
    """Return the weekday, day, month and year, with a comma where a reader pauses.

    ``form`` names another of the language's patterns for dates.
    """
    dates = language.data.get("dates")
    if not dates:
        raise InputError(
            f"The language {language.code} cannot spell dates. Give it a language file with "
            "`dates`: its `weekdays`, its `months` and the pattern `full`."
        )
    names = {"weekday": dates["weekdays"][date.weekday()], "month": dates["months"][date.month - 1]}
    values = {"day": date.day, "year": date.year}
    return FIELD.sub(
        lambda m: names.get(m[1]) or spell_number(language, values[m[1]], m[2] or CARDINAL),
        dates[form],
    )


def spell_number(language: Language, n: int, kind: str = CARDINAL) -> str:
    """Spell by the set of rules ``kind``. With no set for years, they are cardinals."""
    sets = language.data.get("numbers")
    if not sets:
        return _spell_by_num2words(language, n, kind)
    try:
        return spell_by_rules(sets, n, CARDINAL if kind == YEAR and YEAR not in sets else kind)
    except ValueError as error:
        raise InputError(f"The language {language.code} cannot spell {n}: {error}") from None


def spell_by_rules(sets: Mapping[str, Mapping[str, str]], n: int, kind: str, depth: int = 0) -> str:
    """Raises ValueError, with a remedy, if the rules give no words."""
    rules = [(*base_and_divisor(key), text) for key, text in sets.get(kind, {}).items()]
    applicable = [rule for rule in rules if rule[0] <= n]
    if not applicable:
        raise ValueError(f"`numbers.{kind}` has no rule for {n}. Add one.")
    if depth > _MAX_DEPTH:
        raise ValueError(f"`numbers.{kind}` spells {n} by itself without end. Give it words.")
    _, divisor, text = max(applicable)
    return fill_rule(sets, text, {"n": n, "count": n // divisor, "rest": n % divisor}, depth)


def fill_rule(
    sets: Mapping[str, Mapping[str, str]], text: str, values: Mapping[str, int], depth: int = 0
) -> str:
    """Put the words for ``values`` into a rule's text. Raises ValueError with a remedy."""
    text = CHOICE.sub(lambda m: m[1] if values["rest"] else m[2], text)
    depth += 1
    text = FIELD.sub(lambda m: spell_by_rules(sets, values[m[1]], m[2] or CARDINAL, depth), text)
    return " ".join(text.split())


def base_and_divisor(key: str | int) -> tuple[int, int]:
    base, _, divisor = str(key).partition("/")
    return int(base), int(divisor or 10 ** (len(base) - 1))


def _spell_by_num2words(language: Language, n: int, kind: str) -> str:
    if language.is_english:
        return _ENGLISH[CARDINAL if kind == YEAR and n < 1000 else kind](n)
    from num2words import num2words

    family, _, region = language.code.partition("-")
    try:
        words = num2words(n, lang=f"{family}_{region.upper()}".rstrip("_"), to=kind)
    # Its languages fail in many ways, and a few give back digits.
    except (NotImplementedError, ArithmeticError, AttributeError, LookupError, TypeError):
        words = None
    if not isinstance(words, str) or re.search(r"\d", words):
        raise InputError(
            f"The language {language.code} cannot spell the {kind} {n}. Give it a language file "
            f"with rules under `numbers.{kind}`."
        )
    return " ".join(re.sub("[-,]", " ", words).split())
