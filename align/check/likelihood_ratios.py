"""Utterance verification: log-likelihood ratios of each word's deletion, substitution or insertion.

A garbage model stands for the other speech. It scores each frame's best state, less a fixed cost.
The deficit of a path is how far it scores under the best states, per frame.
"""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...dsp._native import score_gaps
from ...dsp.analysis.mfcc import N_CEPSTRA
from ..data.labels import Labels
from ..hmm.model import AcousticModel
from ..lattice.lattice import NO_WORD

# Per frame, in units of the speaker's usual deficit.
_GARBAGE_COST = 3.0
# A speaker who fits better still reduces words. One who fits worse has mostly wrong transcripts.
_DEFICIT_RANGE = (1.5, 2.2)
# One frame counts for no more than this, so that a click or a creak flags no word.
_MAX_DEFICIT = 30.0


@dataclass(frozen=True)
class LikelihoodRatios:
    """Each is the gain in log likelihood over the transcript as it is.

    Attributes
    ----------
    deficit_ratio : float
        The transcript's deficit with its worst word replaced, over the speaker's usual.
    deletion, substitution : ndarray, shape (n_words,)
    insertion : ndarray, shape (n_words + 1,)
        Before each word, and after the last.
    phone_deficits : ndarray, shape (n_phones,)
        Pauses left out, as in ``phone_cepstra``.
    phone_cepstra : ndarray, shape (n_phones, N_CEPSTRA)
    """

    deficit_ratio: float
    deletion: Floats
    substitution: Floats
    insertion: Floats
    phone_deficits: Floats
    phone_cepstra: Floats


def relative_scores(scores: Floats) -> Floats:
    """Return ``scores``, shape (n_frames, n_states), against each frame's best, floored."""
    return np.asarray(np.maximum(scores - scores.max(axis=1, keepdims=True), -_MAX_DEFICIT))


def score_transcript(
    model: AcousticModel, observations: Floats, scores: Floats, labels: Labels, usual_deficit: float
) -> LikelihoodRatios:
    relative = relative_scores(scores)
    usual_deficit = float(np.clip(usual_deficit, *_DEFICIT_RANGE))
    units = [model.units[segment.phone.ipa].states for segment in labels.segments]
    chain = [-1]
    for _, first, end in labels.word_spans():
        chain += [*(state for unit in units[first:end] for state in unit), -1]
    is_gap = np.array(chain) < 0
    columns = np.where(is_gap, model.silence, chain)
    forward = _gap_scores(relative, columns, is_gap)
    backward = np.flip(_gap_scores(relative[::-1], columns[::-1], is_gap[::-1]))
    # With too few frames for the chain, every frame fits as badly as a frame can.
    total = max(forward[-1, -1], -_MAX_DEFICIT * len(scores))
    garbage = _GARBAGE_COST * usual_deficit * np.arange(len(scores) + 1)
    through_garbage = np.maximum.accumulate(forward + garbage, axis=1) - garbage
    spoken = np.flatnonzero(labels.words != NO_WORD)
    spans = [slice(*labels.edges[n : n + 2]) for n in spoken]
    # A closure is silent, and so is the start of a phone that refinement has widened.
    own = [[*units[n], model.silence] for n in spoken]
    fits = [relative[at, states].max(axis=1).mean() for states, at in zip(own, spans, strict=True)]
    substitution = (through_garbage[:-1] + backward[1:]).max(axis=1) - total
    deficit = -(total + max(substitution.max(), 0)) / np.diff(labels.edges)[spoken].sum()
    return LikelihoodRatios(
        float(deficit / usual_deficit),
        (forward[:-1] + backward[1:]).max(axis=1) - total,
        substitution,
        (through_garbage + backward).max(axis=1) - total,
        -np.array(fits),
        np.array([observations[at, :N_CEPSTRA].mean(axis=0) for at in spans]),
    )


def _gap_scores(scores: Floats, columns: Ints, is_gap: Bools) -> Floats:
    """Return the best score of the first t frames that ends at each gap, (n_gaps, n_frames + 1).

    The states form a chain, in which a gap is a silence that may be skipped.
    """
    gaps = np.flatnonzero(is_gap)
    at_gaps = np.empty((len(gaps), len(scores) + 1))
    score_gaps(scores, columns, gaps, at_gaps)
    return at_gaps
