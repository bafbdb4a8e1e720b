"""Effort in unit selection: ask for units that have it, and give each what it still lacks."""

import numpy as np

from ...core.arrays import Floats
from ...dsp.cepstrum import to_power
from ...dsp.vocoder.parameters import FrameSpec
from .features import N_CEPSTRA

_BINS, _BAND_HZ = 129, (100, 5000)
_MAX_OWN_SHARE = 0.5


def remaining_effort(
    chosen: Floats, plain: Floats, wanted: Floats, spec: FrameSpec, amount: float
) -> Floats:
    """Return how much of the effort to add to each phone, from the features of its two halves.

    A unit's own effort is how far its envelope lies from the plain target towards the
    wanted one. It counts ever more as the ``amount`` nears 1, where all meet the target.
    """
    plain = _envelopes(plain, spec)
    own, whole = (_envelopes(traits, spec) - plain for traits in (chosen, wanted))
    shares: Floats = (own * whole).sum(axis=1) / (np.square(whole).sum(axis=1) + 1)
    lacking: Floats = 1 - min(abs(amount), 1) * shares.clip(-_MAX_OWN_SHARE, _MAX_OWN_SHARE)
    return lacking


def _envelopes(traits: Floats, spec: FrameSpec) -> Floats:
    """Return each phone's log envelope where it has harmonics, less its mean."""
    cepstra = traits[:, : 2 * N_CEPSTRA].reshape(-1, 4, N_CEPSTRA).mean(axis=1)
    hz = np.linspace(0, spec.rate_hz / 2, _BINS)
    logs = np.log(to_power(cepstra, _BINS, spec.alpha))[:, (hz > _BAND_HZ[0]) & (hz < _BAND_HZ[1])]
    centred: Floats = logs - logs.mean(axis=1, keepdims=True)
    return centred
