"""Context features: an utterance as one row of integers for each phone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import repeat

import numpy as np

from ...core.arrays import Bools, Ints
from ..phones import PAUSE, Phone
from ..syntax.fields import SYNTAX_FIELDS
from ..utterance import CONTENT, FUNCTION, Phrase, Syllable, Utterance, Word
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

_Features = dict[str, int]


@dataclass(frozen=True)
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
    rows = [
        features | _neighbours("phone", sequence, index, radius=2)
        for index, features in enumerate(_phone_features(utterance, phone_ids))
    ]
    values, n_standard = np.full((len(rows), len(FIELDS)), ABSENT, np.int16), len(STANDARD_FIELDS)
    values[:, :n_standard] = [list(map(row.get, STANDARD_FIELDS, repeat(ABSENT))) for row in rows]
    derived = list(derive_positions(lambda field: values[:, _COLUMNS[field]]))
    values[:, n_standard : n_standard + len(derived)] = np.transpose(derived)
    starts = np.flatnonzero(values[:, _COLUMNS["phones_before_in_word"]] == 0)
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


def _phone_features(utterance: Utterance, phone_ids: dict[Phone, int]) -> Iterator[_Features]:
    phrases = utterance.phrases
    sizes = [sum(len(word.syllables) for word in phrase.words) for phrase in phrases]
    ends = [_phrase_end(phrase) for phrase in phrases]
    utterance_features = {
        "utterance_syllables": sum(sizes),
        "utterance_words": sum(len(phrase.words) for phrase in phrases),
    }

    def pause(n_before: int) -> _Features:
        return {
            "phrases_before": n_before,
            "phrases_after": len(phrases) - n_before,
            "phrase_end-1": ends[n_before - 1] if n_before else ABSENT,
        }

    if utterance.pause_before:
        yield pause(0)
    for index, phrase in enumerate(phrases):
        shared = utterance_features | _neighbours("phrase_syllables", sizes, index)
        shared |= _neighbours("phrase_end", ends, index)
        shared |= {"phrase_words": len(phrase.words), "phrases_before": index}
        shared |= {"phrases_after": len(phrases) - 1 - index}
        for features in _in_phrase(phrase, phone_ids):
            yield shared | features
        if phrase.pause_after:
            yield pause(index + 1)


def _phrase_end(phrase: Phrase) -> int:
    # Questions that ask who or what fall at the end; the others rise.
    asks_what = phrase.end == "?" and phrase.words[0].word_class == "wh"
    return PHRASE_ENDS.index("wh?" if asks_what else phrase.end)


def _in_phrase(phrase: Phrase, phone_ids: dict[Phone, int]) -> Iterator[_Features]:
    words = phrase.words
    classes = [WORD_CLASSES.index(word.word_class) for word in words]
    content = [word.word_class == CONTENT for word in words]
    lengths = [len(word.syllables) for word in words]
    per_syllable = iter(_syllable_features(words))
    for index, word in enumerate(words):
        shared = _neighbours("word_class", classes, index)
        shared |= _neighbours("word_syllables", lengths, index)
        shared |= _position("words", "phrase", index, len(words))
        shared |= _count_flagged(content, index, "content_words", "words", "content")
        n_phones, n_before = sum(len(syllable.phones) for syllable in word.syllables), 0
        for position, syllable in enumerate(word.syllables):
            features = shared | next(per_syllable)
            features |= _position("syllables", "word", position, len(word.syllables))
            features["nucleus"] = phone_ids[syllable.phones[syllable.nucleus]]
            for n in range(len(syllable.phones)):
                yield (
                    features
                    | _position("phones", "syllable", n, len(syllable.phones))
                    | _position("phones", "word", n_before + n, n_phones)
                    | {"syllable_part": (n >= syllable.nucleus) + (n > syllable.nucleus)}
                )
            n_before += len(syllable.phones)


def _syllable_features(words: Sequence[Word]) -> list[_Features]:
    syllables: list[Syllable] = [syllable for word in words for syllable in word.syllables]
    accents = [s.stress == 1 and w.word_class == CONTENT for w in words for s in w.syllables]
    stresses = [syllable.stress for syllable in syllables]
    stressed = [stress > 0 for stress in stresses]
    tones = [syllable.tone for syllable in syllables]
    lengths = [len(syllable.phones) for syllable in syllables]
    return [
        _neighbours("stress", stresses, index)
        | _neighbours("accent", accents, index)
        | _neighbours("tone", tones, index)
        | _neighbours("syllable_phones", lengths, index)
        | _position("syllables", "phrase", index, len(syllables))
        | _count_flagged(stressed, index, "stresses", "syllables", "stress")
        | _count_flagged(accents, index, "accents", "syllables", "accent")
        for index in range(len(syllables))
    ]


def _neighbours(name: str, values: Sequence[int], index: int, radius: int = 1) -> _Features:
    first = max(index - radius, 0)
    fields = _neighbour_fields(name, radius)[first - index + radius :]
    return dict(zip(fields, values[first : index + radius + 1], strict=False))


@cache
def _neighbour_fields(name: str, radius: int) -> list[str]:
    return [f"{name}{offset:+}" if offset else name for offset in range(-radius, radius + 1)]


def _position(parts: str, whole: str, index: int, count: int) -> _Features:
    return {f"{parts}_before_in_{whole}": index, f"{parts}_after_in_{whole}": count - 1 - index}


def _count_flagged(flags: list[bool], index: int, items: str, unit: str, mark: str) -> _Features:
    """Count the flagged items on each side, and the distance to the nearest."""
    before, after = flags[:index][::-1], flags[index + 1 :]
    return {
        f"{items}_before_in_phrase": sum(before),
        f"{items}_after_in_phrase": sum(after),
        f"{unit}_since_{mark}": before.index(True) + 1 if any(before) else ABSENT,
        f"{unit}_until_{mark}": after.index(True) + 1 if any(after) else ABSENT,
    }
