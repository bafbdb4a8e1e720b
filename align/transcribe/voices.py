"""Telling one voice from the others in a set of recordings, by a sample of it.

A piece's print is its mean pitch, and how its cepstra lie from the means of the starter's states.
The two halves of each piece show how far one speaker's prints stray, and so give the scale.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...configs.yamlfile import STARTER
from ...core.arrays import Bools, Floats, Ints
from ...core.audiofile import Audio, read_resampled
from ...core.errors import InputError
from ...dsp.analysis.mfcc import RATE_HZ, mfcc
from ...dsp.pitch.tracking import ANY_SPEAKER, estimate_f0
from ..data.features import apply_cmvn, extract_features, loud_frames, normalise_audio
from ..hmm.model import AcousticModel
from ..hmm.modelfile import read_model

_N_CEPSTRA = 26
_STRIDE = 4
_SILENT_PEAK = 1e-4
_MIN_SAMPLE_S, _MAX_SAMPLE_S = 2.0, 120
_CLASS_PRIOR_FRAMES, _PRIOR_PIECES = 10, 50
# However long a piece, its print is no surer than one of so many frames: voices drift.
_MAX_FRAMES = 100
# Squared, for each dimension. Pieces within the first add to the print of the wanted voice.
_SURE_DISTANCE, _MAX_DISTANCE = 1.0, 1.8
_ROUNDS, _MIN_RIVALS = 4, 3


class VoiceFrames(NamedTuple):
    """Frames of speech: ``values`` (n_frames, n_dims), and the starter's state in each."""

    values: Floats
    states: Ints


def load_sample(path: Path) -> VoiceFrames:
    samples = read_resampled(path, RATE_HZ).samples[: _MAX_SAMPLE_S * RATE_HZ]
    if len(samples) < _MIN_SAMPLE_S * RATE_HZ or np.ptp(samples) < _SILENT_PEAK:
        raise InputError(f"{path}: holds too little speech. Give ten seconds of that voice alone.")
    return _voice_frames(samples, read_model(STARTER))


def _voice_frames(samples: Floats, starter: AcousticModel) -> VoiceFrames:
    levelled = normalise_audio(Audio(samples, RATE_HZ))
    features = extract_features(levelled)
    at = np.flatnonzero(loud_frames(features))[::_STRIDE]
    f0_hz = estimate_f0(levelled, RATE_HZ, ANY_SPEAKER, "praat")
    voiced = np.flatnonzero(f0_hz)
    pitches = np.zeros(len(at))
    if len(voiced):
        pitches = np.interp(at, voiced, np.log(f0_hz[voiced]))
        # An octave's error in a creak must not move the mean far.
        pitches = pitches.clip(*np.median(np.log(f0_hz[voiced])) + np.array([-0.3, 0.3]))
    values = np.column_stack([mfcc(levelled, _N_CEPSTRA)[at, 1:], pitches])
    return VoiceFrames(values, starter.scores(apply_cmvn(features)[at]).argmax(axis=1))


def match_voice(sample: VoiceFrames, pieces: Iterable[Floats]) -> Bools:
    """Return whether each piece of speech, at `RATE_HZ`, is in the sample's voice.

    One that is in doubt counts as another's, as a stranger harms a voice more than a loss does.
    """
    starter = read_model(STARTER)
    residuals = _take_out_phones([sample, *(_voice_frames(own, starter) for own in pieces)])
    prints = np.array([own.mean(axis=0) for own in residuals])
    sizes = np.array([len(own) for own in residuals])
    precision = np.linalg.pinv(_print_covariance(residuals))

    def distances(members: Bools) -> Floats:
        offsets = prints - np.average(prints[members], axis=0, weights=sizes[members])
        squares = np.mean(offsets @ precision * offsets, axis=1)
        return np.asarray(squares / (1 / sizes + 1 / _MAX_FRAMES))

    is_sample = np.arange(len(prints)) == 0
    own, rivals = distances(is_sample), np.full(len(prints), np.inf)
    for _ in range(_ROUNDS):
        others = own >= np.minimum(rivals, _MAX_DISTANCE)
        own = distances(is_sample | (own < np.minimum(rivals, _SURE_DISTANCE)))
        rivals = distances(others) if others.sum() >= _MIN_RIVALS else np.full(len(own), np.inf)
    return np.asarray(own < np.minimum(rivals, _MAX_DISTANCE))[1:]


def _take_out_phones(voices: Sequence[VoiceFrames]) -> list[Floats]:
    states = np.concatenate([own.states for own in voices])
    centred = np.concatenate([own.values - own.values.mean(axis=0) for own in voices])
    sums = np.zeros((states.max() + 1, centred.shape[1]))
    np.add.at(sums, states, centred)
    means = sums / (np.bincount(states)[:, None] + _CLASS_PRIOR_FRAMES)
    return [own.values - means[own.states] for own in voices]


def _print_covariance(residuals: Sequence[Floats]) -> Floats:
    """Return that of one speaker's prints, times their frames. Few pieces lean on single frames."""
    halves = (np.array_split(own, 2) for own in residuals if len(own) > 1)
    strays = np.array([(a.mean(axis=0) - b.mean(axis=0)) * np.sqrt(len(a) / 2) for a, b in halves])
    measured = strays.T @ strays / len(strays)
    prior = np.cov(np.concatenate([own - own.mean(axis=0) for own in residuals]).T)
    prior *= np.median(np.diag(measured)[:-1] / np.diag(prior)[:-1])
    # Pitch changes more slowly than the spectrum.
    prior[-1, -1] = measured[-1, -1]
    weight = len(strays) / (len(strays) + _PRIOR_PIECES)
    return np.asarray(weight * measured + (1 - weight) * prior)
