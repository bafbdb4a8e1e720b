"""An n-gram model of short sequences, with modified Kneser-Ney smoothing.

Chen and Goodman (1998) describe the smoothing. Token 0 stands before and after every sequence.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints

BOUNDARY = 0
# A model that may meet new items keeps the next token for them, and numbers the rest after it.
UNKNOWN, N_RESERVED = 1, 2
_UNSEEN = -1
# For n-grams seen once, twice, and more often.
_DISCOUNTS = np.array([0.0, 0.85, 1.35, 1.8])


class _Level(NamedTuple):
    """The n-grams of one length. A key is its context's index × n_tokens + its last token.

    ``backoffs`` has a weight for each context, and a last one of 1 for any that is unseen.
    """

    keys: Ints
    discounted: Floats
    backoffs: Floats


class NGrams:
    """A state is the index of the last 0, 1, ... tokens among the n-grams of that length."""

    def __init__(self, n_tokens: int, levels: list[_Level]) -> None:
        self.n_tokens = n_tokens
        self._levels = levels

    @classmethod
    def counted(
        cls, tokens: Ints, n_tokens: int, order: int, min_count: int = 1, times: Ints | None = None
    ) -> "NGrams":
        """``tokens``, shape (n,), is all the sequences, with `BOUNDARY` around and between them.

        Of three tokens or more, what occurs less than ``min_count`` times is pruned. ``times``
        says how often each token occurs after those before it. With 0, it is only their context.
        """
        times = np.ones(len(tokens), np.int64) if times is None else times
        levels, is_context = [], np.ones(1, bool)
        contexts, n_contexts = np.zeros(len(tokens), np.int64), 1
        tables = []
        for length in range(1, order + 1):
            at = np.flatnonzero(contexts[:-1] != _UNSEEN) + 1
            keys, index = np.unique(contexts[at - 1] * n_tokens + tokens[at], return_inverse=True)
            nodes = np.full(len(tokens), _UNSEEN)
            nodes[at] = index
            tables.append((keys, np.where(times > 0, nodes, _UNSEEN), n_contexts))
            # No context reaches back past a boundary, which is the first of the unigrams.
            contexts = np.where(tokens == BOUNDARY, BOUNDARY if length == 1 else _UNSEEN, nodes)
            n_contexts = len(keys)
        for n, (keys, nodes, n_contexts) in enumerate(tables):
            longer = tables[n + 1][1] if n + 1 < order else None
            counts = _counts(nodes, longer, times, len(keys))
            is_kept = _counts(nodes, None, times, len(keys)) >= (min_count if n > 1 else 1)
            discounts = np.where(is_kept, _DISCOUNTS[np.minimum(counts, 3)], counts)
            totals, discount_mass = (
                np.bincount(keys // n_tokens, x, n_contexts + 1) for x in (counts, discounts)
            )
            backoffs = np.divide(discount_mass, totals, out=np.ones(len(totals)), where=totals > 0)
            discounted = (counts - discounts) / np.maximum(totals[keys // n_tokens], 1)
            keys = (np.cumsum(is_context) - 1)[keys // n_tokens] * n_tokens + keys % n_tokens
            if is_kept.any():
                backoffs = backoffs[np.append(is_context, True)]
                levels.append(_Level(keys[is_kept], discounted[is_kept], backoffs))
            is_context = is_kept
        return cls(n_tokens, levels)

    def arrays(self, folder: str) -> dict[str, Any]:
        """Return it for an archive: delta-coded keys, and half-precision weights."""
        arrays: dict[str, Any] = {}
        for n, (keys, discounted, backoffs) in enumerate(self._levels):
            arrays[f"{folder}/{n}/keys"] = np.diff(keys, prepend=0).astype("<u4")
            arrays[f"{folder}/{n}/weights"] = np.log(np.append(discounted, backoffs)).astype("<f2")
        return arrays

    @classmethod
    def restored(cls, arrays: Mapping[str, Any], folder: str, n_tokens: int) -> "NGrams":
        """Raises ValueError if the arrays do not fit together."""
        levels: list[_Level] = []
        while (steps := arrays.get(f"{folder}/{len(levels)}/keys")) is not None:
            weights = np.exp(arrays[f"{folder}/{len(levels)}/weights"].astype(np.float32))
            n_contexts = len(levels[-1].keys) if levels else 1
            if weights.shape != (len(steps) + n_contexts + 1,) or not np.isfinite(weights).all():
                break
            keys = np.cumsum(steps, dtype=np.int64)
            levels.append(_Level(keys, *np.split(weights, [len(keys)])))
        if steps is not None or not levels or not all(len(level.keys) for level in levels):
            raise ValueError("its n-grams are wrong")
        return cls(n_tokens, levels)

    def start(self, n: int) -> Ints:
        """Return ``n`` states at the start of a sequence, shape (order, n)."""
        states = np.full((len(self._levels), n), _UNSEEN)
        states[:2] = BOUNDARY
        return states

    def step(self, states: Ints, tokens: Ints) -> tuple[Floats, Ints]:
        """Return each token's log probability, shape (n,), and the states that follow."""
        probabilities = np.full(len(tokens), 1 / self.n_tokens)
        following = [states[0]]
        for contexts, (keys, discounted, backoffs) in zip(states, self._levels, strict=True):
            wanted = contexts * self.n_tokens + tokens
            at = np.minimum(keys.searchsorted(wanted), len(keys) - 1)
            is_seen = keys[at] == wanted
            probabilities = is_seen * discounted[at] + backoffs[contexts] * probabilities
            following.append(np.where(is_seen, at, _UNSEEN))
        return np.log(probabilities), np.array(following[:-1])

    def score(self, sequences: Ints) -> Floats:
        """Return the log probability of each whole row of ``sequences``, shape (n, length)."""
        states, totals = self.start(len(sequences)), np.zeros(len(sequences))
        for tokens in (*sequences.T, np.full(len(sequences), BOUNDARY)):
            scores, states = self.step(states, tokens)
            totals += scores
        return totals


def _counts(nodes: Ints, longer: Ints | None, times: Ints, n_nodes: int) -> Ints:
    """Count the different tokens that come before each n-gram, or else its occurrences."""
    is_counted = nodes != _UNSEEN
    if longer is not None:
        is_first = np.zeros(len(longer), bool)
        is_first[np.unique(longer, return_index=True)[1]] = True
        times = np.where(longer == _UNSEEN, times, is_first)
    return np.bincount(nodes[is_counted], times[is_counted], n_nodes).astype(np.int64)
