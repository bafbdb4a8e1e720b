"""The front end's phones and contexts, worked out inside the graph from Piper's symbols."""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from ...text.labels.context import ABSENT, PHRASE_ENDS, WORD_CLASSES
from ...text.phones import PAUSE, Phone
from ...voice.neural.inputs import CATEGORIES, FAR_COUNTS, FAR_SYLLABLES, NEAR_COUNTS, PhoneEncoder
from .graph import Tensor
from .symbols import (
    MAX_HASHED_SYMBOLS,
    PAD,
    PHRASE_MARKS,
    SPACE,
    STRESS_MARKS,
    SYMBOLS,
    TONES,
    Spelling,
)

# espeak-ng joins some function words, as in "of the". They have no stress, and mostly begin so.
_UNSTRESSED_CLASS = "preposition"


class Phones(NamedTuple):
    """Each has shape (n_phones,). ``ends`` is the punctuation of a pause, as in `PHRASE_ENDS`."""

    numbers: Tensor
    is_pause: Tensor
    stresses: Tensor
    tones: Tensor
    words: Tensor
    hashes: Tensor
    ends: Tensor


def read_phones(ids: Tensor, spelling: Spelling) -> Phones:
    """``ids`` has shape (n_symbols,). The result begins and ends with a pause."""
    graph, pause = ids.graph, spelling.known.index(PAUSE)

    def of_symbol(value: Callable[[str], float]) -> Tensor:
        return graph.constant(list(map(value, SYMBOLS)))[ids]

    ids = ids.where(1 - ids.equals(SYMBOLS.index(PAD)))
    next_states = graph.constant(spelling.next_states.ravel())
    pairs = next_states[ids * len(SYMBOLS) + ids.ahead(1)]
    triples = next_states[pairs * len(SYMBOLS) + ids.ahead(2)]
    has_second = (pairs > 0) * (1 - (pairs > 0).ahead(-1))
    is_taken = has_second.ahead(-1).at_least((has_second * (triples > 0)).ahead(-2))
    states = ids.at_least(pairs).at_least(triples)
    stresses = of_symbol(lambda own: max(STRESS_MARKS.find(own), 0)).ahead(-1)
    numbers = graph.constant(spelling.phones.ravel())[states * len(STRESS_MARKS) + stresses]
    digits, n_symbols = (
        of_symbol(lambda own: max(TONES.find(own), 0)),
        1 + (pairs > 0) + (triples > 0),
    )
    tones = digits.pad(0, 3)[graph.arange(ids.length) + n_symbols]

    is_gap = of_symbol(lambda own: own == SPACE or own in PHRASE_MARKS)
    words, places = is_gap.cumsum(), graph.arange(ids.length)
    in_word = words.column.equals(words) * (1 - is_gap)
    places = (in_word * (places.column > places)).sum(1)
    symbols, by_place = map(graph.constant, spelling.hash_numbers)
    hashes = in_word @ (symbols[ids] * by_place.pad(0, 1)[places.at_most(MAX_HASHED_SYMBOLS)])
    ends = of_symbol(lambda own: PHRASE_ENDS.index(PHRASE_MARKS.get(own, "")))

    columns = numbers, numbers.equals(pause), stresses, tones, words, hashes, ends
    found = Phones(*(own.where((numbers > -1) * (1 - is_taken)) for own in columns))
    # espeak-ng writes a linking r after an r-coloured vowel, and a text may have marks in a row.
    is_rhotic = _of_phone(found.numbers, spelling, lambda own: "rhotic" in own.features)
    is_vowel = _of_phone(found.numbers, spelling, lambda own: own.is_vowel)
    is_link = (
        is_rhotic * (1 - is_vowel) * is_rhotic.ahead(-1) * found.words.equals(found.words.ahead(-1))
    )
    is_kept = 1 - is_link.at_least(found.is_pause * found.is_pause.ahead(-1))
    return Phones(*(own.where(is_kept) for own in found))


def encode_phones(phones: Phones, spelling: Spelling, encoder: PhoneEncoder) -> Tensor:
    """Return what `PhoneEncoder.inputs` would, shape (n_phones, n_inputs)."""
    graph, fields = phones.numbers.graph, _contexts(phones, spelling)
    absent = 0 * phones.numbers + ABSENT
    kinds = [fields.get(f, absent).column.equals(np.arange(n)) for f, n in CATEGORIES.items()]
    near, far = (
        graph.join([fields[f].column for f in own], 1) for own in (NEAR_COUNTS, FAR_COUNTS)
    )
    counts = (near > -1) / (1 + near.map("Abs")), (far > -1) * (far / -FAR_SYLLABLES).map("Exp")
    conditions = [absent.column * np.zeros(len(encoder.conditions))] * bool(encoder.conditions)
    return graph.join(
        [graph.constant(encoder.rows)[phones.numbers], *kinds, *counts, *conditions], 1
    )


def _contexts(phones: Phones, spelling: Spelling) -> dict[str, Tensor]:
    """A mask, shape (n_phones, n_phones), says which phones each one counts, so nothing loops."""
    graph, is_pause, is_phone = phones.numbers.graph, phones.is_pause, 1 - phones.is_pause
    places = graph.arange(is_pause.length)
    opens_word = is_phone * (1 - phones.words.equals(phones.words.ahead(-1)) * is_phone.ahead(-1))
    is_nucleus = _of_phone(phones.numbers, spelling, lambda own: own.is_syllabic)
    word, phrase = opens_word.cumsum(), is_pause.cumsum()
    in_word, in_phrase = (own.column.equals(own) * is_phone for own in (word, phrase))
    is_onset = _find_onsets(phones, spelling, is_nucleus, opens_word)
    follows_nucleus = (in_word * (places.column > places)) @ is_nucleus > 0
    opens = is_onset.at_least(is_nucleus) * (1 - is_onset.ahead(-1)) * follows_nucleus
    opens_syllable = opens_word.at_least(opens)
    syllable = opens_syllable.cumsum()
    in_syllable = syllable.column.equals(syllable) * is_phone

    stress, tone = (in_syllable @ (is_nucleus * own) for own in (phones.stresses, phones.tones))
    word_class = _word_classes(phones, spelling, in_word @ (is_nucleus * phones.stresses.equals(1)))
    accent = stress.equals(1) * word_class.equals(0)
    nucleus = in_syllable @ (is_nucleus * places)
    fields = {"syllable_part": (places > nucleus - 1) + (places > nucleus), "tone": tone}
    for name, values, unit, opener in (
        ("stress", stress, syllable, opens_syllable),
        ("accent", accent, syllable, opens_syllable),
        ("word_class", word_class, word, opens_word),
    ):
        fields[name] = values
        for step in (-1, 1):
            beside = in_phrase * (unit + step).column.equals(unit)
            fields[f"{name}{step:+}"] = beside @ (opener * (values + 1)) - 1
    for name, whole, unit, counted in (
        ("phones_{}_in_syllable", in_syllable, places, is_phone),
        ("phones_{}_in_word", in_word, places, is_phone),
        ("syllables_{}_in_word", in_word, syllable, opens_syllable),
        ("syllables_{}_in_phrase", in_phrase, syllable, opens_syllable),
        ("accents_{}_in_phrase", in_phrase, syllable, opens_syllable * accent),
        ("words_{}_in_phrase", in_phrase, word, opens_word),
    ):
        fields[name.format("before")] = (whole * (unit.column > unit)) @ counted
        fields[name.format("after")] = (whole * (unit.column < unit)) @ counted
    for name, gaps in (
        ("since", syllable.column - syllable),
        ("until", syllable - syllable.column),
    ):
        nearness = graph(
            "ReduceMax", in_phrase * accent * (gaps > 0) / gaps.at_least(1), axes=[1], keepdims=0
        )
        fields[f"syllables_{name}_accent"] = (nearness > 0).choose(
            (1 / nearness).map("Round"), ABSENT
        )

    # A pause follows its phrase, but is numbered with the next.
    asks_what = in_phrase @ (is_pause.ahead(-1) * word_class.equals(WORD_CLASSES.index("wh")))
    ends = (phrase + 1).column.equals(phrase) @ (is_pause * phones.ends)
    is_wh = asks_what * ends.equals(PHRASE_ENDS.index("?"))
    fields["phrase_end"] = ends = is_wh.choose(PHRASE_ENDS.index("wh?"), ends)
    fields = {name: is_pause.choose(ABSENT, own) for name, own in fields.items()}
    return fields | {
        "phrase_end-1": (phrase - 1).column.equals(phrase) @ (is_pause.ahead(-1) * (ends + 1)) - 1,
        "phrases_before": phrase - 1,
        "phrases_after": is_pause.sum() - phrase - is_phone,
    }


def _find_onsets(
    phones: Phones, spelling: Spelling, is_nucleus: Tensor, opens_word: Tensor
) -> Tensor:
    """Mark the consonants that go with the next vowel. Three do if both of their pairs could."""
    known, numbers, language = spelling.known, phones.numbers, spelling.language
    pairs = [language.is_onset(pair) for pair in product(known, known)]
    is_single = _of_phone(numbers, spelling, lambda own: language.is_onset([own]))
    is_pair = numbers.graph.constant(pairs)[numbers * len(known) + numbers.ahead(1)]
    goes_on = (1 - is_nucleus) * (1 - phones.is_pause) * (1 - opens_word.ahead(1))
    last = goes_on * is_single * is_nucleus.ahead(1)
    second = goes_on * is_pair * last.ahead(1)
    onsets: Tensor = last + second + goes_on * is_pair * second.ahead(1)
    return onsets


def _word_classes(phones: Phones, spelling: Spelling, n_stresses: Tensor) -> Tensor:
    listed = spelling.word_classes or {-1.0: 0}
    found = phones.hashes.column.equals(np.array([*listed])) @ np.array([*listed.values()])
    other = WORD_CLASSES.index(_UNSTRESSED_CLASS) if spelling.word_classes else 1
    classes: Tensor = found + found.equals(0) * n_stresses.equals(0) * other
    return classes


def _of_phone(numbers: Tensor, spelling: Spelling, test: Callable[[Phone], bool]) -> Tensor:
    return numbers.graph.constant(list(map(test, spelling.known)))[numbers]
