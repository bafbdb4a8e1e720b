"""Viterbi beam search through a graph of states, by token passing."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints, compiled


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
    arcs = _search(
        np.ascontiguousarray(scores, np.float32),
        graph.columns.astype(np.int32),
        graph.finals.astype(np.float64),
        firsts.astype(np.int32),
        graph.targets[order].astype(np.int32),
        graph.weights[order].astype(np.float64),
        float(beam),
    )
    return order[arcs] if len(arcs) else None


@compiled
def _search(
    scores: Floats,
    columns: Ints,
    finals: Floats,
    firsts: Ints,
    targets: Ints,
    weights: Floats,
    beam: float,
) -> Ints:
    n_frames, n_states = len(scores), len(columns)
    # A token is the arc into a state at a frame, and the token before it.
    tokens = np.empty((16 * n_frames + n_states, 2), np.int32)
    n_tokens = 0
    active, totals = np.zeros(n_states, np.int32), np.zeros(n_states)
    n_active = 1
    reached, best = np.empty(n_states, np.int32), np.full(n_states, -np.inf)
    entries = np.empty((n_states, 2), np.int32)
    for frame in range(n_frames):
        n_reached = 0
        for k in range(n_active):
            for arc in range(firsts[active[k]], firsts[active[k] + 1]):
                state, total = targets[arc], totals[k] + weights[arc]
                if total > best[state]:
                    if best[state] == -np.inf:
                        reached[n_reached] = state
                        n_reached += 1
                    best[state] = total
                    entries[state, 0], entries[state, 1] = arc, n_tokens - n_active + k
        leader = -np.inf
        for state in reached[:n_reached]:
            best[state] += scores[frame, columns[state]]
            leader = max(leader, best[state])
        if n_tokens + n_reached > len(tokens):
            tokens = np.concatenate((tokens, tokens))
        n_active = 0
        for state in reached[:n_reached]:
            if best[state] > leader - beam:
                active[n_active], totals[n_active] = state, best[state]
                tokens[n_tokens, 0], tokens[n_tokens, 1] = entries[state, 0], entries[state, 1]
                n_active, n_tokens = n_active + 1, n_tokens + 1
            best[state] = -np.inf
    token, leader = -1, -np.inf
    for k in range(n_active):
        if totals[k] + finals[active[k]] > leader:
            token, leader = n_tokens - n_active + k, totals[k] + finals[active[k]]
    path = np.empty(n_frames if token >= 0 else 0, np.int32)
    for frame in range(len(path) - 1, -1, -1):
        path[frame], token = tokens[token, 0], tokens[token, 1]
    return path
