"""Mixing read with spontaneous speech (Dall 2017)."""

from collections.abc import Sequence

from ...configs.settings import HsmmRecipe
from ...core.errors import InputError
from ...corpus.directory import Corpus
from ...text.labels.context import SPONTANEOUS
from ..data.examples import Example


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
