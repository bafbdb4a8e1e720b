"""Script selection as a set multicover problem, and its greedy solutions."""

import heapq
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints


class Cover(NamedTuple):
    """Choose rows of ``counts``, sparse (n_sentences, n_units), that add up to ``needs``."""

    counts: Any
    costs: Ints
    needs: Ints

    def unit_counts(self, chosen: Ints | list[int]) -> Ints:
        return np.array(self.counts[np.array(chosen, int)].sum(axis=0), np.int64)

    def row(self, sentence: int) -> tuple[Ints, Ints]:
        """Return a sentence's units, and how many of each it has."""
        span = slice(self.counts.indptr[sentence], self.counts.indptr[sentence + 1])
        return self.counts.indices[span], self.counts.data[span].astype(np.int64)

    def residual(self, chosen: Ints | list[int]) -> "Cover":
        return self._replace(needs=np.maximum(self.needs - self.unit_counts(chosen), 0))

    def subset(self, sentences: Ints) -> "Cover":
        return Cover(self.counts[sentences], self.costs[sentences], self.needs)

    def tighten(self) -> "Cover":
        """Drop the units that are not needed, and examples beyond a unit's need."""
        wanted = np.flatnonzero(self.needs)
        counts, needs = self.counts[:, wanted], self.needs[wanted]
        np.minimum(counts.data, needs.astype(np.float32)[counts.indices], out=counts.data)
        return Cover(counts, self.costs, needs)


def best_first(cover: Cover, weights: Floats) -> list[int]:
    """Take the sentence whose still-needed units weigh most, each counted once, until none is."""
    needs = cover.needs.copy()
    values = weights * (needs > 0)
    scores = (-((cover.counts > 0) @ values)).tolist()
    queue = list(zip(scores, cover.costs.tolist(), range(len(scores)), strict=True))
    heapq.heapify(queue)
    chosen, n_short = [], int((needs > 0).sum())
    # Scores only fall, so a stale one that still leads when refreshed is the true best.
    while queue and n_short:
        _, cost, sentence = heapq.heappop(queue)
        units, counts = cover.row(sentence)
        entry = -float(values[units].sum()), cost, sentence
        if entry[0] and queue and entry > queue[0]:
            heapq.heappush(queue, entry)
        elif entry[0]:
            chosen.append(sentence)
            n_short -= int(((needs[units] > 0) & (needs[units] <= counts)).sum())
            needs[units] -= counts
            values[units] *= needs[units] > 0
    return chosen


def rarest_first(cover: Cover) -> list[int]:
    """For the rarest unit still short, take the sentence with the best sum of 1/frequency."""
    frequencies, by_unit = cover.counts.sum(axis=0), cover.counts.tocsc()
    needs, is_free = cover.needs.copy(), np.ones(len(cover.costs), bool)
    values, present = (needs > 0) / np.maximum(frequencies, 1).astype(float), cover.counts > 0
    chosen = []
    for unit in np.argsort(frequencies, kind="stable"):
        while needs[unit] > 0:
            options = by_unit.indices[by_unit.indptr[unit] : by_unit.indptr[unit + 1]]
            options = options[is_free[options]]
            scores = (present[options] @ values).round(12)
            sentence = int(options[np.lexsort((options, cover.costs[options], -scores))[0]])
            units, counts = cover.row(sentence)
            needs[units] -= counts
            values[units] *= needs[units] > 0
            is_free[sentence] = False
            chosen.append(sentence)
    return chosen


def most_per_phone(cover: Cover, budget: float = np.inf) -> list[int]:
    """Take the sentence with most still-needed examples for its length, while any fits."""
    cover = cover.tighten()
    needs, gains = cover.needs.copy(), cover.counts.sum(axis=1).astype(float)
    by_unit, chosen = cover.counts.tocsc(), []
    # Sentences that an update has not touched keep their place, so the heap is mostly right.
    queue = [(-gains[n] / cover.costs[n], n) for n in np.flatnonzero(gains).tolist()]
    heapq.heapify(queue)
    n_short = int(needs.sum())
    while queue and n_short:
        _, sentence = heapq.heappop(queue)
        if cover.costs[sentence] > budget or not gains[sentence]:
            continue
        entry = -gains[sentence] / cover.costs[sentence], sentence
        if queue and entry > queue[0]:
            heapq.heappush(queue, entry)
            continue
        chosen.append(sentence)
        budget -= cover.costs[sentence]
        for unit, count in zip(*cover.row(sentence), strict=True):
            if before := needs[unit]:
                needs[unit] = max(before - count, 0)
                n_short -= before - needs[unit]
                span = slice(by_unit.indptr[unit], by_unit.indptr[unit + 1])
                lost = by_unit.data[span].clip(needs[unit], before) - needs[unit]
                gains[by_unit.indices[span]] -= lost
    return chosen


def drop_redundant(cover: Cover, chosen: list[int]) -> list[int]:
    """Drop the sentences that the others make unnecessary, longest first."""
    surplus, kept = cover.unit_counts(chosen) - cover.needs, []
    for sentence in sorted(chosen, key=lambda n: (-cover.costs[n], n)):
        units, counts = cover.row(sentence)
        if (surplus[units] >= counts).all():
            surplus[units] -= counts
        else:
            kept.append(sentence)
    return kept
