"""Parameter generation with global variance (Toda and Tokuda 2007), to hts_engine's constants."""

import numpy as np

from ...core.arrays import Bools, Floats
from ...dsp.vocoder.mlpg import WINDOWS, append_deltas, mlpg
from .model import Stream

_ITERATIONS, _FIRST_STEP, _SHRINKING, _GROWTH = 5, 0.1, 0.5, 1.2


def generate_stream(
    stream: Stream, leaves: Floats, is_present: Bools, has_gv: Bools, first_label: str
) -> Floats:
    """Return the frames that are present, shape (n_present, n_dims). ``leaves`` has every frame."""
    n_dims, width = stream.n_dims, stream.n_dims * stream.n_windows
    if not is_present.any():
        return np.zeros((0, n_dims))
    padded, missing = np.pad(is_present, 1), ((0, 0), (0, 3 * n_dims - width))
    means = np.pad(leaves[:, :width], missing)
    precisions = np.pad(1 / np.maximum(leaves[:, width : 2 * width], 1e-19), missing)
    precisions[~(padded[:-2] & padded[2:]), n_dims:] = 0
    means, precisions, has_gv = means[is_present], precisions[is_present], has_gv[is_present]
    statics = mlpg(means, precisions)
    if not stream.gv or has_gv.sum() < 2:
        return statics
    wanted, weights = stream.gv.find(first_label).astype(float).reshape(2, -1)
    return _raise_variance(statics, means, precisions, has_gv, wanted, weights, stream.n_windows)


def _raise_variance(
    statics: Floats,
    means: Floats,
    precisions: Floats,
    has_gv: Bools,
    wanted: Floats,
    weights: Floats,
    n_windows: int,
) -> Floats:
    """Scale to the ``wanted`` variance, and then take Newton's steps on the joint likelihood."""
    n_frames, own = len(statics), statics[has_gv]
    spread = np.sqrt(wanted / np.maximum(own.var(axis=0), 1e-19))
    statics[has_gv] = own.mean(axis=0) + spread * (own - own.mean(axis=0))
    share, curvatures = 1 / (n_windows * n_frames), _to_statics(precisions, WINDOWS**2)
    steps, last_costs = np.full(len(wanted), _FIRST_STEP), None
    for _ in range(_ITERATIONS):
        centred, variances = statics - statics[has_gv].mean(axis=0), statics[has_gv].var(axis=0)
        errors, excess = means - append_deltas(statics), variances - wanted
        costs = share * (precisions * errors**2).reshape(-1, len(wanted)).sum(axis=0)
        costs += weights * excess**2
        if last_costs is not None:
            steps *= np.where(costs > last_costs, _SHRINKING, _GROWTH)
        slopes = share * _to_statics(precisions * errors, WINDOWS)
        slopes -= 2 * weights * excess / n_frames * centred
        bends = 2 * weights * ((n_frames - 1) * excess + 2 * centred**2) / n_frames**2
        statics[has_gv] -= (steps * slopes / (share * curvatures + bends))[has_gv]
        last_costs = costs
    return statics


def _to_statics(values: Floats, windows: Floats) -> Floats:
    """Apply the windows' transpose, from (n_frames, 3 * n_dims) to (n_frames, n_dims)."""
    taps = np.einsum("twd,wk->ktd", values.reshape(len(values), 3, -1), windows)
    taps = np.pad(taps, ((0, 0), (1, 1), (0, 0)))
    return np.asarray(taps[0, 2:] + taps[1, 1:-1] + taps[2, :-2])
