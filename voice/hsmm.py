"""The hidden semi-Markov model: Gaussians at the leaves of trees, and their look-up."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..core.arrays import Floats, Ints
from ..text.context import Contexts
from ..text.questions import Question, answer
from .tree import Trees

N_STATES = 5
SPECTRUM, PITCH, APERIODICITY, DURATION = "spectrum", "pitch", "aperiodicity", "duration"
FRAME_STREAMS = (SPECTRUM, PITCH, APERIODICITY)
STREAMS = (*FRAME_STREAMS, DURATION)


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


States = Mapping[str, Gaussians]
"""An utterance's Gaussians by stream: a row for each state, or for durations each phone."""


@dataclass(frozen=True)
class Hsmm:
    questions: tuple[Question, ...]
    trees: Mapping[str, Trees]
    gaussians: Mapping[str, Gaussians]

    def leaves(self, contexts: Contexts) -> dict[str, Ints]:
        """Return each stream's leaves, shape (n_phones, n_trees)."""
        answers = answer(self.questions, contexts)
        return {stream: trees.leaves(answers) for stream, trees in self.trees.items()}

    def states(self, contexts: Contexts) -> States:
        leaves = self.leaves(contexts)
        return {stream: self.gaussians[stream][leaves[stream].ravel()] for stream in STREAMS}
