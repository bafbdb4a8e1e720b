"""Slot types, a domain file's `fillers`: how a value is parsed and said, and all possible values.

A slot type's ``say`` raises ValueError for a value that it does not hold; ``allowed`` says what it
does. Its ``grammar`` yields the very same texts, without listing every combination.
"""

import re
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

Pieces = tuple[str, ...]
"""Text in the pieces that can be read one by one, each with its own spaces."""
Choice = Sequence[Pieces]
Grammar = list[list[Choice]]
"""A text is made by taking any one row, and from each `Choice` of that row any one member."""

SLOT = re.compile(r"<\s*([\w-]+)\s*(?::\s*([\w-]+)\s*)?>")
"""``<slot:filler>``, or ``<name>`` where both have one name."""
NUMBER_SLOT = "<n>"
_SHOWN_VALUES = 40


def parse_integer(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,15}", text):
        raise ValueError(_ambiguity(text) or "is not a whole number in plain digits")
    return int(text)


def parse_cents(text: str) -> int:
    """Read an amount such as ``1250``, ``1250.5`` or ``1250,50``."""
    match = re.fullmatch(r"([0-9]{1,15})(?:[.,]([0-9]{1,2}))?", text)
    if not match:
        raise ValueError(
            _ambiguity(text) or "is not an amount in plain digits, with at most two decimals"
        )
    return 100 * int(match[1]) + int((match[2] or "").ljust(2, "0"))


def parse_date(text: str) -> date:
    match = re.fullmatch(r"([0-9]{4})[-/]([0-9]{1,2})[-/]([0-9]{1,2})", text)
    if not match:
        has_two_orders = re.fullmatch(r"\d\d?[-/.]\d\d?[-/.]\d+", text)
        doubt = ", and day and month could be either way round" if has_two_orders else ""
        raise ValueError(f"is not written as YYYY-MM-DD{doubt}")
    try:
        return date(*map(int, match.groups()))
    except ValueError:
        raise ValueError("is not a day of the calendar") from None


@dataclass(frozen=True)
class NumberWording:
    """Says a number inside ``wording``, unless it has ``special`` words."""

    spell: Callable[[int], str]
    wording: str
    special: Mapping[int, str]

    def pieces(self, number: int) -> Pieces:
        if number in self.special:
            return (self.special[number],)
        before, after = self.wording.split(NUMBER_SLOT)
        return tuple(filter(None, (before, *_split_words(self.spell(number)), after)))


@dataclass(frozen=True)
class NumberSlot:
    low: int
    high: int
    wording: NumberWording

    @property
    def allowed(self) -> str:
        return f"Give a whole number from {self.low} to {self.high}."

    def say(self, value: str) -> Pieces:
        number = parse_integer(value)
        _require_within(self.low <= number <= self.high)
        return self.wording.pieces(number)

    def grammar(self) -> Grammar:
        return [[[self.wording.pieces(n) for n in range(self.low, self.high + 1)]]]


@dataclass(frozen=True)
class AmountSlot:
    low_cents: int
    high_cents: int
    units: NumberWording
    cents: NumberWording

    @property
    def allowed(self) -> str:
        low, high = (f"{n // 100}.{n % 100:02}" for n in (self.low_cents, self.high_cents))
        return f"Give an amount from {low} to {high}, with no mark between the thousands."

    def say(self, value: str) -> Pieces:
        total = parse_cents(value)
        _require_within(self.low_cents <= total <= self.high_cents)
        return self.units.pieces(total // 100) + self._tail(total % 100)

    def grammar(self) -> Grammar:
        # Only the lowest and the highest number of units may lack some of the cents.
        rows: dict[range, list[Pieces]] = {}
        for units in range(self.low_cents // 100, self.high_cents // 100 + 1):
            first, last = self.low_cents - 100 * units, self.high_cents - 100 * units
            cents = range(max(first, 0), min(last, 99) + 1)
            rows.setdefault(cents, []).append(self.units.pieces(units))
        return [[heads, [self._tail(n) for n in cents]] for cents, heads in rows.items()]

    def _tail(self, cents: int) -> Pieces:
        return (", ", *self.cents.pieces(cents)) if cents else ()


@dataclass(frozen=True)
class DigitsSlot:
    """``names`` are those of 0 to 9. A comma separates the ``groups``."""

    groups: tuple[int, ...]
    names: tuple[str, ...]

    @property
    def allowed(self) -> str:
        return f"Give {sum(self.groups)} digits."

    def say(self, value: str) -> Pieces:
        digits = re.sub(r"(?<=[0-9])[ -](?=[0-9])", "", value)
        if not re.fullmatch(r"[0-9]+", digits):
            raise ValueError("is not a string of digits")
        if len(digits) != sum(self.groups):
            raise ValueError(f"has a length of {len(digits)}")
        places = zip(self.grammar()[0], digits, strict=True)
        return tuple(piece for choice, digit in places for piece in choice[int(digit)])

    def grammar(self) -> Grammar:
        gaps = [gap for size in self.groups for gap in (", ", *[" "] * (size - 1))]
        return [[[(gap + name,) for name in self.names] for gap in ("", *gaps[1:])]]


@dataclass(frozen=True)
class DateSlot:
    first: date
    last: date
    spell: Callable[[date], str]

    @property
    def allowed(self) -> str:
        return f"Give a date from {self.first} to {self.last}."

    def say(self, value: str) -> Pieces:
        day = parse_date(value)
        _require_within(self.first <= day <= self.last)
        return _split_words(self.spell(day))

    def grammar(self) -> Grammar:
        days = (self.first + timedelta(n) for n in range((self.last - self.first).days + 1))
        return [[[_split_words(self.spell(day)) for day in days]]]


@dataclass(frozen=True)
class ListSlot:
    """``words`` gives what is said for each value."""

    words: Mapping[str, str]

    @property
    def allowed(self) -> str:
        return format_choices(self.words)

    def say(self, value: str) -> Pieces:
        alike = [known for known in self.words if known.casefold() == value.casefold()]
        if value not in self.words and len(alike) != 1:
            raise ValueError("is not in the list")
        return (self.words[value if value in self.words else alike[0]],)

    def grammar(self) -> Grammar:
        return [[[(words,) for words in self.words.values()]]]


SlotType = NumberSlot | AmountSlot | DigitsSlot | DateSlot | ListSlot


class Template(NamedTuple):
    """A prompt as written. ``note`` tells whoever records it where in the dialogue it stands."""

    text: str
    note: str
    slots: Mapping[str, SlotType]


def format_choices(names: Iterable[str]) -> str:
    """Return a sentence that lists names, or the first of very many."""
    known = list(names)
    more = f" and {len(known) - _SHOWN_VALUES:,} more" if len(known) > _SHOWN_VALUES else ""
    return f"Choose from: {', '.join(known[:_SHOWN_VALUES])}{more}."


def _split_words(text: str) -> Pieces:
    # A wide range repeats a few words millions of times.
    return tuple(map(sys.intern, re.findall(r"\s*\S+", text)))


def _ambiguity(text: str) -> str:
    is_ambiguous = re.fullmatch(r"[0-9]{1,3}[.,][0-9]{3}", text)
    return "could hold either thousands or decimals" if is_ambiguous else ""


def _require_within(is_within: bool) -> None:
    if not is_within:
        raise ValueError("is out of range")
