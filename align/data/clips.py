"""Utterances made ready for decoding."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...corpus.takes import Take
from ...text.frontend import FrontEnd, WrittenWord
from ..lattice.lattice import Lattice, LatticeBuilder
from .features import apply_affine
from .labels import Labels

SHARD_SIZE = 24


@dataclass(frozen=True)
class Clip:
    """An utterance, in so few bytes that a whole corpus of them can be held.

    Its plain observations are the rows ``frames`` of the file ``path``, and ``standardiser`` is
    its speaker's.
    """

    take: Take
    path: Path
    frames: slice
    standardiser: Floats

    @property
    def name(self) -> str:
        return self.take.name

    def plain(self) -> Floats:
        return np.array(np.load(self.path, mmap_mode="r")[self.frames])


@dataclass(frozen=True)
class TranscribedClip(Clip):
    """A clip with its words, and what training has found out about it so far.

    ``power`` is the c0 of its vowels, which is taken off every frame. ``misfit`` is how badly its
    text fitted when last decoded.
    """

    words: tuple[WrittenWord, ...]
    lattice: Lattice
    labels: Labels | None = None
    power: float = 0.0
    misfit: float = 0.0

    def observations(self) -> Floats:
        observations = apply_affine(self.plain(), self.standardiser)
        observations[:, 0] -= self.power
        return observations


class GraphCompiler(NamedTuple):
    front_end: FrontEnd
    maker: LatticeBuilder

    def passage(self, clip: Clip) -> TranscribedClip:
        if isinstance(clip, TranscribedClip):
            return clip
        words = tuple(self.front_end.words(clip.take.text))
        return TranscribedClip(**vars(clip), words=words, lattice=self.maker.lattice(words))


def compile_clips(job: tuple[Sequence[Clip], GraphCompiler]) -> list[TranscribedClip]:
    return list(map(job[1].passage, job[0]))
