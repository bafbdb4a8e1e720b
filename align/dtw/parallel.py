"""Aligning parallel recordings by DTW on phone posteriorgrams."""

from typing import NamedTuple

import numpy as np

from ...configs.yamlfile import STARTER
from ...core.arrays import Bools, Floats
from ...core.audiofile import Audio
from ...core.edits import align_sequences
from ...corpus.textgrid import Alignment
from ...dsp.analysis.mfcc import N_CEPSTRA
from ...dsp.dtw import euclidean_costs, warping_path
from ...dsp.frames import HOP_S
from ...dsp.timemap import TimeMap
from ...text.phones import PAUSE
from ..data.features import apply_cmvn, extract_features, is_cut_off, loud_frames, normalise_audio
from ..hmm.model import AcousticModel
from ..hmm.modelfile import read_model

_HOPS = 2
_ACOUSTIC_SCALE, _CEPSTRAL_WEIGHT = 0.2, 0.5
# Costs are shares of the mean cost of pairing any two frames of speech.
_STALL_COST, _TRUNCATION_COST = 0.15, 0.4
_MAX_MEAN_COST, _MAX_LOCAL_COST, _LOCAL_STEPS = 0.52, 0.75, 30
_MAP_TAPER = np.hanning(9)[1:-1] / 4
_MIN_SLOPE = 0.05


class Pairing(NamedTuple):
    """``mean_cost`` is about 0.3 for the same words. ``worst_s`` is where they differ most."""

    times: TimeMap
    mean_cost: float
    local_cost: float
    worst_s: float

    @property
    def is_same_words(self) -> bool:
        return self.mean_cost <= _MAX_MEAN_COST and self.local_cost <= _MAX_LOCAL_COST


class _Features(NamedTuple):
    posteriors: Floats
    cepstra: Floats
    is_loud: Bools
    is_cut_off: bool


def pair_by_dtw(own: Audio, other: Audio) -> Pairing:
    """Warp on phone posteriors, which change far less with effort than the spectrum does."""
    model = read_model(STARTER)
    a, b = _extract(own, model), _extract(other, model)
    distances, cepstral = (euclidean_costs(x, y) ** 2 for x, y in zip(a[:2], b[:2], strict=True))
    scale = distances[a.is_loud][:, b.is_loud].mean() + 1e-6
    costs = distances + _CEPSTRAL_WEIGHT * (cepstral - cepstral.min())
    costs /= scale + _CEPSTRAL_WEIGHT
    # What follows the end of a recording that was cut off may be anything.
    spare = (0, int(a.is_cut_off)), (0, int(b.is_cut_off))
    path = warping_path(np.pad(costs, spare, constant_values=_TRUNCATION_COST), _STALL_COST)
    rows, columns = path[(path < costs.shape).all(axis=1)].T
    is_scored = a.is_loud[rows] | b.is_loud[columns]
    found = distances[rows, columns][is_scored] / scale
    local = np.convolve(found, np.ones(_LOCAL_STEPS) / _LOCAL_STEPS, "same")[: len(found)]
    step_s, means = _HOPS * HOP_S, np.bincount(rows, columns) / np.bincount(rows)
    means = np.convolve(np.pad(means, 3, "reflect", reflect_type="odd"), _MAP_TAPER, "valid")
    ends_s = own.seconds, other.seconds
    if a.is_cut_off or b.is_cut_off:
        ends_s = (rows[-1] + 1) * step_s, (columns[-1] + 1) * step_s
    times = _monotonic_map((np.arange(len(means)) + 0.5) * step_s, (means + 0.5) * step_s, *ends_s)
    worst_s = float(rows[is_scored][local.argmax()] * step_s)
    return Pairing(times, float(found.mean()), float(local.max()), worst_s)


def pair_by_phones(own: Alignment, other: Alignment) -> TimeMap:
    """Match the edges of the phones that both have."""
    pairs = align_sequences([p.label for p in own.phones], [p.label for p in other.phones])
    shared = [(i, j) for i, j in pairs if i is not None and j is not None]
    own_s = np.ravel([own.phones[i][:2] for i, _ in shared])
    other_s = np.ravel([other.phones[j][:2] for _, j in shared])
    return _monotonic_map(own_s, other_s, own.seconds, other.seconds)


def _extract(audio: Audio, model: AcousticModel) -> _Features:
    features = extract_features(normalise_audio(audio))
    observations, is_loud = apply_cmvn(features)[::_HOPS], loud_frames(features)[::_HOPS]
    scores = model.scores(observations)
    best = np.column_stack([scores[:, hmm.states].max(axis=1) for hmm in model.units.values()])
    posteriors = np.exp(_ACOUSTIC_SCALE * (best - best.max(axis=1, keepdims=True)))
    # Silence is silence, whatever the room.
    posteriors[~is_loud, list(model.units).index(PAUSE.ipa)] += 1
    cepstra = observations[:, : 2 * N_CEPSTRA]
    cepstra = cepstra / (np.sqrt(2) * np.linalg.norm(cepstra, axis=1, keepdims=True) + 1e-9)
    posteriors /= posteriors.sum(axis=1, keepdims=True)
    return _Features(np.sqrt(posteriors), cepstra, is_loud, is_cut_off(audio))


def _monotonic_map(own_s: Floats, other_s: Floats, own_end_s: float, other_end_s: float) -> TimeMap:
    """Add both ends, and keep time moving, as no frame may be dropped."""
    is_inside = (own_s > 0) & (own_s < own_end_s)
    own_s = np.concatenate([[0], own_s[is_inside], [own_end_s]])
    other_s = np.concatenate([[0], other_s[is_inside].clip(0, other_end_s), [other_end_s]])
    least_s = _MIN_SLOPE * own_s * other_end_s / own_end_s
    spare_s = (other_s - least_s).clip(0, other_end_s - least_s[-1])
    return TimeMap(own_s, np.maximum.accumulate(spare_s) + least_s)
