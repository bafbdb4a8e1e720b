"""The schema of a domain file. Numbers and dates stay text, to be read as slot values are."""

from typing import Any

from pydantic import Field

from ..core.errors import InputError
from .settings import Section, validate_section
from .yamlfile import Document, Key, suggestion


class Wording(Section):
    say: str = "<n>"
    form: str = "cardinal"
    special: dict[str, str] = Field(default_factory=dict)


class NumberEntry(Wording):
    min: str = "0"
    max: str


class AmountEntry(Wording):
    min: str = "0"
    max: str
    cents: Wording


class DigitsEntry(Section):
    groups: list[str] = Field(min_length=1)


class DateEntry(Section):
    min: str
    max: str
    form: str = "full"


class ListEntry(Section):
    values: dict[str, str] = Field(min_length=1)


class PromptEntry(Section):
    text: str
    note: str | None = None


class DomainFile(Section):
    language: str | None = None
    pause_after: tuple[str, ...] = ()
    split_final_words: bool = False
    fillers: dict[str, Any] | None = None
    prompts: dict[str, Any] = Field(min_length=1)


FillerEntry = NumberEntry | AmountEntry | DigitsEntry | DateEntry | ListEntry
_KINDS: dict[str, type[FillerEntry]] = {
    "number": NumberEntry,
    "amount": AmountEntry,
    "digits": DigitsEntry,
    "date": DateEntry,
    "list": ListEntry,
}


def prompt_entry(written: Any, document: Document, key: Key) -> PromptEntry:
    """A prompt with no note may be written as its text alone."""
    values = {"text": written} if isinstance(written, str) else written
    if not isinstance(values, dict) or not any(values.values()):
        raise InputError(
            f"{document.place(key)}: the prompt `{key[-1]}` has no text. Write it after the "
            "colon, with each slot as <name>."
        )
    return validate_section(PromptEntry, values, document, key)


def filler_entry(written: Any, document: Document, key: Key) -> FillerEntry:
    """A list may be written as its values alone, and a value that is said as written, once."""
    values = dict(written) if isinstance(written, dict) else {"kind": "list", "values": written}
    kind = str(values.pop("kind", ""))
    if kind not in _KINDS:
        fault = f"`{kind}` is not a kind of filler" if kind else f"`{key[-1]}` has no `kind`"
        advice = suggestion(kind, list(_KINDS))
        raise InputError(f"{document.place((*key, 'kind'))}: {fault}. {advice}")
    if kind == "list" and not isinstance(items := values.get("values"), dict):
        if not isinstance(items, list) or not all(item and isinstance(item, str) for item in items):
            raise InputError(
                f"{document.place((*key, 'values'))}: `{key[-1]}` needs its values. Write them as "
                "[single, double], or under `values:` as lines of `value: words`."
            )
        values["values"] = {item: item for item in items}
    elif kind == "list":
        for value in (value for value, words in values["values"].items() if words is None):
            raise InputError(
                f"{document.place((*key, 'values', value))}: the value `{value}` has no words. "
                'Write "" to say nothing, and put words that hold a comma in quotes.'
            )
    if isinstance(values.get("groups"), str):
        values["groups"] = values["groups"].split()
    return validate_section(_KINDS[kind], values, document, key)
