"""A one-layer LSTM language model with tied input and output embeddings."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Ints
from ..ngrams import BOUNDARY


@dataclass(frozen=True)
class LstmModel:
    """A state is a column of its output, its cell, its projection, and its log partition function.

    Attributes
    ----------
    embeddings : ndarray, shape (n_tokens, width)
    token_biases : ndarray, shape (n_tokens,)
    gates : ndarray, shape (4 * n_units, width + n_units + 1)
        Input, forget, candidate and output, from the embedding, the last output and a 1.
    projection : ndarray, shape (width, n_units)
    """

    embeddings: Floats
    token_biases: Floats
    gates: Floats
    projection: Floats

    def start(self, n: int) -> Floats:
        blank = np.zeros((2 * self.projection.shape[1], 1), np.float32)
        return self.advance(blank, np.array([BOUNDARY])).repeat(n, axis=1)

    def scores(self, states: Floats, tokens: Ints) -> Floats:
        """Return the log probability of a token after each state, shape (n,)."""
        projected = states[-1 - len(self.projection) : -1]
        products = np.einsum("nw,wn->n", self.embeddings[tokens], projected)
        return np.asarray(products + self.token_biases[tokens] - states[-1])

    def advance(self, states: Floats, tokens: Ints) -> Floats:
        output, cell = np.split(states[: 2 * self.projection.shape[1]], 2)
        ones = np.ones((1, len(tokens)), np.float32)
        sums = np.split(self.gates @ np.vstack([self.embeddings[tokens].T, output, ones]), 4)
        input_gate, forget_gate, output_gate = ((1 + np.tanh(sums[n] / 2)) / 2 for n in (0, 1, 3))
        cell = forget_gate * cell + input_gate * np.tanh(sums[2])
        output = output_gate * np.tanh(cell)
        projected = self.projection @ output
        logits = projected.T @ self.embeddings.T + self.token_biases
        highest = logits.max(axis=1)
        log_partition = highest + np.log(np.exp(logits - highest[:, None]).sum(axis=1))
        return np.vstack([output, cell, projected, log_partition])
