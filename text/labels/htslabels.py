"""Contexts as HTS full-context labels, and questions about them."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..language.language import Language
from .context import ABSENT, FIELDS, PHONE_FIELDS, PHRASE_ENDS, WORD_CLASSES, Contexts
from .questions import answer_questions, make_questions

# The layout of HTS's English labels. A field marked + counts from 1 there, and from 0 here.
_LAYOUT = (
    "{phone-2}^{phone-1}-{phone}+{phone+1}={phone+2}"
    "@{+phones_before_in_syllable}_{+phones_after_in_syllable}"
    "/A:{stress-1}_{accent-1}_{syllable_phones-1}"
    "/B:{stress}-{accent}-{syllable_phones}"
    "@{+syllables_before_in_word}-{+syllables_after_in_word}"
    "&{+syllables_before_in_phrase}-{+syllables_after_in_phrase}"
    "#{+stresses_before_in_phrase}-{+stresses_after_in_phrase}"
    "${+accents_before_in_phrase}-{+accents_after_in_phrase}"
    "!{syllables_since_stress}-{syllables_until_stress}"
    ";{syllables_since_accent}-{syllables_until_accent}|{nucleus}"
    "/C:{stress+1}+{accent+1}+{syllable_phones+1}"
    "/D:{word_class-1}_{word_syllables-1}"
    "/E:{word_class}+{word_syllables}@{+words_before_in_phrase}+{+words_after_in_phrase}"
    "&{+content_words_before_in_phrase}+{+content_words_after_in_phrase}"
    "#{words_since_content}+{words_until_content}"
    "/F:{word_class+1}_{word_syllables+1}"
    "/G:{phrase_syllables-1}_x"
    "/H:{phrase_syllables}={phrase_words}@{+phrases_before}={+phrases_after}|{phrase_end}"
    "/I:{phrase_syllables+1}=x"
    "/J:{utterance_syllables}+{utterance_words}-x"
)
LAYOUT_PARTS = re.split(r"\{(.*?)\}", _LAYOUT)
_END_TONES = dict(zip(PHRASE_ENDS, ("NONE", "L-H%", "L-L%", "H-H%", "L-L%", "L-L%"), strict=True))


def full_context_labels(contexts: Contexts, language: Language) -> list[str]:
    """Return a label for each phone."""
    columns = [
        layout_values(part, contexts, language) if n % 2 else [part] * len(contexts)
        for n, part in enumerate(LAYOUT_PARTS)
    ]
    return list(map("".join, zip(*columns, strict=True)))


def question_lines(contexts: Contexts, language: Language) -> Iterator[str]:
    """Yield the questions that our own trees may ask, as far as the labels can answer them."""
    fields = [part.removeprefix("+") for part in LAYOUT_PARTS]
    firsts = {f: np.unique(contexts.column(f), return_index=True)[1] for f in FIELDS if f in fields}
    for question in (q for q in make_questions(contexts) if q.field in fields):
        at, rows = fields.index(question.field), contexts[firsts[question.field]]
        values = np.array(layout_values(LAYOUT_PARTS[at], rows, language))
        says_yes = answer_questions([question], rows)[:, 0]
        if yes := sorted(set(values[says_yes]) - set(values[~says_yes])):
            patterns = ",".join(layout_patterns(at, yes, ends_label=at + 2 == len(LAYOUT_PARTS)))
            value = yes[0] if question.test == "is" else question.value
            yield f'QS "{question.field}_{question.test}_{value}" {{{patterns}}}'


def layout_patterns(at: int, values: Iterable[str], *, ends_label: bool = False) -> list[str]:
    """Return an HTS pattern for each value of the field ``LAYOUT_PARTS[at]``."""
    before = f"*{LAYOUT_PARTS[at - 1]}" if at > 1 else ""
    return [f"{before}{value}{LAYOUT_PARTS[at + 1]}{'' if ends_label else '*'}" for value in values]


def layout_values(part: str, contexts: Contexts, language: Language) -> list[str]:
    field = part.removeprefix("+")
    names: Sequence[str] | None = None
    if field in PHONE_FIELDS:
        names = [language.ascii_name(phone) for phone in contexts.phones]
    elif field.startswith("word_class"):
        names = WORD_CLASSES
    elif field == "phrase_end":
        names = list(_END_TONES.values())
    return [
        "x" if value == ABSENT else names[value] if names else str(value + (field != part))
        for value in contexts.column(field).tolist()
    ]
