"""What a voice's front end learns from the recordings: variants, weak forms and filled pauses."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ...align.data.preparation import corpus_rules
from ...corpus.directory import Corpus
from ...text.diction import MADE, Diction
from ...text.reduction import PhoneModel
from .examples import Example

# With fewer, a voice would repeat the accidents of one or two.
_MIN_FILLED_PAUSES = 5
_MIN_VARIANT_COUNT = 2


def default_diction(corpus: Corpus) -> Diction:
    return Diction(weak_forms=corpus_rules(corpus).weak_labels(corpus.language))


def learn_diction(
    diction: Diction, training: Sequence[Example], target: Sequence[Example], phone_bonus: float
) -> Diction:
    """``training`` is what a new model learned from, and ``target`` shows how it is to talk."""
    if training and sum(example.n_filled_pauses for example in training) < _MIN_FILLED_PAUSES:
        diction = replace(diction, filler_vowel=MADE)
    model = PhoneModel.counted([example.symbols for example in target], phone_bonus)
    return replace(diction, phone_model=model)


def count_preferred_variants(examples: Sequence[Example]) -> dict[str, str]:
    """Return the speaker's usual form of each word that has several."""
    counts = Counter(form for example in examples for form in example.forms)
    rarest_first = reversed(counts.most_common())
    return {word: labels for (word, labels), count in rarest_first if count >= _MIN_VARIANT_COUNT}
