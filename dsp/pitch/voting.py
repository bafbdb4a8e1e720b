"""Combining F0 tracks by weighted votes and a Viterbi search."""

import numpy as np

from ...core.arrays import Floats, Ints
from .._native import choose_candidates
from ..filters import band_pass
from ..frames import HOP_S
from .peaks import correlations

_BAND_HZ = (40.0, 1000.0)
_MIN_WINDOW_S = 0.01
_AGREEMENT_OCTAVES = 0.1
# A pitch earns its correlation and its votes. With one vote, it needs a correlation of 0.55.
_UNVOICED_SCORE = 1.55
_SWITCH_COST = 1.0
_COST_PER_OCTAVE = 5.0
_SUBHARMONIC_COST = 0.2
_MAX_JITTER = 0.2


def vote(samples: Floats, rate_hz: int, tracks_hz: Floats, votes: Floats) -> Floats:
    """Take the smooth path on which the tracks agree and the waveform repeats.

    ``tracks_hz`` has shape (n_frames, n_tracks), with 0 for unvoiced, and ``votes`` (n_tracks,).
    """
    voiced = tracks_hz > 0
    octaves = np.log2(tracks_hz.clip(1))
    agreement = votes * (np.abs(octaves[:, :, None] - octaves[:, None]) < _AGREEMENT_OCTAVES)
    periods = np.rint(rate_hz / tracks_hz[voiced]).astype(np.int64)
    first = np.rint(np.nonzero(voiced)[0] * HOP_S * rate_hz - periods / 2).astype(np.int64)
    pairs = np.clip([first, first + periods], 0, len(samples) - 1)
    widths = periods.clip(round(_MIN_WINDOW_S * rate_hz))
    correlation = correlations(band_pass(samples, rate_hz, *_BAND_HZ), pairs[0], pairs[1], widths)
    scores = np.full(tracks_hz.shape, -np.inf)
    scores[voiced] = correlation + agreement.sum(axis=2)[voiced] - _UNVOICED_SCORE
    # What repeats every period also repeats every two, so of equals the higher pitch must win.
    scores -= _SUBHARMONIC_COST * (octaves.max(axis=1, keepdims=True) - octaves)
    choices = _viterbi(octaves, scores)
    weights = agreement[np.arange(len(choices)), choices % len(votes)]
    return _remove_jitter(np.average(tracks_hz, axis=1, weights=weights) * (choices < len(votes)))


def _remove_jitter(f0_hz: Floats) -> Floats:
    """Take out the jitter of single periods, but leave the steps at voicing edges and in creak."""
    steps = np.diff(f0_hz)
    steps *= np.abs(steps) < _MAX_JITTER * np.minimum(f0_hz[1:], f0_hz[:-1])
    return f0_hz + np.diff(steps, prepend=0, append=0) / 3


def _viterbi(octaves: Floats, scores: Floats) -> Ints:
    """Return each frame's track by Viterbi search. One past the last track means unvoiced."""
    choices = np.empty(len(scores), np.int64)
    choose_candidates(octaves, scores, _SWITCH_COST, _COST_PER_OCTAVE, choices)
    return choices
