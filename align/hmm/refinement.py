"""Moving each boundary to the middle of the change between its two phones.

HMMs left to themselves give the whole of a transition to the consonant. Phoneticians divide it.
Nothing here is learned from labels: each phone's target is read off the recording itself.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...dsp._native import move_boundaries
from ...dsp.analysis.mfcc import N_CEPSTRA, cepstral_level_db
from ...text.language.language import Language
from ..data.labels import Labels
from ..lattice.lattice import NO_WORD

# These phones have a target near each end; the others have one in the middle.
_TWO_PART = frozenset({"stop", "affricate", "diphthong"})
_MAX_CLOSURE_FRAMES = 20
# A fade ends this far down from the phone's peak to the pause's level. The rest is echo.
_FADE_SHARE, _MAX_FADE_DB, _MAX_FADE_FRAMES = 0.7, 28.0, 10


class Refinement(NamedTuple):
    """``level_weight`` is that of c0, against the cepstra that give a spectrum's shape.

    If it ``follows_fades``, a word that dies away into a pause is not cut half way there. A voiced
    phone then lasts until it nears the pause's level, and a voiceless one stays as it was found.
    """

    sweeps: int
    level_weight: float
    follows_fades: bool


_ENGLISH, _GENERAL = Refinement(2, 1.0, False), Refinement(1, 0.3, True)


def refinement_for(language: Language) -> Refinement:
    """English follows TIMIT's transcribers, and other languages the phoneticians of VoxAngeles."""
    return _ENGLISH if language.is_english else _GENERAL


def refine_boundaries(labels: Labels, features: Floats, method: Refinement = _ENGLISH) -> Labels:
    """Every phone keeps its order and at least one frame."""
    cepstra = np.array(features[:, :N_CEPSTRA], np.float32, order="C")
    depths = np.array([0.25 if s.phone.features & _TWO_PART else 0.5 for s in labels.segments])
    edges = labels.edges
    is_pause = (labels.words == NO_WORD) & method.follows_fades
    if is_pause.any():
        is_voiced = np.array(["voiced" in segment.phone.features for segment in labels.segments])
        levels_db = np.convolve(np.pad(cepstral_level_db(cepstra), 1, "edge"), [1 / 3] * 3, "valid")
        edges = _follow_fades(levels_db, edges, is_voiced, is_pause)
        # An onset is a fade when played backwards.
        mirrored = levels_db[::-1], edges[-1] - edges[::-1], is_voiced[::-1], is_pause[::-1]
        edges = edges[-1] - _follow_fades(*mirrored)[::-1]
    cepstra[:, 0] *= method.level_weight
    for _ in range(method.sweeps):
        moved = np.empty(len(edges), np.int64)
        move_boundaries(cepstra, edges.astype(np.int64), depths, ~is_pause, moved)
        edges = moved
    return replace(labels, edges=edges)


def _follow_fades(levels_db: Floats, edges: Ints, is_voiced: Bools, is_pause: Bools) -> Ints:
    moved = edges.copy()
    for n in np.flatnonzero(is_voiced[:-1] & is_pause[1:]):
        start, edge, end = edges[n : n + 3]
        peak_db, floor_db = levels_db[start:edge].max(), np.percentile(levels_db[edge:end], 25)
        drop_db = np.clip(_FADE_SHARE * (peak_db - floor_db), 0, _MAX_FADE_DB)
        reach = edge + min((end - edge - 1) // 2, _MAX_FADE_FRAMES)
        moved[n + 1] = start + 1 + np.flatnonzero(levels_db[start:reach] >= peak_db - drop_db)[-1]
    return moved


def merge_closures(labels: Labels) -> Labels:
    """Give a short silence between a word and a stop to the stop, whose closure it is."""
    is_stop = np.array([bool(s.phone.features & {"stop", "affricate"}) for s in labels.segments])
    is_short = np.diff(labels.edges) < _MAX_CLOSURE_FRAMES
    is_closure = (labels.words == NO_WORD) & is_short & np.append(is_stop[1:], False)
    is_closure[0] = False
    kept = np.flatnonzero(~is_closure)
    edges = np.append(0, labels.edges[kept + 1])
    return Labels(tuple(labels.segments[n] for n in kept), labels.words[kept], edges)
