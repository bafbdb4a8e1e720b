"""Viterbi beam search through a graph of states, by token passing."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...dsp._native import search_graph


class Graph(NamedTuple):
    """States that each emit one frame. State 0 is the start and emits nothing.

    Attributes
    ----------
    columns : ndarray, shape (n_states,)
        Which column of the frame scores each state reads.
    finals : ndarray, shape (n_states,)
        The log probability of ending in each state.
    sources, targets, weights : ndarray, shape (n_arcs,)
        Arcs and their log probabilities, self-loops included.
    """

    columns: Ints
    finals: Floats
    sources: Ints
    targets: Ints
    weights: Floats


def best_path(graph: Graph, scores: Floats, beam: float = np.inf) -> Ints | None:
    """Return the arc taken into each frame, shape (n_frames,), or None if no path fits.

    ``scores`` are log likelihoods, shape (n_frames, n_columns). Paths that fall ``beam`` behind
    the best are dropped, which keeps time and memory linear in the number of frames.
    """
    order = np.argsort(graph.sources, kind="stable")
    firsts = np.searchsorted(graph.sources[order], np.arange(len(graph.columns) + 1))
    arcs = np.empty(len(scores), np.int64)
    search_graph(
        scores,
        graph.columns.astype(np.int64),
        graph.finals.astype(np.float64),
        firsts.astype(np.int64),
        graph.targets[order].astype(np.int64),
        graph.weights[order].astype(np.float64),
        beam,
        arcs,
    )
    return order[arcs] if len(arcs) and arcs[0] >= 0 else None
