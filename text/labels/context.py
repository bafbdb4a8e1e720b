"""Context features: an utterance as one row of integers for each phone."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np

from ...core.arrays import Bools, Ints
from ...core.records import record
from ..phones import PAUSE, Phone
from ..syntax.fields import SYNTAX_FIELDS
from ..utterance import CONTENT, FUNCTION, Phrase, Utterance, Word
from .positions import ABSENT as ABSENT
from .positions import CATEGORICAL_FIELDS, RELATIONAL_FIELDS, derive_positions

# Voices refer to fields by name and to categories by position, so only ever append.
WORD_CLASSES = (
    CONTENT, FUNCTION, "determiner", "possessive", "preposition", "to", "conjunction",
    "pronoun", "auxiliary", "modal", "wh",
)  # fmt: skip
PHRASE_ENDS = ("", ",", ".", "?", "!", "wh?")

PHONE_FIELDS = ("phone-2", "phone-1", "phone", "phone+1", "phone+2", "nucleus")
CATEGORY_FIELDS = (
    "syllable_part", "stress-1", "stress", "stress+1", "tone-1", "tone", "tone+1",
    "word_class-1", "word_class", "word_class+1", "phrase_end-1", "phrase_end",
)  # fmt: skip
COUNT_FIELDS = (
    "phones_before_in_syllable", "phones_after_in_syllable",
    "phones_before_in_word", "phones_after_in_word",
    "accent-1", "accent", "accent+1",
    "syllable_phones-1", "syllable_phones", "syllable_phones+1",
    "syllables_before_in_word", "syllables_after_in_word",
    "syllables_before_in_phrase", "syllables_after_in_phrase",
    "stresses_before_in_phrase", "stresses_after_in_phrase",
    "accents_before_in_phrase", "accents_after_in_phrase",
    "syllables_since_stress", "syllables_until_stress",
    "syllables_since_accent", "syllables_until_accent",
    "word_syllables-1", "word_syllables", "word_syllables+1",
    "words_before_in_phrase", "words_after_in_phrase",
    "content_words_before_in_phrase", "content_words_after_in_phrase",
    "words_since_content", "words_until_content",
    "phrase_syllables-1", "phrase_syllables", "phrase_syllables+1", "phrase_words",
    "phrases_before", "phrases_after", "utterance_syllables", "utterance_words",
)  # fmt: skip
# Training numbers any other varieties that it pools. A voice's own is always ABSENT.
VARIETY = "variety"
# Each of these is 1 or ABSENT.
SPONTANEOUS, FILLED_PAUSE = "spontaneous", "filled_pause"
STANDARD_FIELDS = (*PHONE_FIELDS, *CATEGORY_FIELDS, *COUNT_FIELDS, VARIETY)
_POSITION_FIELDS = (*RELATIONAL_FIELDS, *CATEGORICAL_FIELDS)
_WORD_FIELDS = (SPONTANEOUS, FILLED_PAUSE, *(f for kind in SYNTAX_FIELDS.values() for f in kind))
FIELDS = (*STANDARD_FIELDS, *_POSITION_FIELDS, *_WORD_FIELDS)
_COLUMNS = {field: number for number, field in enumerate(FIELDS)}

_Columns = dict[str, list[int]]
_Items = tuple[int, list[int], _Columns]
"""The row at which some items start, the phones in each, and each one's value of some fields."""


@record
class Contexts:
    """``values`` has shape (n_phones, len(FIELDS)); its phone fields index into ``phones``."""

    phones: tuple[Phone, ...]
    values: Ints

    def __len__(self) -> int:
        return len(self.values)

    def column(self, field: str) -> Ints:
        return self.values[:, _COLUMNS[field]]

    def __getitem__(self, rows: slice | Bools | Ints) -> "Contexts":
        return Contexts(self.phones, self.values[rows])

    def reindex(self, phones: Sequence[Phone]) -> "Contexts":
        """Return the same contexts over another table, which holds all of ``self.phones``."""
        values, width = self.values.copy(), len(PHONE_FIELDS)
        ids = {phone: index for index, phone in enumerate(phones)}
        values[:, :width] = np.array([*map(ids.get, self.phones), ABSENT])[values[:, :width]]
        return Contexts(tuple(phones), values)

    def is_pause(self) -> Bools:
        return np.asarray(self.column("phone") == self.phones.index(PAUSE))


def extract_contexts(utterances: Sequence[Utterance]) -> Contexts:
    """Return the rows of all the utterances, one after another, over one table of phones."""
    phones = sorted({PAUSE}.union(*(u.phones() for u in utterances)), key=lambda p: p.ipa)
    phone_ids = {phone: number for number, phone in enumerate(phones)}
    return Contexts(tuple(phones), np.concatenate([_values(u, phone_ids) for u in utterances]))


def _values(utterance: Utterance, phone_ids: dict[Phone, int]) -> Ints:
    sequence = [phone_ids[phone] for phone in utterance.phones()]
    values = np.full((len(sequence), len(FIELDS)), ABSENT, np.int16)
    for start, sizes, columns in (
        (0, [1] * len(sequence), _neighbours("phone", sequence, radius=2)),
        *_describe_phrases(utterance, phone_ids),
    ):
        block = np.array(list(columns.values()), np.int16).T.repeat(sizes, axis=0)
        values[start : start + len(block), [_COLUMNS[field] for field in columns]] = block
    derived = derive_positions(lambda field: values[:, _COLUMNS[field]])
    values[:, len(STANDARD_FIELDS) :][:, : len(derived)] = derived.T
    starts = np.flatnonzero(values[:, _COLUMNS["phones_before_in_word"]] == 0).tolist()
    words = (word for phrase in utterance.phrases for word in phrase.words)
    for start, word in zip(starts, words, strict=True):
        for field, value in word.traits:
            end = start + sum(len(syllable.phones) for syllable in word.syllables)
            values[start:end, _COLUMNS[field]] = value
    return values


def concatenate_contexts(parts: Sequence[Contexts]) -> Contexts:
    """Put contexts one after another, over one table of phones."""
    phones = sorted(set().union(*(part.phones for part in parts)), key=lambda p: p.ipa)
    blocks = [part.reindex(phones).values for part in parts]
    return Contexts(tuple(phones), np.concatenate(blocks))


def _describe_phrases(utterance: Utterance, phone_ids: dict[Phone, int]) -> Iterator[_Items]:
    phrases, start = utterance.phrases, int(utterance.pause_before)
    lengths = [sum(len(word.syllables) for word in phrase.words) for phrase in phrases]
    ends = [_phrase_end(phrase) for phrase in phrases]
    columns = _neighbours("phrase_syllables", lengths)
    columns |= {"phrase_end-1": [ABSENT, *ends[:-1]], "phrase_end": ends}
    columns |= _positions("phrases", "", [len(phrases)])
    columns["phrase_words"] = [len(phrase.words) for phrase in phrases]
    columns["utterance_syllables"] = [sum(lengths)] * len(phrases)
    columns["utterance_words"] = [sum(columns["phrase_words"])] * len(phrases)

    def pause(at: int, n_before: int) -> _Items:
        counts = {"phrases_before": [n_before], "phrases_after": [len(phrases) - n_before]}
        return at, [1], counts | {"phrase_end-1": [ends[n_before - 1] if n_before else ABSENT]}

    if utterance.pause_before:
        yield pause(0, 0)
    for n, phrase in enumerate(phrases):
        size = sum(len(syllable.phones) for word in phrase.words for syllable in word.syllables)
        yield start, [size], {field: column[n : n + 1] for field, column in columns.items()}
        yield from _describe_phrase(start, phrase.words, phone_ids)
        if phrase.pause_after:
            yield pause(start + size, n + 1)
        start += size + phrase.pause_after


def _phrase_end(phrase: Phrase) -> int:
    # Questions that ask who or what fall at the end; the others rise.
    asks_what = phrase.end == "?" and phrase.words[0].word_class == "wh"
    return PHRASE_ENDS.index("wh?" if asks_what else phrase.end)


def _describe_phrase(
    start: int, words: Sequence[Word], phone_ids: dict[Phone, int]
) -> Iterator[_Items]:
    """Yield the words, then the syllables, then the phones."""
    syllables = [syllable for word in words for syllable in word.syllables]
    lengths = [len(word.syllables) for word in words]
    word_sizes = [sum(len(syllable.phones) for syllable in word.syllables) for word in words]
    sizes = [len(syllable.phones) for syllable in syllables]
    content = [word.word_class == CONTENT for word in words]
    accents = [s.stress == 1 and w.word_class == CONTENT for w in words for s in w.syllables]

    columns = _neighbours("word_class", [WORD_CLASSES.index(word.word_class) for word in words])
    columns |= _neighbours("word_syllables", lengths)
    columns |= _positions("words", "_in_phrase", [len(words)])
    columns |= _count_flagged(content, "content_words", "words", "content")
    yield start, word_sizes, columns

    columns = _neighbours("stress", [syllable.stress for syllable in syllables])
    columns |= _neighbours("tone", [syllable.tone for syllable in syllables])
    columns |= _neighbours("accent", accents) | _neighbours("syllable_phones", sizes)
    columns |= _positions("syllables", "_in_word", lengths)
    columns |= _positions("syllables", "_in_phrase", [len(syllables)])
    columns |= _count_flagged([s.stress > 0 for s in syllables], "stresses", "syllables", "stress")
    columns |= _count_flagged(accents, "accents", "syllables", "accent")
    columns["nucleus"] = [phone_ids[s.phones[s.nucleus]] for s in syllables]
    yield start, sizes, columns

    columns = _positions("phones", "_in_syllable", sizes)
    columns |= _positions("phones", "_in_word", word_sizes)
    columns["syllable_part"] = [
        (n >= s.nucleus) + (n > s.nucleus) for s in syllables for n in range(len(s.phones))
    ]
    yield start, [1] * sum(sizes), columns


def _neighbours(name: str, values: Sequence[int], radius: int = 1) -> _Columns:
    padded = [*[ABSENT] * radius, *values, *[ABSENT] * radius]
    return {
        f"{name}{offset:+}" if offset else name: padded[radius + offset :][: len(values)]
        for offset in range(-radius, radius + 1)
    }


def _positions(parts: str, whole: str, counts: Sequence[int]) -> _Columns:
    """``counts`` are the parts of each whole."""
    return {
        f"{parts}_before{whole}": [n for count in counts for n in range(count)],
        f"{parts}_after{whole}": [n for count in counts for n in reversed(range(count))],
    }


def _count_flagged(flags: Sequence[bool], items: str, unit: str, mark: str) -> _Columns:
    """Count the flagged items on each side, and the distance to the nearest."""
    columns = {}
    for side, way, step in (("before", "since", 1), ("after", "until", -1)):
        earlier = flags[::step][:-1]
        distances = accumulate(earlier, _lengthen_distance, initial=ABSENT)
        columns[f"{items}_{side}_in_phrase"] = [*accumulate(earlier, initial=0)][::step]
        columns[f"{unit}_{way}_{mark}"] = [*distances][::step]
    return columns


def _lengthen_distance(distance: int, is_flagged: bool) -> int:
    return 1 if is_flagged else ABSENT if distance == ABSENT else distance + 1
