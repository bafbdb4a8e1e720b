"""What a voice's front end learns from the recordings: variants, weak forms and filled pauses."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ...align.data.preparation import corpus_rules
from ...configs.settings import DictionRecipe
from ...core.errors import InputError
from ...corpus.directory import SETTINGS_FILE, Corpus
from ...text.diction import MADE, STYLES, Diction
from ...text.reduction import PhoneModel
from ...text.syntax.lookup import Syntax
from .examples import Example

# With fewer, a voice would repeat the accidents of one or two.
_MIN_FILLED_PAUSES = 5
_MIN_VARIANT_COUNT = 2


def default_diction(corpus: Corpus) -> Diction:
    return Diction(weak_forms=corpus_rules(corpus).weak_labels(corpus.language))


def configure_diction(corpus: Corpus, recipe: DictionRecipe, base: Diction | None) -> Diction:
    """Return the diction that labels the recordings. A base's trees fix most of it."""
    diction = default_diction(corpus)
    if recipe.disfluency and not corpus.language.is_english:
        raise InputError(
            f"{corpus.root / SETTINGS_FILE}: only English has a model of disfluency built in. Set "
            "the recipe's to 0, and give `say` a --disfluency-model."
        )
    kinds, parser, style = recipe.syntax.features, recipe.syntax.parser, recipe.mixing
    if kinds and not (parser or recipe.syntax.files):
        raise InputError(
            f"{corpus.root / SETTINGS_FILE}: syntax.features need parses. Set syntax.parser to a "
            "model of spaCy's, such as en_core_web_sm, or list syntax.files."
        )
    own = Diction(
        recipe.filler_vowel,
        style if style in STYLES else diction.style,
        Syntax(tuple(kinds), parser) if kinds else None,
    )
    diction = replace(
        base or own,
        weak_forms=diction.weak_forms,
        reduction=recipe.reduction,
        reduction_method=recipe.reduction_method,
        disfluency=recipe.disfluency,
    )
    return corpus.front_end.with_diction(diction).load_parses(corpus.parse_files(recipe)).diction


def learn_diction(
    diction: Diction, training: Sequence[Example], target: Sequence[Example], phone_bonus: float
) -> Diction:
    """``training`` is what a new model learned from, and ``target`` shows how it is to talk."""
    if training and sum(example.n_filled_pauses for example in training) < _MIN_FILLED_PAUSES:
        diction = replace(diction, filler_vowel=MADE)
    model = PhoneModel.counted((example.labels.symbols for example in target), phone_bonus)
    return replace(diction, phone_model=model)


def count_preferred_variants(examples: Sequence[Example]) -> dict[str, str]:
    """Return the speaker's usual form of each word that has several."""
    counts = Counter(form for example in examples for form in example.labels.forms)
    rarest_first = reversed(counts.most_common())
    return {word: labels for (word, labels), count in rarest_first if count >= _MIN_VARIANT_COUNT}
