"""Finding non-standard words (Sproat et al. 2001). Each class of them has a rule that says it."""

import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple

from ...core.errors import InputError
from .locale import Amount, Locale
from .marks import JOINED, literal

TAKEN = "\ue002"
_CONTEXT_CHARS = 40
_PLACEHOLDER = re.compile(r"\{([a-z_]+)\}")
_ODD = re.compile(r"[^A-Za-z ,](?!$)|[^A-Za-z.?!]$")
_CHUNK = re.compile(r"(?<!\S)[\"'“‘«(\[¿¡]*+(\S+?)(\.?)[\"'”»)\],;:?!]*(?!\S)")


class Found(NamedTuple):
    """A token, with the text on either side of it as it was written."""

    match: re.Match[str]
    before: str
    after: str
    locale: Locale

    def group(self, name: str | int = 0) -> str:
        is_known = isinstance(name, int) or name in self.match.re.groupindex
        return (self.match[name] or "") if is_known else ""

    @property
    def next_word(self) -> str:
        found = re.match(r" ?([^\W\d_]+)", self.after)
        return found[1] if found else ""

    @property
    def last_word(self) -> str:
        found = re.search(r"([^\W\d_]+) ?$", self.before)
        return found[1] if found else ""

    @property
    def stop(self) -> str:
        """The full stop of an abbreviation, if it also ends the sentence."""
        following = re.match(r"[\"'”)]*\s*$|[\"'”)]*\s+[\"'“(¿¡]*(\w+)\b(?!\.\w)", self.after)
        ends = following and following[1] in (None, *self.locale.words("starters"))
        return "." if self.group().endswith(".") and ends else ""

    def amount(self) -> Amount:
        """Of the groups that the placeholders {amount} and {scale} make."""
        scale = self.group("scale")
        scale = self.locale.table.get("short_scales", {}).get(scale.lower(), scale)
        return Amount(re.sub(r"\D", "", self.group("whole")), self.group("part"), scale)


class Rule(NamedTuple):
    """``say`` gives None to leave a match to later rules.

    The ``pattern`` may name one of `_PARTS` in braces. It is compiled only for a text that has
    the ``hint``, which for most sentences and rules is none.
    """

    hint: str
    pattern: str
    say: Callable[[Found], str | None]


def rule(hint: str, *patterns: str) -> Callable[[Callable[[Found], str | None]], list[Rule]]:
    """Turn the function that says a class of tokens into a rule for each way to write them."""
    return lambda say: [Rule(hint, pattern, say) for pattern in patterns]


def spell_out(
    text: str, rules: tuple[Rule, ...], locale: Locale, is_own_word: Callable[[str], bool]
) -> str:
    """Return ``text`` with each token as words. The first rule to say a token has it.

    A word that a lexicon has as it is written stays.
    """
    said: list[tuple[int, int, str]] = []
    masked, has_digit = text, bool(re.search(r"\d", text))

    def take(start: int, end: int, words: str) -> None:
        nonlocal masked
        said.append((start, end, f" {words} ".replace(f" {JOINED}", "")))
        masked = masked[:start] + TAKEN * (end - start) + masked[end:]

    for start, end in _find_odd_words(text, is_own_word) if _ODD.search(text) else ():
        take(start, end, literal(text[start:end]))
    last_hint, is_hinted = None, False
    for hint, (_, pattern, say) in _applicable(rules, has_digit):
        if hint is not last_hint:
            last_hint, is_hinted = hint, bool(hint.search(masked))
        if is_hinted:
            at, compiled = 0, _compile(pattern, locale)
            while match := compiled.search(masked, at):
                start, end = match.span()
                context = (
                    text[max(start - _CONTEXT_CHARS, 0) : start],
                    text[end : end + _CONTEXT_CHARS],
                )
                try:
                    is_kept = match[0][:1].isalpha() and is_own_word(match[0].rstrip("."))
                    words = None if is_kept else say(Found(match, *context, locale))
                except ValueError as error:
                    code = locale.language.code
                    raise InputError(f"The language {code} cannot read a number: {error}") from None
                if words is not None:
                    take(start, end, words)
                at = start + 1 if words is None else end
    pieces, done = [], 0
    for start, end, words in sorted(said):
        pieces += [text[done:start], words]
        done = end
    return "".join([*pieces, text[done:]])


@cache
def _applicable(rules: tuple[Rule, ...], has_digit: bool) -> list[tuple[re.Pattern[str], Rule]]:
    """A hint that starts with a digit is for texts that have one."""
    return [(re.compile(r.hint), r) for r in rules if has_digit or not r.hint.startswith(r"\d")]


def any_of(words: Iterable[str]) -> str:
    """Return a pattern that matches the longest of the words that it can, or else nothing."""
    return f"(?:{'|'.join(map(re.escape, sorted(words, key=len, reverse=True))) or '(?!)'})"


def _find_odd_words(text: str, is_own_word: Callable[[str], bool]) -> list[tuple[int, int]]:
    """A lexicon may hold anything between two spaces, such as C++, R2-D2 or Dr."""
    spans = []
    for chunk in _CHUNK.finditer(text):
        if chunk[2] and is_own_word(chunk[1] + "."):
            spans.append((chunk.start(1), chunk.end(2)))
        elif not chunk[1].isalpha() and is_own_word(chunk[1]):
            spans.append(chunk.span(1))
    return spans


def _whole(locale: Locale) -> str:
    group = re.escape(locale.marks[0].strip() or "'")
    # In English, "100 200" is two numbers.
    spaced = r"(?=(?: \d{3})* 0)" * locale.is_english
    return (
        rf"(?>[1-9]\d{{0,2}}(?:(?:{group}\d{{3}})+|(?:'\d{{3}})+|{spaced}(?: \d{{3}})+"
        rf"|(?:,\d\d)+,\d{{3}}|(?:\.\d{{3}}){{2,}})(?!\d)|\d+)"
    )


def _amount(locale: Locale) -> str:
    takes_comma = locale.marks[1] == "," or "point" in locale.language.data.get("figures", {})
    whole = rf"(?<!\d){_whole(locale)}|(?<![\w.,{TAKEN}])(?=\.\d)"
    return rf"(?P<whole>{whole})(?:[.{',' * takes_comma}](?P<part>\d++)(?![.,]\d))?+"


def _scale(locale: Locale, gap: str, more: Iterable[str]) -> str:
    return rf"(?:{gap}(?P<scale>(?i:{any_of([*locale.words('scales'), *more])}))(?!\w))?"


def _currency(locale: Locale) -> str:
    signs = any_of([*locale.currency_signs, *locale.table.get("currencies", ())])
    return rf"(?P<sign>{signs}|[A-Z]{{3}}|{any_of(locale.common['small_codes'].split())})"


def _abbreviation(locale: Locale, *, has_letters: bool) -> str:
    keys = [k for k in locale.table["abbreviations"] if any(map(str.isalnum, k)) == has_letters]
    bounded = (
        r"(?<![^\W\d])" * key[0].isalpha()
        + re.escape(key).replace(r"\.\ ", r"\. ?")
        + r"(?!\w)" * key[-1].isalnum()
        for key in sorted(keys, key=len, reverse=True)
    )
    return f"(?:{'|'.join(bounded) or '(?!)'})"


_PARTS: dict[str, Callable[[Locale], str]] = {
    "whole": _whole,
    "amount": _amount,
    "scale": lambda own: _scale(own, " ", ()),
    "money_scale": lambda own: _scale(own, " ?", own.table.get("short_scales", ())),
    "currency": _currency,
    "unit": lambda own: rf"{any_of(own.units)}(?![\w'])",
    "month": lambda own: rf"(?P<month>(?i:{any_of(own.month_numbers)}))\b",
    "day": lambda own: (
        rf"(?<![\d.,:/])(?P<day>3[01]|[12]\d|0?[1-9])"
        rf"(?P<ending>(?i:{any_of(a for b, a in own.ordinal_affixes if not b)}))?(?![^\W_])"
    ),
    "link": lambda own: any_of(own.words("date_links")),
    "clock": lambda own: any_of(own.words("clock_words")),
    "before_ordinal": lambda own: any_of(b for b, _ in own.ordinal_affixes if b),
    "after_ordinal": lambda own: f"(?i:{any_of(a for _, a in own.ordinal_affixes if a)})",
    "abbreviation": lambda own: _abbreviation(own, has_letters=True),
    "own_symbol": lambda own: _abbreviation(own, has_letters=False),
    "symbol": lambda own: any_of(own.table.get("symbols", ())),
    "ending": lambda own: any_of(own.common["file_endings"].split()),
}


@cache
def _compile(pattern: str, locale: Locale) -> re.Pattern[str]:
    return re.compile(_PLACEHOLDER.sub(lambda m: _PARTS[m[1]](locale), pattern))
