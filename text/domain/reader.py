"""From the entries of a domain file to prompts and slot types, with every fault named."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import islice
from typing import TypeVar

from ...configs import domainfile as entries
from ...configs.yamlfile import Document, Key, suggestion
from ...core.errors import InputError
from ..language.language import Language
from ..normalise.locale import spell_date, spell_number
from ..normalise.spelling import CARDINAL, ORDINAL, YEAR
from . import slots
from .slots import NUMBER_SLOT, SLOT, SlotType, Template

T = TypeVar("T")
Ordered = TypeVar("Ordered", int, date)

# Coverage is proved by spelling every value of a range.
_MAX_VALUES = 1_000_000
_MAX_DIGITS = 40
_GLUED_SLOT = re.compile(r"[\w>]['’]?<|>['’]?\w")


def read_prompts(
    file: entries.DomainFile, document: Document, language: Language
) -> dict[str, Template]:
    reader = _Reader(document, language, frozenset(word.lower() for word in file.pause_after))
    known: dict[str, SlotType] = {}
    prompts, faults = {}, []
    for name, written in (file.fillers or {}).items():
        key = "fillers", name
        try:
            known[name] = reader.slot_type(entries.filler_entry(written, document, key), key)
        except InputError as error:
            faults.append(str(error))
    # A prompt would only seem to lack the filler that is at fault.
    for name, written in () if faults else file.prompts.items():
        key = "prompts", name
        try:
            entry = entries.prompt_entry(written, document, key)
            prompts[name] = reader.template(entry, key, known)
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError("\n".join(faults))
    return prompts


@dataclass(frozen=True)
class _Reader:
    document: Document
    language: Language
    pause_after: frozenset[str]

    def template(
        self, entry: entries.PromptEntry, key: Key, known: Mapping[str, SlotType]
    ) -> Template:
        text, key = " ".join(entry.text.split()), (*key, "text")
        self._check_words(text, key, SLOT)
        if not any(map(str.isalnum, text)):
            raise self._fault(key, f"the prompt `{key[1]}` has no word to say. Give it some.")
        types: dict[str, SlotType] = {}
        for slot, filler in SLOT.findall(text):
            name = filler or slot
            if name not in known and (filler or slot not in types):
                advice = suggestion(name, list(known)) if known else "Add it under `fillers:`."
                raise self._fault(key, f"there is no filler `{name}`. {advice}")
            if name in known and types.setdefault(slot, known[name]) is not known[name]:
                raise self._fault(key, f"the slot `{slot}` has two fillers. Rename one of them.")
        return Template(text, " ".join((entry.note or "").split()), types)

    def slot_type(self, entry: entries.FillerEntry, key: Key) -> SlotType:
        match entry:
            case entries.NumberEntry():
                low, high = self._range(entry.min, entry.max, key, slots.parse_integer, _MAX_VALUES)
                return slots.NumberSlot(low, high, self._wording(entry, key, range(low, high + 1)))
            case entries.AmountEntry():
                most = 100 * _MAX_VALUES
                low, high = self._range(entry.min, entry.max, key, slots.parse_cents, most)
                units = self._wording(entry, key, range(low // 100, high // 100 + 1))
                cents = self._wording(entry.cents, (*key, "cents"), range(1, 100))
                return slots.AmountSlot(low, high, units, cents)
            case entries.DigitsEntry():
                return self._digits(entry, (*key, "groups"))
            case entries.DateEntry():
                return self._dates(entry, key)
            case entries.ListEntry():
                for value, words in entry.values.items():
                    self._check_words(words, (*key, "values", value))
                return slots.ListSlot(entry.values)

    def _dates(self, entry: entries.DateEntry, key: Key) -> slots.DateSlot:
        first, last = self._ends(entry.min, entry.max, key, slots.parse_date)
        if dates := self.language.data.get("dates"):
            self._check_form(entry.form, key, [n for n in dates if isinstance(dates[n], str)])
        spell = partial(spell_date, self.language, form=entry.form)
        self._try(partial(spell, last), key)
        return slots.DateSlot(first, last, spell)

    def _digits(self, entry: entries.DigitsEntry, key: Key) -> slots.DigitsSlot:
        groups = tuple(self._read(size, key, slots.parse_integer) for size in entry.groups)
        if not min(groups) or sum(groups) > _MAX_DIGITS:
            raise self._fault(
                key, f"give each group 1 digit or more, and all together at most {_MAX_DIGITS}."
            )
        names = (self._try(partial(spell_number, self.language, n), key) for n in range(10))
        return slots.DigitsSlot(groups, tuple(names))

    def _wording(self, entry: entries.Wording, key: Key, numbers: range) -> slots.NumberWording:
        forms = self.language.data.get("numbers") or (CARDINAL, ORDINAL)
        self._check_form(entry.form, key, [*dict.fromkeys([*forms, YEAR])])
        if entry.say.count(NUMBER_SLOT) != 1:
            raise self._fault((*key, "say"), f"write {NUMBER_SLOT} once, where the number goes.")
        self._check_words(entry.say, (*key, "say"), re.compile(NUMBER_SLOT))
        special = {}
        for number, words in entry.special.items():
            self._check_words(words, (*key, "special", number))
            special[self._read(number, (*key, "special", number), slots.parse_integer)] = words

        def spell(number: int) -> str:
            *words, last = spell_number(self.language, number, entry.form).split()
            return " ".join([*(word + "," * (word in self.pause_after) for word in words), last])

        for order in (numbers, reversed(numbers)):
            for end in islice((n for n in order if n not in special), 1):
                self._try(partial(spell, end), key)
        return slots.NumberWording(spell, entry.say, special)

    def _range(
        self, low: str, high: str, key: Key, read: Callable[[str], int], most: int
    ) -> tuple[int, int]:
        first, last = self._ends(low, high, key, read)
        if last - first > most:
            raise self._fault(
                (*key, "max"),
                f"the range is wider than {_MAX_VALUES:,}. Narrow it, or give the millions a slot "
                "of their own.",
            )
        return first, last

    def _ends(
        self, low: str, high: str, key: Key, read: Callable[[str], Ordered]
    ) -> tuple[Ordered, Ordered]:
        first, last = self._read(low, (*key, "min"), read), self._read(high, (*key, "max"), read)
        if first > last:
            raise self._fault((*key, "max"), f"`max` is {high}, below `min` at {low}. Swap them.")
        return first, last

    def _read(self, text: str, key: Key, read: Callable[[str], T]) -> T:
        try:
            return read(text)
        except ValueError as error:
            example = "2027-03-14" if read is slots.parse_date else "1250"
            raise self._fault(key, f"`{text}` {error}. Write it like {example}.") from None

    def _try(self, spell: Callable[[], str], key: Key) -> str:
        """Find out now, and not in a call, if the language cannot spell a value."""
        try:
            return spell()
        except InputError as error:
            raise self._fault(key, str(error)) from None

    def _check_form(self, form: str, key: Key, known: list[str]) -> None:
        if form not in known:
            fault = f"{self.language.code} has no form `{form}`. {suggestion(form, known)}"
            raise self._fault((*key, "form"), fault)

    def _check_words(self, text: str, key: Key, slot: re.Pattern[str] | None = None) -> None:
        if stray := re.search(r"\S*[<>{}]\S*", slot.sub(" ", text) if slot else text):
            advice = "Write a slot as <name>." if slot else "Only plain words can stand here."
            raise self._fault(key, f"`{stray[0]}` cannot be said. {advice}")
        if _GLUED_SLOT.search(text):
            raise self._fault(
                key, "a slot touches a word or another slot. Put a space or a hyphen between them."
            )

    def _fault(self, key: Key, message: str) -> InputError:
        return InputError(f"{self.document.place(key)}: {message}")
