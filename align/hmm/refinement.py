"""Moving each boundary to the middle of the change between its two phones.

HMMs left to themselves give the whole of a transition to the consonant. Phoneticians divide it.
Nothing here is learned from labels: each phone's target is read off the recording itself.
"""

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Ints, compiled
from ...dsp.analysis.mfcc import N_CEPSTRA
from ..data.labels import Labels
from ..lattice.lattice import NO_WORD

# These phones have a target near each end; the others have one in the middle.
_TWO_PART = frozenset({"stop", "affricate", "diphthong"})
_MAX_DEPTH_FRAMES = 16
_TARGET_HALF_WIDTH = 2
_SWEEPS = 2
_MAX_CLOSURE_FRAMES = 20


def refine_boundaries(labels: Labels, features: Floats) -> Labels:
    """Every phone keeps its order and at least one frame."""
    cepstra = np.ascontiguousarray(features[:, :N_CEPSTRA], np.float32)
    depths = np.array([0.25 if s.phone.features & _TWO_PART else 0.5 for s in labels.segments])
    edges: Ints = labels.edges.astype(np.int64)
    for _ in range(_SWEEPS):
        edges = _sweep(cepstra, edges, depths)
    return replace(labels, edges=edges)


def merge_closures(labels: Labels) -> Labels:
    """Give a short silence between a word and a stop to the stop, whose closure it is."""
    is_stop = np.array([bool(s.phone.features & {"stop", "affricate"}) for s in labels.segments])
    is_short = np.diff(labels.edges) < _MAX_CLOSURE_FRAMES
    is_closure = (labels.words == NO_WORD) & is_short & np.append(is_stop[1:], False)
    is_closure[0] = False
    kept = np.flatnonzero(~is_closure)
    edges = np.append(0, labels.edges[kept + 1])
    return Labels(tuple(labels.segments[n] for n in kept), labels.words[kept], edges)


@compiled
def _sweep(cepstra: Floats, edges: Ints, depths: Floats) -> Ints:
    moved = edges.copy()
    for n in range(1, len(edges) - 1):
        start, edge, end = edges[n - 1], edges[n], edges[n + 1]
        left = edge - 1 - min(int((edge - start) * depths[n - 1]), _MAX_DEPTH_FRAMES)
        right = edge + min(int((end - edge) * depths[n]), _MAX_DEPTH_FRAMES)
        before = _mean_round(cepstra, left, start, edge)
        after = _mean_round(cepstra, right, edge, end)
        # The best cut leaves each frame with the target that it is nearer to.
        total, lowest = 0.0, np.inf
        for frame in range(max(left, moved[n - 1]), right):
            for d in range(cepstra.shape[1]):
                total += (cepstra[frame, d] - before[d]) ** 2 - (cepstra[frame, d] - after[d]) ** 2
            if total < lowest:
                lowest, moved[n] = total, frame + 1
    return moved


@compiled
def _mean_round(cepstra: Floats, centre: int, start: int, end: int) -> Floats:
    reach = min(_TARGET_HALF_WIDTH, centre - start, end - 1 - centre)
    target = np.zeros(cepstra.shape[1])
    for frame in range(centre - reach, centre + reach + 1):
        for d in range(cepstra.shape[1]):
            target[d] += cepstra[frame, d] / (2 * reach + 1)
    return target
