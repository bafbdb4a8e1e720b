"""The numbers by which half-phones are compared: with a target, and with each other at a join."""

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...dsp.cepstrum import to_power
from ...dsp.vocoder.parameters import Frames, FrameSpec

N_CEPSTRA = 13
# Traits are the cepstra of two quarters of the phone, then these.
LOG_F0, VOICING, LOG_FRAMES = -3, -2, -1
N_TARGET_FEATURES = 2 * N_CEPSTRA + 3
# The measures of a unit's end are its cepstra, then its pitch period, which is 0 if unvoiced.
PERIOD = -1
N_JOIN_FEATURES = N_CEPSTRA + 1
# Keeps a step of one frame from looking large in a very short phone.
_FRAMES_OFFSET = 2
_BINS, _BAND_HZ = 129, (100, 5000)
_MAX_OWN_SHARE = 0.5
N_EFFORT = 4


def half_phones(edges: Ints, is_pause: Bools) -> Ints:
    """Return the first frame of each half and the one after its last, shape (n_halves, 2)."""
    starts, ends = edges[:-1][~is_pause], edges[1:][~is_pause]
    middles = (starts + ends) // 2
    return np.column_stack([starts, middles, middles, ends]).reshape(-1, 2)


def half_frames(traits: Floats) -> Floats:
    return np.asarray(np.maximum(np.exp(traits[:, LOG_FRAMES]) - _FRAMES_OFFSET, 1))


def target_features(frames: Frames, halves: Ints) -> Floats:
    """Describe each half-phone, giving shape (n_halves, N_TARGET_FEATURES)."""
    voiced = frames.f0_hz > 0
    log_f0 = np.log(np.where(voiced, frames.f0_hz, 1))
    columns = np.column_stack([frames.cepstra[:, :N_CEPSTRA], log_f0, voiced])
    sums = np.vstack([np.zeros(columns.shape[1]), np.cumsum(columns, axis=0)])

    def means(starts: Ints, ends: Ints) -> Floats:
        starts = starts.clip(max=len(frames) - 1)
        ends = ends.clip(starts + 1, len(frames))
        return np.asarray((sums[ends] - sums[starts]) / (ends - starts)[:, None])

    starts, ends = halves.T
    middles, whole = (starts + ends) // 2, means(starts, ends)
    parts = [
        means(starts, middles)[:, :N_CEPSTRA],
        means(middles, ends)[:, :N_CEPSTRA],
        whole[:, -2] / np.maximum(whole[:, -1], 1e-6),
        whole[:, -1],
        np.log(ends - starts + _FRAMES_OFFSET),
    ]
    return np.column_stack(parts).astype(np.float32)


def join_features(frames: Frames, at: Ints) -> Floats:
    """Describe the frames ``at``, of any shape, adding a last axis of `N_JOIN_FEATURES`."""
    at = at.clip(max=len(frames) - 1)
    f0_hz = frames.f0_hz[at]
    periods_s = np.where(f0_hz > 0, 1 / np.maximum(f0_hz, 1), 0)
    return np.concatenate([frames.cepstra[at, :N_CEPSTRA], periods_s[..., None]], -1, dtype="f4")


def join_scales(ends: Floats) -> Floats:
    """Return what gives each feature unit variance over the corpus, shape (N_JOIN_FEATURES,)."""
    flat = ends.reshape(-1, N_JOIN_FEATURES).astype(np.float64)
    spreads, periods_s = flat.std(axis=0), flat[flat[:, PERIOD] > 0, PERIOD]
    spreads[PERIOD] = periods_s.std() if len(periods_s) else 1
    scales: Floats = 1 / np.maximum(spreads, 1e-5)
    return scales.astype(np.float32)


def effort_features(traits: Floats) -> Floats:
    """Return each half-phone's broad envelope, without its level, shape (n_halves, N_EFFORT).

    Cepstra are an orthogonal basis, so their distance is that of the envelopes on a grid.
    """
    quarters = traits[:, : 2 * N_CEPSTRA].reshape(-1, 2, N_CEPSTRA)
    return np.asarray(quarters[..., 1 : 1 + N_EFFORT].mean(axis=1), np.float32)


def remaining_effort(
    chosen: Floats, plain: Floats, wanted: Floats, spec: FrameSpec, amount: float
) -> Floats:
    """Return how much of the effort to add to each phone, from the features of its two halves.

    Selection asks for units that have the effort, and each is given what it still lacks.
    A unit's own effort is how far its envelope lies from the plain target towards the
    wanted one. It counts ever more as the ``amount`` nears 1, where all meet the target.
    """
    plain = _envelopes(plain, spec)
    own, whole = (_envelopes(traits, spec) - plain for traits in (chosen, wanted))
    shares: Floats = (own * whole).sum(axis=1) / (np.square(whole).sum(axis=1) + 1)
    return np.asarray(1 - min(abs(amount), 1) * shares.clip(-_MAX_OWN_SHARE, _MAX_OWN_SHARE))


def _envelopes(traits: Floats, spec: FrameSpec) -> Floats:
    """Return each phone's log envelope where it has harmonics, less its mean."""
    cepstra = traits[:, : 2 * N_CEPSTRA].reshape(-1, 4, N_CEPSTRA).mean(axis=1)
    hz = np.linspace(0, spec.rate_hz / 2, _BINS)
    logs = np.log(to_power(cepstra, _BINS, spec.alpha))[:, (hz > _BAND_HZ[0]) & (hz < _BAND_HZ[1])]
    return np.asarray(logs - logs.mean(axis=1, keepdims=True))
