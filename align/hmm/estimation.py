"""Sufficient statistics of aligned frames, MAP re-estimation, and mixture splitting."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats, Ints
from ...dsp._native import accumulate_mixtures
from ..data.labels import Labels
from .model import AcousticModel, moments

_VARIANCE_FLOOR = 0.02
_MIN_WEIGHT = 1e-3
_MIN_FRAMES_PER_GAUSSIAN = 150
_SILENCE_MIXTURE_FACTOR = 3
_SPLIT_DEVIATIONS = 0.2
_STAY_RANGE = (0.3, 0.98)
_STAY_PRIOR_FRAMES = 20.0


@dataclass
class Statistics:
    """Sums over frames, which add up across shards.

    Attributes
    ----------
    sums : ndarray, shape (n_gaussians, 2 * n_dims + 1)
        Of x, x² and 1, weighted by each Gaussian's share in the frame.
    visits : ndarray, shape (n_states,)
    """

    sums: NDArray[np.float64]
    visits: Floats

    @classmethod
    def empty(cls, model: AcousticModel) -> "Statistics":
        return cls(np.zeros(model.coefficients.shape), np.zeros(len(model.stay)))

    def __add__(self, other: "Statistics") -> "Statistics":
        return Statistics(self.sums + other.sums, self.visits + other.visits)

    def accumulate(self, model: AcousticModel, observations: Floats, states: Ints) -> Ints:
        """Add frames, shape (n_frames, n_dims), and return the best Gaussian of each."""
        entered = states[np.flatnonzero(np.diff(states, prepend=-1))]
        self.visits += np.bincount(entered, minlength=len(self.visits))
        frames, best = moments(observations), np.empty(len(states), np.int64)
        states, firsts = states.astype(np.int64), model.firsts.astype(np.int64)
        accumulate_mixtures(frames, states, firsts, model.coefficients, self.sums, best)
        return best


def uniform_states(model: AcousticModel, labels: Labels) -> Ints:
    """Share each phone's frames evenly among its states, giving shape (n_frames,)."""
    units = [model.units[segment.phone.ipa].states for segment in labels.segments]
    lengths = np.diff(labels.edges)
    phones = np.repeat(np.arange(len(units)), lengths)
    through = (np.arange(len(phones)) - labels.edges[phones] + 0.5) / lengths[phones]
    first, size = np.array([(unit[0], len(unit)) for unit in units])[phones].T
    return np.asarray(first + (through * size).astype(int))


def estimate_map(
    prior: AcousticModel, statistics: Statistics, prior_frames: float
) -> AcousticModel:
    """Return the MAP estimate, each Gaussian of ``prior`` counting as ``prior_frames`` frames."""
    counts = statistics.sums[:, -1]
    sums, squares = np.hsplit(statistics.sums[:, :-1], 2)
    totals = (counts + prior_frames)[:, None]
    means = (sums + prior_frames * prior.means) / totals
    scatter = squares - 2 * means * sums + counts[:, None] * means**2
    variances = np.maximum((scatter + prior_frames * prior.variances) / totals, _VARIANCE_FLOOR)
    frames = np.add.reduceat(counts, prior.firsts[:-1])
    weights = (counts + prior_frames * prior.weights) / (frames + prior_frames)[prior.owners]
    stay = frames - statistics.visits + _STAY_PRIOR_FRAMES * prior.stay
    stay = (stay / (frames + _STAY_PRIOR_FRAMES)).clip(*_STAY_RANGE)
    weights = np.maximum(weights, _MIN_WEIGHT)
    return replace(prior, stay=stay, weights=weights, means=means, variances=variances)


def split_mixtures(model: AcousticModel, statistics: Statistics, size: int) -> AcousticModel:
    """Split each state's heaviest Gaussians until it has ``size``, or runs short of frames."""
    frames = np.add.reduceat(statistics.sums[:, -1], model.firsts[:-1])
    mixtures = []
    for state, n_frames in enumerate(frames):
        rows = slice(model.firsts[state], model.firsts[state + 1])
        gaussians = model.weights[rows], model.means[rows], model.variances[rows]
        parts = list(zip(*gaussians, strict=True))
        wanted = size * (_SILENCE_MIXTURE_FACTOR if state == model.silence else 1)
        while len(parts) < min(wanted, n_frames // _MIN_FRAMES_PER_GAUSSIAN):
            weight, mean, variance = parts.pop(int(np.argmax([part[0] for part in parts])))
            # Alternating signs keep a second split of one Gaussian from repeating the first.
            signs = 1 - 2 * ((np.arange(len(mean)) // max(len(parts), 1)) % 2)
            step = _SPLIT_DEVIATIONS * np.sqrt(variance) * signs
            parts += [(weight / 2, mean + step, variance), (weight / 2, mean - step, variance)]
        mixtures.append(parts)
    weights, means, variances = map(np.array, zip(*(p for m in mixtures for p in m), strict=True))
    firsts = np.append(0, np.cumsum([len(mixture) for mixture in mixtures]))
    return AcousticModel(model.units, model.stay, firsts, weights, means, variances)
