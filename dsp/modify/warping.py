"""Moving formants, by warping the frequency axis of spectral envelopes."""

import numpy as np

from ...core.arrays import Floats
from ..cepstrum import to_mel_cepstra, to_power
from ..vocoder.parameters import FrameSpec

# Under the first lies the voice's fundamental, and above the second the speaker's identity.
_FIXED_HZ = (120.0, 4000.0)
_BIN_HZ = 25


def move_formants(cepstra: Floats, spec: FrameSpec, from_hz: Floats, to_hz: Floats) -> Floats:
    """Return cepstra whose envelope has at ``to_hz`` what it had at ``from_hz``.

    Both have shape (n_frames, n_formants), and rise along a row. The rest is stretched between.
    """
    n_bins = spec.rate_hz // (2 * _BIN_HZ) + 1
    hz, top_hz = np.linspace(0, spec.rate_hz / 2, n_bins), spec.rate_hz / 2
    # Each frame has its own stretch of one long axis, so that a single call interpolates them all.
    offsets_hz = 2 * top_hz * np.arange(len(cepstra))[:, None]
    ends = (0, 0), _FIXED_HZ
    knots_hz = np.pad(to_hz, ((0, 0), (1, 1)), constant_values=ends) + offsets_hz
    shifts_hz = np.pad(from_hz - to_hz, ((0, 0), (1, 1)))
    bins_hz = hz + offsets_hz
    sources_hz = bins_hz + np.interp(bins_hz, knots_hz.ravel(), shifts_hz.ravel())
    logs = np.log(to_power(cepstra, n_bins, spec.alpha))
    moved = np.interp(sources_hz, bins_hz.ravel(), logs.ravel())
    return cepstra + to_mel_cepstra(np.exp(moved - logs), spec.coefficients, spec.alpha)
