"""Utterances with their features, and with their pronunciation lattices."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...corpus.takes import Take
from ...text.frontend import FrontEnd
from ...text.utterance import WrittenWord
from ..lattice.lattice import Lattice, LatticeBuilder
from .features import apply_affine
from .labels import Labels

SHARD_SIZE = 24


@dataclass(frozen=True)
class Clip:
    """An utterance, in so few bytes that a whole corpus of them can be held.

    Its unnormalised features are the rows ``frames`` of the file ``path``, and ``cmvn`` is
    its speaker's.
    """

    take: Take
    path: Path
    frames: slice
    cmvn: Floats

    @property
    def name(self) -> str:
        return self.take.name

    def features(self) -> Floats:
        return np.array(np.load(self.path, mmap_mode="r")[self.frames])


@dataclass(frozen=True)
class TranscribedClip(Clip):
    """A clip with its words, and what training has found out about it so far.

    ``power`` is the c0 of its vowels, which is taken off every frame. ``deficit`` is how far its
    path scored under the best states, per frame, when last decoded.
    """

    words: tuple[WrittenWord, ...]
    lattice: Lattice
    labels: Labels | None = None
    power: float = 0.0
    deficit: float = 0.0

    def observations(self, features: Floats | None = None) -> Floats:
        """``features`` are the clip's own, if they have been read."""
        observations = apply_affine(self.features() if features is None else features, self.cmvn)
        observations[:, 0] -= self.power
        return observations


class GraphCompiler(NamedTuple):
    front_end: FrontEnd
    builder: LatticeBuilder

    def compile(self, clip: Clip) -> TranscribedClip:
        if isinstance(clip, TranscribedClip):
            return clip
        words = tuple(self.front_end.words(clip.take.text))
        return TranscribedClip(**vars(clip), words=words, lattice=self.builder.lattice(words))


def compile_clips(job: tuple[Sequence[Clip], GraphCompiler]) -> list[TranscribedClip]:
    return list(map(job[1].compile, job[0]))
