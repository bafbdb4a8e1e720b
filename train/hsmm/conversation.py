"""The settings of a conversational voice, and mixing read with spontaneous speech (Dall 2017)."""

from collections.abc import Sequence
from dataclasses import replace

from ...configs.settings import HsmmRecipe
from ...core.errors import InputError
from ...corpus.directory import SETTINGS_FILE, Corpus
from ...text.diction import STYLES, Diction
from ...text.labels.context import SPONTANEOUS
from ...text.syntax.lookup import Syntax
from ..data.diction import default_diction
from ..data.examples import Example


def configure_diction(corpus: Corpus, recipe: HsmmRecipe, base: Diction | None) -> Diction:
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


def in_target_style(examples: Sequence[Example], recipe: HsmmRecipe) -> list[Example]:
    is_spontaneous = recipe.mixing.endswith(SPONTANEOUS)
    return [e for e in examples if recipe.mixing == "pooled" or e.is_spontaneous == is_spontaneous]


def split_by_style(
    corpus: Corpus, pooled: Sequence[Example], own: Sequence[Example], recipe: HsmmRecipe
) -> tuple[Sequence[Example], Sequence[Example]]:
    """Return the examples that grow the trees, and any that the voice is last adapted to."""
    if not recipe.mixing.startswith("to-"):
        return pooled, []
    first = [e for e in pooled if e.is_spontaneous != recipe.mixing.endswith(SPONTANEOUS)]
    last = in_target_style(own, recipe)
    if not (first and last):
        raise InputError(
            f"{corpus.root}: mixing {recipe.mixing} needs both read speech and talk. Add talk with "
            "`ingest --spontaneous`, or choose another mixing."
        )
    return first, last
