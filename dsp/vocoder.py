"""Parameter frames, and what a vocoder must do with them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..core.arrays import Floats, Ints


@dataclass(frozen=True)
class FrameSpec:
    """What is needed to interpret frames; ``alpha`` is the mel-cepstra's frequency warping."""

    rate_hz: int
    coefficients: int
    alpha: float

    @property
    def bands(self) -> int:
        """The number of aperiodicity bands: one every 3 kHz, to 15 kHz or 3 kHz under the top."""
        return int(min(15000, self.rate_hz / 2 - 3000) // 3000)


@dataclass(frozen=True)
class Frames:
    """Speech as parameters on the frame clock.

    Attributes
    ----------
    cepstra : ndarray, shape (n_frames, n_coefficients)
    f0_hz : ndarray, shape (n_frames,)
        0 marks an unvoiced frame.
    aperiodicity_db : ndarray, shape (n_frames, n_bands)
        At 3 kHz, 6 kHz and so on; 0 is pure noise.
    """

    cepstra: Floats
    f0_hz: Floats
    aperiodicity_db: Floats

    @classmethod
    def joined(cls, blocks: Iterable["Frames"]) -> "Frames":
        return cls(*map(np.concatenate, zip(*(vars(b).values() for b in blocks), strict=True)))

    def __len__(self) -> int:
        return len(self.f0_hz)

    def __getitem__(self, span: slice | Ints) -> "Frames":
        return Frames(self.cepstra[span], self.f0_hz[span], self.aperiodicity_db[span])


class Vocoder(Protocol):
    def render(self, blocks: Iterable[Frames]) -> Iterator[Floats]:
        """Turn successive blocks of one utterance's frames into blocks of samples.

        A vocoder may yield as soon as it likes, but all its samples last as long as the frames.
        """
        ...
