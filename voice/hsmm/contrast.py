"""Clearer and more mumbled speech, by moving each phone's states from or to its competitor's.

The method is Nicolao's (2019). His alpha is 0 for the plain voice and 1 at the competitor, so
clear speech has a negative one.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.records import record
from ...text.labels.context import Contexts
from ...text.phones import Phone, nearest_phone
from .model import DURATION, SPECTRUM, VOICING_RANGE, Gaussians, States

KINDS = ("vowels", "consonants")
# Going beyond a phone makes its peaks up to 20 dB louder. Frames are drawn back to this stream.
PLAIN_SPECTRUM = "plain spectrum"
_MIN_VARIANCE_FACTOR = 0.1


@record
class StreamTransform:
    """What an alpha of 1 does to one stream. Each array has a row for each phone of the voice.

    Attributes
    ----------
    slopes, biases : ndarray, shape (n_phones, n_states, n_dims)
        A mean grows by ``slopes * mean + biases``.
    spreads : ndarray, shape (n_phones, n_states, n_dims)
        A variance grows by this share of itself.
    voicing : ndarray, shape (n_phones, n_states)
    """

    slopes: Floats
    biases: Floats
    spreads: Floats
    voicing: Floats


@record
class ContrastTransform:
    """``mumbled`` and ``clear`` are the alphas that a clarity of -1 and of 1 stand for."""

    pulls: Mapping[str, StreamTransform]
    mumbled: float
    clear: float

    def alpha(self, clarity: float) -> float:
        return abs(clarity) * (self.clear if clarity > 0 else self.mumbled)


@record
class Contrast:
    """There is a transform for each of `KINDS`."""

    phones: tuple[Phone, ...]
    transforms: tuple[ContrastTransform, ...]

    def at_clarity(
        self, states: States, contexts: Contexts, clarity: float, timing: float
    ) -> States:
        """The durations are those of a clarity of ``timing``."""
        moved, timed = (
            self.at_alphas(own, contexts, [t.alpha(amount) for t in self.transforms])
            for own, amount in ((states, clarity), ({DURATION: states[DURATION]}, timing))
        )
        return {**moved, **timed, PLAIN_SPECTRUM: states[SPECTRUM]}

    def at_alphas(self, states: States, contexts: Contexts, alphas: Sequence[float]) -> States:
        """The shifts of the transforms add, and their factors of variance multiply."""
        rows = self.rows(contexts)
        return {name: self._moved(name, own, rows, alphas) for name, own in states.items()}

    def rows(self, contexts: Contexts) -> Ints:
        """A phone that the transforms never met moves as the one most like it."""
        numbers = [self.phones.index(nearest_phone(p, self.phones)) for p in contexts.phones]
        return np.array(numbers)[contexts.column("phone")]

    def _moved(self, stream: str, own: Gaussians, rows: Ints, alphas: Sequence[float]) -> Gaussians:
        means, factors, weights = own.means, np.ones_like(own.variances), own.weights
        for transform, alpha in zip(self.transforms, alphas, strict=True):
            pull = transform.pulls[stream]
            slopes, biases, spreads = (
                part[rows].reshape(means.shape) for part in (pull.slopes, pull.biases, pull.spreads)
            )
            means = means + alpha * (slopes * own.means + biases)
            factors = factors * (1 + alpha * spreads).clip(_MIN_VARIANCE_FACTOR)
            weights = weights + alpha * pull.voicing[rows].ravel()
        if stream == DURATION:
            means = np.maximum(means, np.minimum(own.means, 1))
        low, high = VOICING_RANGE
        weights = weights.clip(np.minimum(own.weights, low), np.maximum(own.weights, high))
        return Gaussians(means, own.variances * factors.clip(_MIN_VARIANCE_FACTOR), weights)
