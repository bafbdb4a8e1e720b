"""Utterances made ready for decoding."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..core.arrays import Floats
from ..corpus.takes import Take
from ..text.frontend import WrittenWord
from .labels import Labels
from .lattice import Lattice, LatticeMaker
from .observations import transformed
from .rules import RuleSet

SHARD_SIZE = 24


@dataclass(frozen=True)
class Passage:
    """An utterance, with what training has found out about it so far.

    Its plain observations are the rows ``frames`` of the file ``path``, and ``standardiser`` is
    its speaker's. ``fixed`` is its lattice without variants. ``power`` is the c0 of its vowels,
    which is taken off every frame. ``misfit`` is how badly its text fitted when last decoded.
    """

    take: Take
    words: tuple[WrittenWord, ...]
    path: Path
    frames: slice
    standardiser: Floats
    lattice: Lattice
    fixed: Lattice
    labels: Labels | None = None
    power: float = 0.0
    misfit: float = 0.0

    def plain(self) -> Floats:
        return np.array(np.load(self.path, mmap_mode="r")[self.frames])

    def observations(self) -> Floats:
        observations = transformed(self.plain(), self.standardiser)
        observations[:, 0] -= self.power
        return observations


def fixed_lattice(maker: LatticeMaker, words: Sequence[WrittenWord]) -> Lattice:
    """Return the lattice of each word's first form, with optional pauses and no rules."""
    return LatticeMaker(maker.language, RuleSet(), variants=False).lattice(words)
