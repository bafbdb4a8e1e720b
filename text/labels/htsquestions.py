"""Full-context labels and question patterns for an HTS voice, covering all that its trees ask."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..language.language import Language
from ..phones import PAUSE, Phone, nearest_phone, phone_from_ipa
from .context import ABSENT, FIELDS, PHONE_FIELDS, Contexts
from .htslabels import LAYOUT_PARTS, full_context_labels, layout_patterns, layout_values
from .questions import Question, answer_questions

# HTS's layout merges some ends of phrases, and writes phrase_words between the marks of phone+2.
_LAYOUT_INDEX = {
    field: at
    for at in range(1, len(LAYOUT_PARTS), 2)
    if (field := LAYOUT_PARTS[at].removeprefix("+")) not in ("phrase_end", "phrase_words")
}
_ABSENT_NAME = "x"
OWN_FORMAT = "VOICEWRIGHT"


class VoiceLabels:
    """HTS's layout, followed by the other fields that ``questions`` ask about.

    A pattern can only list phones, so one that is not among ``phones``, the language's or the
    questions' is written as the nearest that is.
    """

    def __init__(
        self, questions: Sequence[Question], phones: Iterable[Phone], language: Language
    ) -> None:
        self._language = language
        self._extras = sorted({question.field for question in questions} - _LAYOUT_INDEX.keys())
        known = {
            PAUSE,
            *phones,
            *(phone_from_ipa(str(q.value)) for q in questions if q.test == "is"),
            *(language.segment(name).phone for name in language.dictionary_phones),
        }
        self._renamed: dict[Phone, Phone] = {}
        taken = {_ABSENT_NAME}
        for phone in sorted(known, key=lambda phone: phone.ipa):
            name = language.ascii_name(phone)
            while name in taken:
                name += name[-1]
            taken.add(name)
            self._renamed[phone] = replace(phone, name=name)

    @classmethod
    def for_trees(cls, trees: bytes, phones: Iterable[str], language: Language) -> "VoiceLabels":
        """Return the labels for trees that were written with `patterns`, and the `known` phones."""
        asked = [field for field in FIELDS if f"*/{_extra_name(field)}:".encode() in trees]
        questions = [Question(field, "==", 0) for field in asked]
        return cls(questions, map(phone_from_ipa, phones), language)

    @property
    def known(self) -> list[str]:
        return [phone.ipa for phone in self._renamed]

    def labels(self, contexts: Contexts) -> list[str]:
        """Return a label for each phone."""
        phones = tuple(self._renamed[nearest_phone(p, self._renamed)] for p in contexts.phones)
        standard = full_context_labels(Contexts(phones, contexts.values), self._language)
        extra = (_extra_values(field, contexts.column(field).tolist()) for field in self._extras)
        return ["/".join([*parts, ""]) for parts in zip(standard, *extra, strict=True)]

    def patterns(self, question: Question) -> list[str]:
        """Return the patterns of which a label matches one just if the answer is yes."""
        field, phones = question.field, tuple(self._renamed.values())
        last = len(phones) - 1 if field in PHONE_FIELDS else int(question.value)
        values = np.arange(last if question.test == "==" else ABSENT, last + 1)
        every = Contexts(phones, values[:, None].repeat(len(FIELDS), axis=1))
        yes = every[answer_questions([question], every)[:, 0]]
        if field not in _LAYOUT_INDEX:
            return [f"*/{value}/*" for value in _extra_values(field, yes.column(field).tolist())]
        at = _LAYOUT_INDEX[field]
        return layout_patterns(at, layout_values(LAYOUT_PARTS[at], yes, self._language))


def _extra_name(field: str) -> str:
    """hts_engine holds a label in 1024 bytes, so each word of the name keeps two letters."""
    return re.sub(r"([a-z]{2})[a-z]*_?", r"\1", field.replace("_in_", "_"))


def _extra_values(field: str, values: Iterable[int]) -> list[str]:
    name = _extra_name(field)
    return [f"{name}:{_ABSENT_NAME if value == ABSENT else value}" for value in values]
