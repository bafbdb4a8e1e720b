"""The hidden semi-Markov model: Gaussians at the leaves of trees, and their look-up."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.records import record
from ...text.labels.context import Contexts
from ...text.labels.questions import Question, answer_questions
from .tree import Trees

N_STATES = 5
SPECTRUM, PITCH, APERIODICITY, DURATION = "spectrum", "pitch", "aperiodicity", "duration"
FRAME_STREAMS = (SPECTRUM, PITCH, APERIODICITY)
STREAMS = (*FRAME_STREAMS, DURATION)
# No state is sure of its voicing, so a frame with the other kind has a finite cost.
VOICING_RANGE = (0.01, 0.99)
# One duration Gaussian covers all of a phone's states.
STATE_COUNTS = dict.fromkeys(FRAME_STREAMS, N_STATES) | {DURATION: 1}


@record
class Gaussians:
    """Diagonal Gaussians, each with the probability that its stream is present (voiced) at all.

    Attributes
    ----------
    means, variances : ndarray, shape (n, n_dims)
        Statics, deltas and accelerations; for durations, the frames of each of the states.
    weights : ndarray, shape (n,)
    """

    means: Floats
    variances: Floats
    weights: Floats

    @property
    def shape(self) -> tuple[int, ...]:
        return self.means.shape

    def is_sound(self) -> bool:
        return bool(
            self.shape == self.variances.shape
            and self.shape[:1] == self.weights.shape
            and all(np.isfinite(part).all() for part in vars(self).values())
            and (self.variances > 0).all()
        )

    def __getitem__(self, indices: Ints) -> "Gaussians":
        return Gaussians(self.means[indices], self.variances[indices], self.weights[indices])

    def average(self, sets: Ints) -> "Gaussians":
        """Return the mean of each column of ``sets``, shape (n_sets, n)."""
        parts = self.means, self.variances, self.weights
        return Gaussians(*(part.take(sets, axis=0).sum(axis=0) / len(sets) for part in parts))

    @classmethod
    def joined(cls, parts: Sequence["Gaussians"]) -> "Gaussians":
        columns = zip(*((own.means, own.variances, own.weights) for own in parts), strict=True)
        return cls(*map(np.concatenate, columns))


States = Mapping[str, Gaussians]
"""An utterance's Gaussians by stream: a row for each state, or for durations each phone."""


@record
class Hsmm:
    """A stream has one or more sets of trees, with a tree for each state in a set.

    Each set is a whole model by itself. Averaging several speaks unseen contexts better.
    """

    questions: tuple[Question, ...]
    trees: Mapping[str, Trees]
    gaussians: Mapping[str, Gaussians]

    def first_set(self) -> "Hsmm":
        trees = {name: own.first(STATE_COUNTS[name]) for name, own in self.trees.items()}
        kept = {name: self.gaussians[name][np.arange(own.n_leaves)] for name, own in trees.items()}
        return Hsmm(self.questions, trees, kept)

    def leaves(self, contexts: Contexts) -> dict[str, Ints]:
        """Return each stream's leaves, shape (n_phones, n_trees)."""
        answers = answer_questions(self.questions, contexts)
        return {stream: trees.leaves(answers) for stream, trees in self.trees.items()}

    def states(self, contexts: Contexts) -> States:
        states = {}
        for stream, leaves in self.leaves(contexts).items():
            sets = leaves.reshape(len(leaves), -1, STATE_COUNTS[stream]).transpose(1, 0, 2)
            states[stream] = self.gaussians[stream].average(sets.reshape(len(sets), -1))
        return states
