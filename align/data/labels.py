"""The phones found in a recording, on the frame clock."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ...core.arrays import Bools, Ints
from ...corpus.textgrid import Alignment, Interval
from ...dsp.frames import HOP_S
from ...text.language.language import Language
from ...text.utterance import Segment
from ..lattice.lattice import NO_WORD


@dataclass(frozen=True)
class Labels:
    """Phones and pauses that tile a recording.

    Attributes
    ----------
    words : ndarray, shape (n_phones,)
        The index of each phone's word, or `NO_WORD` for a pause.
    edges : ndarray, shape (n_phones + 1,)
        Phone n lasts from frame ``edges[n]`` until ``edges[n + 1]``.
    """

    segments: tuple[Segment, ...]
    words: Ints
    edges: Ints

    def frame_mask(self, of_phones: Sequence[bool] | Bools) -> Bools:
        return np.repeat(np.asarray(of_phones, bool), np.diff(self.edges))

    def word_spans(self) -> Iterator[tuple[int, int, int]]:
        """Yield each word's index, its first phone, and the phone after its last."""
        for word, group in groupby(range(len(self.words)), self.words.__getitem__):
            if word != NO_WORD:
                phones = list(group)
                yield int(word), phones[0], phones[-1] + 1

    def to_alignment(self, texts: Sequence[str], language: Language, seconds: float) -> Alignment:
        times_s = [*(self.edges[:-1] * HOP_S).round(3).tolist(), seconds]
        phones = (
            Interval(times_s[n], times_s[n + 1], language.label(segment))
            for n, segment in enumerate(self.segments)
            if self.words[n] != NO_WORD
        )
        words = (Interval(times_s[a], times_s[b], texts[word]) for word, a, b in self.word_spans())
        return Alignment(tuple(words), tuple(phones), seconds)
