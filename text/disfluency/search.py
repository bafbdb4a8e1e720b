"""Beam search for the likeliest way to insert each number of fillers into a sentence."""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ..ngrams import BOUNDARY
from .model import DisfluencyModel, LmStates

NO_FILLER = -1
_BEAM = 4
# A filler's own probability is cheap, and says less than the next word's will.
_FILLER_BEAMS = 4
# Half of this is how densely fillers lie in the sentences of meetings that have any.
_MAX_FILLERS_PER_WORD = 0.25


class _Hypotheses(NamedTuple):
    """``choices``, shape (n, n_slots), holds the number of each slot's filler, or `NO_FILLER`."""

    histories: LmStates
    totals: Floats
    choices: Ints

    def take(self, rows: Ints) -> "_Hypotheses":
        return _Hypotheses(self.histories.take(rows), self.totals[rows], self.choices[rows])

    @property
    def counts(self) -> Ints:
        return np.asarray((self.choices != NO_FILLER).sum(axis=1))


def filler_count(n_words: int, disfluency: float) -> int:
    return math.floor(disfluency * math.ceil(_MAX_FILLERS_PER_WORD * n_words) + 0.5)


def search_fillers(
    model: DisfluencyModel, tokens: Ints, allowed: Bools, most: int, beam: int = _BEAM
) -> Ints:
    """Return the best path with 0, 1, ... ``most`` fillers, or as many as there is room for.

    ``allowed``, shape (n_tokens + 1, n_fillers), says what may go before each token and the end.
    The result has shape (n_paths, n_tokens + 1).
    """
    fillers = model.encode_tokens(model.fillers)
    paths = _Hypotheses(model.start(1), np.zeros(1), np.full((1, len(allowed)), NO_FILLER))
    for slot, token in enumerate([*tokens, BOUNDARY]):
        rows, kinds = np.nonzero(np.outer(paths.counts < most, allowed[slot]))
        if len(rows):
            extended = paths.take(rows)
            extended.totals[:] += model.scores(extended.histories, fillers[kinds])
            extended.choices[:, slot] = kinds
            extended = extended.take(_prune_per_count(extended, _FILLER_BEAMS * beam))
            histories = model.advance(extended.histories, fillers[extended.choices[:, slot]])
            paths = _Hypotheses(
                paths.histories.join(histories),
                np.append(paths.totals, extended.totals),
                np.vstack([paths.choices, extended.choices]),
            )
        paths.totals[:] += model.scores(paths.histories, np.full(len(paths.totals), token))
        paths = paths.take(_prune_per_count(paths, beam))
        histories = model.advance(paths.histories, np.full(len(paths.totals), token))
        paths = paths._replace(histories=histories)
    return paths.choices[_prune_per_count(paths, 1)]


def _prune_per_count(paths: _Hypotheses, n_kept: int) -> Ints:
    order = np.lexsort((-paths.totals, paths.counts))
    counts = paths.counts[order]
    return order[np.arange(len(order)) - counts.searchsorted(counts) < n_kept]
