"""The hidden semi-Markov model: Gaussians at the leaves of trees, and their look-up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Ints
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


@dataclass(frozen=True)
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

    def __getitem__(self, indices: Ints) -> "Gaussians":
        return Gaussians(self.means[indices], self.variances[indices], self.weights[indices])

    @classmethod
    def joined(cls, parts: Sequence["Gaussians"]) -> "Gaussians":
        return cls(*map(np.concatenate, zip(*(vars(p).values() for p in parts), strict=True)))


States = Mapping[str, Gaussians]
"""An utterance's Gaussians by stream: a row for each state, or for durations each phone."""


@dataclass(frozen=True)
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
            found = self.gaussians[stream][sets.reshape(len(sets), -1)]
            states[stream] = Gaussians(*(part.mean(axis=0) for part in vars(found).values()))
        return states
