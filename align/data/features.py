"""The aligner's features: MFCCs with deltas, their normalisation (CMVN), and voice activity."""

from collections.abc import Iterable

import numpy as np

from ...core.arrays import Bools, Floats, find_runs
from ...core.audiofile import Audio
from ...dsp.analysis.mfcc import N_CEPSTRA, RATE_HZ, delta, mfcc
from ...dsp.level import active_blocks, block_powers, set_level

N_DIMS = 3 * N_CEPSTRA
_LEVEL_DB = -26.0
_DELTA_WINDOW = 2
_LOUD_SHARE = 0.35
_CUT_OFF_BLOCKS = 4
# In c0. Studio recordings span 40 or more, which is about 34 dB.
_NOISY_RANGE = 38.0
# No stop's closure lasts as long.
_SURE_PAUSE_FRAMES, _QUIET_SHARE, _SMOOTHING_FRAMES = 50, 0.2, 11


def normalise_audio(audio: Audio) -> Floats:
    """Return the samples at the rate and level that alignment works at."""
    return set_level(audio.resample(RATE_HZ).samples, RATE_HZ, _LEVEL_DB)


def extract_features(samples: Floats) -> Floats:
    """Return MFCCs, deltas and accelerations of normalised samples, shape (n_frames, N_DIMS)."""
    cepstra = mfcc(samples)
    deltas = delta(cepstra, _DELTA_WINDOW)
    return np.hstack([cepstra, deltas, delta(deltas, _DELTA_WINDOW)], dtype=np.float32)


def loud_frames(observations: Floats) -> Bools:
    """Guess from energy alone which frames are speech."""
    quiet, loud = np.percentile(observations[:, 0], [2, 95])
    return np.asarray(observations[:, 0] >= quiet + _LOUD_SHARE * (loud - quiet))


def noisy_pauses(observations: Floats) -> Bools:
    """Mark the long stretches at the floor of a noisy recording; none in a clean one."""
    levels, is_pause = observations[:, 0], np.zeros(len(observations), bool)
    quiet, loud = np.percentile(levels, [2, 95])
    if loud - quiet < _NOISY_RANGE and len(levels) > _SURE_PAUSE_FRAMES:
        smooth = np.convolve(levels - quiet, np.ones(_SMOOTHING_FRAMES) / _SMOOTHING_FRAMES, "same")
        for start, end in find_runs(smooth < _QUIET_SHARE * (loud - quiet)):
            if end - start >= _SURE_PAUSE_FRAMES:
                is_pause[start + _SMOOTHING_FRAMES : end - _SMOOTHING_FRAMES] = True
    return is_pause


def cmvn_statistics(observations: Floats) -> Floats:
    """Return the count, sum and sum of squares of the speech frames, shape (3, n_dims)."""
    loud = observations[loud_frames(observations)].astype(np.float64)
    return np.array([np.full(loud.shape[1], len(loud)), loud.sum(axis=0), (loud**2).sum(axis=0)])


def cmvn_transform(moments: Iterable[Floats]) -> Floats:
    """Return the transform that gives speech with these moments zero mean and unit variance."""
    counts, sums, squares = np.sum(list(moments), axis=0)
    means = sums / counts
    scales = 1 / np.sqrt(np.maximum(squares / counts - means**2, 1e-6))
    return np.column_stack([np.diag(scales), -means * scales])


def apply_cmvn(features: Floats) -> Floats:
    """Normalise one recording by its own mean and variance."""
    return apply_affine(features, cmvn_transform([cmvn_statistics(features)]))


def is_cut_off(audio: Audio) -> bool:
    """Whether a recording ends in the middle of speech."""
    return bool(active_blocks(block_powers(*audio))[-_CUT_OFF_BLOCKS:].any())


def apply_affine(observations: Floats, transform: Floats) -> Floats:
    """Apply an affine transform, shape (n_dims, n_dims + 1), whose last column is the offset."""
    single = transform.astype(np.float32)
    return observations @ single[:, :-1].T + single[:, -1]
