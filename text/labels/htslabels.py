"""Contexts as HTS full-context labels, and questions about them."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ...core.arrays import Ints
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

# Festival fills three more fields, and counts content words from 0.
_FESTIVAL_PARTS = re.split(
    r"\{(.*?)\}",
    _LAYOUT.replace("_x/", "_{phrase_words-1}/")
    .replace("=x/", "={phrase_words+1}/")
    .replace("-x", "-{utterance_phrases}")
    .replace("{+content", "{content"),
)
# Its classes of words, in the order of WORD_CLASSES.
_FESTIVAL_CLASSES = ("content", "in", "det", "pps", "in", "to", "cc", "content", "aux", "md", "wp")
_FESTIVAL_VOWELS = {"ə": "ax", "ɚ": "er"}
# By a field's first word, the counts that are all 0 where its unit begins.
_UNIT_STARTS = {
    "word": ("phones_before_in_word",),
    "phrase": ("phones_before_in_word", "words_before_in_phrase"),
}


def full_context_labels(contexts: Contexts, language: Language) -> list[str]:
    """Return a label for each phone."""
    columns = [
        layout_values(part, contexts, language) if n % 2 else [part] * len(contexts)
        for n, part in enumerate(LAYOUT_PARTS)
    ]
    return list(map("".join, zip(*columns, strict=True)))


def festival_labels(contexts: Contexts, language: Language) -> list[str]:
    """Return the labels of one English utterance as Festival writes them for its HTS voices.

    Unlike ours, they see neighbours across pauses, and have 0 for most of what is absent.
    """
    is_pause, n_phrases = contexts.is_pause(), int(contexts.column("phrases_after").max())
    names = [_FESTIVAL_VOWELS.get(own.ipa) or language.ascii_name(own) for own in contexts.phones]
    of_utterance = {
        "utterance_syllables": contexts.column("utterance_syllables").max(),
        "utterance_words": contexts.column("utterance_words").max(),
        "utterance_phrases": n_phrases,
    }

    def column(part: str) -> list[str]:
        field = part.removeprefix("+")
        if field in of_utterance:
            return [str(of_utterance[field])] * len(contexts)
        if field in PHONE_FIELDS:
            return [[*names, "x"][n] for n in contexts.column(field)]
        if field.startswith("phrases_"):
            in_pauses = str(n_phrases if field.endswith("after") else 1)
            return [*np.where(is_pause, in_pauses, layout_values(part, contexts, language))]
        if field == "phrase_end":
            return [*np.where(is_pause, "0", layout_values(part, contexts, language))]
        is_neighbour = field.endswith("1")
        values = _neighbour(contexts, field) if is_neighbour else contexts.column(field)
        if field.startswith("word_class"):
            written = np.array([*_FESTIVAL_CLASSES, "0"])[values]
        else:
            written = np.maximum(values + (field != part), 0).astype(str)
        return [*np.where(is_pause & (not is_neighbour), "x", written)]

    columns = [column(p) if n % 2 else [p] * len(contexts) for n, p in enumerate(_FESTIVAL_PARTS)]
    return list(map("".join, zip(*columns, strict=True)))


def _neighbour(contexts: Contexts, field: str) -> Ints:
    """Return the value of the syllable, word or phrase before or after each phone's own."""
    counts = _UNIT_STARTS.get(field.partition("_")[0], ("phones_before_in_syllable",))
    is_start = np.all([contexts.column(count) == 0 for count in counts], axis=0)
    values, units = np.append(contexts.column(field[:-2])[is_start], ABSENT), is_start.cumsum() - 1
    before = np.maximum(units - ~contexts.is_pause(), -1)
    return np.asarray(values[units + 1 if field.endswith("+1") else before])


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
