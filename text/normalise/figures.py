"""Normalising numbers, dates and abbreviations by a language file's rules."""

import datetime
import re
from collections.abc import Callable, Iterable
from functools import cache

from ...core.errors import InputError
from ..g2p.lexicon import Lexicon, word_key
from ..language.language import Language
from . import spelling

_Match = re.Match[str]
_Rules = list[tuple[str, Callable[[_Match], str]]]
_PREFIXED = "prefixed"
_MAX_CARDINAL_DIGITS = 12
_YEAR = re.compile(r"1[1-9]\d\d|20\d\d")


def spell_out(text: str, lexicon: Lexicon) -> str:
    """Return ``text`` with what the language can spell as words. The user's words stay."""
    normaliser = _normaliser(lexicon.language)
    if not normaliser.rules:
        return text
    pieces, start = [], 0
    for word in re.finditer(r"\w+(?:[-'.,:]\w+)*", text) if lexicon.user_entries else ():
        if word_key(word[0]) in lexicon.user_entries:
            pieces += [normaliser.expand(text[start : word.start()]), word[0]]
            start = word.end()
    return "".join([*pieces, normaliser.expand(text[start:])])


class _Normaliser:
    """Each rule rewrites one kind of token, most specific first."""

    def __init__(self, language: Language) -> None:
        self.language = language
        self.sets = language.data.get("numbers", {})
        self.figures = language.data.get("figures", {})
        self.abbreviations = language.data.get("abbreviations", {})
        marks = " " + (self.figures.get("thousands_mark") or "")
        self._whole = rf"[1-9]\d{{0,2}}(?:[{marks}]\d{{3}})+(?!\d)|\d+"
        # Symbols wait until the numbers are read, as the + of a telephone number marks it.
        words = [key for key in self.abbreviations if any(map(str.isalnum, key))]
        symbols = [key for key in self.abbreviations if key not in words]
        numbers = self._number_rules() if self.sets else []
        rules = [*self._abbreviation_rules(words), *numbers, *self._abbreviation_rules(symbols)]
        self.rules = [(re.compile(pattern), rewrite) for pattern, rewrite in rules]

    def expand(self, text: str) -> str:
        try:
            for pattern, rewrite in self.rules:
                text = pattern.sub(rewrite, text)
        except ValueError as error:
            raise InputError(
                f"The language {self.language.code} cannot read a number: {error}"
            ) from None
        return text

    def _abbreviation_rules(self, keys: list[str]) -> _Rules:
        bounded = (
            r"(?<![^\W\d])" * key[0].isalpha() + re.escape(key) + r"(?!\w)" * key[-1].isalnum()
            for key in sorted(keys, key=len, reverse=True)
        )
        return [("|".join(bounded), self._abbreviation)] if keys else []

    def _number_rules(self) -> _Rules:
        figures, whole = self.figures, self._whole
        edge = r"(?<![\d.,:/])"
        signs, endings = figures.get("currencies", ()), figures.get("ordinal_endings", "").split()
        sign = rf"(?<![A-Z](?=\w))({any_of(signs)}) ?"
        scales = any_of(figures.get("scales", "").split()) or "(?!)"
        time, clock = figures.get("time"), rf"{edge}(2[0-4]|[01]?\d)[:h]([0-5]\d)(?![\d:])"
        has_dates = "short" in self.language.data.get("dates", {})
        rules: list[tuple[object, str, Callable[[_Match], str]]] = [
            (has_dates, rf"{edge}(?P<y>\d{{4}})([-/])(?P<m>\d\d)\2(?P<d>\d\d)(?!\d)", self._date),
            (has_dates, rf"{edge}(?P<d>\d\d?)([-/.])(?P<m>\d\d?)\2(?P<y>\d{{4}})\b", self._date),
            (True, rf"(?<!\d ){edge}(?:0\d\d|(?<=\+)\d\d)(?:[ -]?\d){{6,}}", self._telephone),
            (time, clock, lambda m: self._pair(time, m[1], m[2])),
            (figures.get("minus"), r"(?<![\w.,)%-])[-−](?=\d)", lambda m: f" {figures['minus']} "),
            (figures.get("to"), r"(?<=\d)(?:-| ?– ?)(?=\d)", lambda m: f" {figures['to']} "),
            (signs, rf"{sign}((?>{whole})(?:[.,]\d+)*)( (?:{scales})\b)?", self._money),
            (endings, rf"(?<!\d)(\d{{1,9}})(?:{any_of(endings)})\b", self._ordinal),
            (
                _PREFIXED in self.sets,
                rf"(?<=[^\W\d_A-Z])-?(?!0|(?:{_YEAR.pattern})(?!\d))((?>{whole}))(?![.,]\d)",
                self._prefixed,
            ),
            (True, rf"({whole})((?:[.,]\d+)*)(?:'([^\W\d]+))?", self._number),
        ]
        return [(pattern, rewrite) for applies, pattern, rewrite in rules if applies]

    def _abbreviation(self, match: _Match) -> str:
        # The last full stop of n.C. may end the sentence too, but that of a title does not.
        is_last = match[0].count(".") > 1 and match.string[match.end() :].lstrip()[:1].isupper()
        return f" {self.abbreviations[match[0]]}{'.' * is_last} "

    def _date(self, match: _Match) -> str:
        try:
            date = datetime.date(int(match["y"]), int(match["m"]), int(match["d"]))
        except ValueError:
            return " ".join(match.group("d", "m", "y"))
        return f" {spelling.spell_date(self.language, date, 'short')} "

    def _telephone(self, match: _Match) -> str:
        return f" {', '.join(map(self._digits, re.findall('[^ -]+', match[0])))} "

    def _money(self, match: _Match) -> str:
        text = self.figures["currencies"][match[1]]
        plain = re.fullmatch(rf"({self._whole})(?:[.,](\d\d))?", match[2])
        units = re.sub(r"\D", "", plain[1]) if plain else ""
        if plain and not match[3] and len(units) <= _MAX_CARDINAL_DIGITS:
            return self._pair(text, units, plain[2] or "0")
        # An amount such as 2.5 million has no cents, and later rules read it.
        amount = match[2] + (match[3] or "")
        return f" {spelling.FIELD.sub(amount, spelling.CHOICE.sub(lambda m: m[2], text))} "

    def _pair(self, text: str, count: str, rest: str) -> str:
        return f" {spelling.fill_rule(self.sets, text, {'count': int(count), 'rest': int(rest)})} "

    def _ordinal(self, match: _Match) -> str:
        return f" {spelling.spell_number(self.language, int(match[1]), spelling.ORDINAL)} "

    def _prefixed(self, match: _Match) -> str:
        digits = re.sub(r"\D", "", match[1])
        if len(digits) > _MAX_CARDINAL_DIGITS:
            return match[0]
        return f"{spelling.spell_number(self.language, int(digits), _PREFIXED)} "

    def _number(self, match: _Match) -> str:
        digits = re.sub(r"\D", "", match[1])
        if len(digits) > _MAX_CARDINAL_DIGITS or digits[0] == "0":
            words = self._digits(digits)
        else:
            is_year = _YEAR.fullmatch(match[1]) and not match[2]
            kind = spelling.YEAR if is_year else spelling.CARDINAL
            words = spelling.spell_number(self.language, int(digits), kind)
        for decimals in re.findall(r"\d+", match[2]):
            words += f" {self.figures.get('point', ',')} {self._digits(decimals)}"
        return f" {words}{match[3] or ''} "

    def _digits(self, digits: str) -> str:
        return " ".join(spelling.spell_number(self.language, int(digit)) for digit in digits)


_normaliser = cache(_Normaliser)


def any_of(words: Iterable[str]) -> str:
    """Return a pattern that matches the longest of the words that it can."""
    return "|".join(map(re.escape, sorted(words, key=len, reverse=True)))
