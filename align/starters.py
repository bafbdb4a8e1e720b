"""The shipped models that training starts from."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from ..configs.settings import AlignSettings
from ..configs.yamlfile import SHIPPED, STARTER
from ..text.language.language import Language

if TYPE_CHECKING:
    from .hmm.training import Aligner
    from .lattice.lattice import Lattice, LatticeBuilder

MULTILINGUAL_STARTER = SHIPPED / "multilingual.model"


def starter_path(language: Language) -> Path:
    return STARTER if language.is_english else MULTILINGUAL_STARTER


def starter_aligner(
    lattices: Iterable["Lattice"], builder: "LatticeBuilder", settings: AlignSettings
) -> "Aligner":
    """For judging texts with no training. The thresholds of that were set on the English starter.

    Its other phones stay, as rivals to those of the texts.
    """
    # Late, as a build with nothing to do asks only for the path.
    from .hmm.modelfile import read_model
    from .hmm.training import initial_aligner

    starter = read_model(STARTER)
    phones = {*starter.phones, *(segment.phone for own in lattices for segment in own.segments)}
    return initial_aligner(starter.for_phones(phones), builder.rules.rules, settings)
