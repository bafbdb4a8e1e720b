"""A voice's diction, from its recipe and from what its recordings hold."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ...align.data.preparation import corpus_rules
from ...configs.settings import HsmmRecipe, LabelRecipe
from ...core.errors import InputError
from ...corpus.directory import SETTINGS_FILE, Corpus
from ...text.diction import MADE, STYLES, Diction
from ...text.labels.context import SPONTANEOUS
from ...text.reduction import PhoneModel
from ...text.syntax.lookup import Syntax
from .examples import Example

# With fewer, a voice would repeat the accidents of one or two.
_MIN_FILLED_PAUSES = 5
_MIN_VARIANT_COUNT = 2


def configure_diction(corpus: Corpus, recipe: LabelRecipe, base: Diction | None = None) -> Diction:
    """Return the diction that labels the recordings. A base's trees fix most of it."""
    diction = Diction(weak_forms=corpus_rules(corpus).weak_labels(corpus.language))
    if not isinstance(recipe, HsmmRecipe):
        return diction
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
    diction: Diction, shaping: Sequence[Example], own: Sequence[Example], recipe: LabelRecipe
) -> Diction:
    """``shaping`` grew the trees, if they are new, and ``own`` show how the voice is to talk."""
    n_filled = sum(example.n_filled_pauses for example in shaping)
    if shaping and n_filled < _MIN_FILLED_PAUSES:
        diction = replace(diction, filler_vowel=MADE)
    if isinstance(recipe, HsmmRecipe) and recipe.mixing != "pooled":
        talks = recipe.mixing.endswith(SPONTANEOUS)
        own = [example for example in own if example.is_spontaneous == talks] or own
    model = PhoneModel.counted([example.symbols for example in own], recipe.phone_bonus)
    return replace(diction, phone_model=model)


def count_preferred_variants(examples: Sequence[Example]) -> dict[str, str]:
    """Return the speaker's usual form of each word that has several."""
    counts = Counter(form for example in examples for form in example.forms)
    rarest_first = reversed(counts.most_common())
    return {word: labels for (word, labels), count in rarest_first if count >= _MIN_VARIANT_COUNT}


def split_by_style(
    corpus: Corpus, pooled: Sequence[Example], own: Sequence[Example], recipe: HsmmRecipe
) -> tuple[Sequence[Example], Sequence[Example]]:
    """Return the examples that grow the trees, and any that the voice is last adapted to."""
    if not recipe.mixing.startswith("to-"):
        return pooled, []
    talks = recipe.mixing.endswith(SPONTANEOUS)
    first = [example for example in pooled if example.is_spontaneous != talks]
    last = [example for example in own if example.is_spontaneous == talks]
    if not (first and last):
        raise InputError(
            f"{corpus.root}: mixing {recipe.mixing} needs both read speech and talk. Add talk with "
            "`ingest --spontaneous`, or choose another mixing."
        )
    return first, last
