"""Symmetric Kullback-Leibler divergences between two tables of Gaussians."""

import numpy as np

from ...core.arrays import Floats
from .model import VOICING_RANGE, Gaussians


def kl_divergences(first: Gaussians, second: Gaussians) -> Floats:
    """Return KL(a‖b) + KL(b‖a) of every pair, shape (n_first, n_second)."""
    return _directed(first, second) + _directed(second, first).T


def voiced_kl_divergences(first: Gaussians, second: Gaussians) -> Floats:
    """As `kl_divergences`, for a stream that is present only with each Gaussian's weight."""
    a = first.weights.astype(np.float64).clip(*VOICING_RANGE)[:, None]
    b = second.weights.astype(np.float64).clip(*VOICING_RANGE)
    voicing = (a - b) * np.log(a * (1 - b) / (b * (1 - a)))
    return np.asarray(voicing + a * _directed(first, second) + b * _directed(second, first).T)


def _directed(first: Gaussians, second: Gaussians) -> Floats:
    a, b = first.means.astype(np.float64), second.means.astype(np.float64)
    spread, precisions = first.variances.astype(np.float64), 1 / second.variances.astype(np.float64)
    doubled = (spread + a**2) @ precisions.T - 2 * a @ (b * precisions).T
    doubled += (b**2 * precisions - np.log(precisions) - 1).sum(axis=1)
    doubled -= np.log(spread).sum(axis=1)[:, None]
    return np.maximum(doubled / 2, 0)
