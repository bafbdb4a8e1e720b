"""The frequencies at which the vocoders' C loops filter, and the tables of their one FFT."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ..cepstrum import warp_frequency


class Bins(NamedTuple):
    """``rows`` are the radians, and the cosines and sines of the warped ones: (3, n_bins)."""

    rows: Floats
    turns: Floats

    @property
    def radians(self) -> Floats:
        return np.asarray(self.rows[0], np.float64)

    @property
    def n_samples(self) -> int:
        return 2 * int(self.rows.shape[1])


@cache
def plan_bins(min_samples: float, alpha: float) -> Bins:
    radians, turns = _plan_fft(2 ** int(np.ceil(np.log2(min_samples))) // 2)
    warped = warp_frequency(radians, alpha)
    rows = np.array([radians, np.cos(warped), np.sin(warped)], np.float32)
    return Bins(rows, turns.astype(np.float32))


def _plan_fft(n_bins: int) -> tuple[Floats, Floats]:
    """Return each bin's frequency, and the cosines and sines of a fast Fourier transform.

    Samples are a polynomial. Where x ** n_bins is i, their second half is just the imaginary part
    of the first. Each stage splits such an equation into its two square roots, until the values
    at all the roots are left. Those lie between the usual bins and in no order, which does not
    matter to a filter, and spares all shuffling. The first three or four stages interleave their
    results, so that the others, which go in pairs, can work in place on whole vectors.

    Returns
    -------
    radians : ndarray, shape (n_bins,)
        From -pi to pi.
    turns : ndarray, shape (n_stages, 2, n_bins // 2)
    """
    roots, turns, n_stages = np.full(n_bins, np.pi / 2), [], n_bins.bit_length() - 1
    n_interleaved = 4 - n_stages % 2
    for stage in range(-n_interleaved, n_stages - n_interleaved):
        angles = roots.reshape(2 ** max(stage, 0), 2, -1)[:, 0] / 2
        turns.append([np.cos(angles).ravel(), np.sin(angles).ravel()])
        roots = np.stack([angles, angles + np.pi], axis=1 if stage >= 0 else 2).ravel()
    return -np.angle(np.exp(1j * roots)), np.array(turns)
