"""A streaming vocoder: a minimum-phase pulse and a burst of noise for each pitch period.

It reads frames and places pulses as WORLD does. No cut into blocks changes the samples.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats
from .._native import add_pulses, fill_noise
from ..cepstrum import warp_frequency
from ..frames import HOP_S
from .parameters import (
    LOWEST_APERIODICITY_DB,
    MAX_VOICED_APERIODICITY_DB,
    Frames,
    FrameSpec,
    aperiodicity_weights,
)

_MIN_RESPONSE_S = 0.03
# Parting a spectrum into pulse and noise makes each ring a little before it starts.
_LEAD_S = 0.002
_FIRST_PERIOD_S = 0.002
_ROUNDING = 1e-9
_NOISE_SAMPLES = 2**17


def vocode_pulses(frames: Frames, spec: FrameSpec) -> Floats:
    """Return the samples of a whole utterance, which last as long as its frames."""
    stream = PulseStream(spec)
    return np.concatenate([stream.push(frames), stream.flush()])


class PulseStream:
    """One utterance. Its frames are read ``rate`` times as fast as the frame clock.

    The samples lag the frames by one of them and 2 ms.
    """

    def __init__(self, spec: FrameSpec, rate: float = 1.0) -> None:
        self._spec, self._hop = spec, round(HOP_S * spec.rate_hz, 9) / rate
        self._size = 2 ** int(np.ceil(np.log2(_MIN_RESPONSE_S * spec.rate_hz)))
        self._lead = round(_LEAD_S * spec.rate_hz)
        self._last: Frames | None = None
        self._n_frames, self._phase = 0, 0.0
        # What has been added up but may still grow. It starts one lead before the next sample.
        self._pending = np.zeros(2 * self._size)
        self._n_early = self._lead

    def n_complete(self, n_frames: int) -> int:
        """Return how many samples have been given in all, once so many frames are pushed."""
        return max(self._sample_at(n_frames - 1) - self._lead, 0)

    def push(self, frames: Frames) -> Floats:
        """Return the samples that these frames complete."""
        if not len(frames):
            return np.zeros(0)
        first = max(self._n_frames - 1, 0)
        self._n_frames += len(frames)
        known = frames if self._last is None else Frames.joined([self._last, frames])
        self._last = known[-1:]
        start, end = self._sample_at(first), self._sample_at(self._n_frames - 1)
        if start == end:
            return np.zeros(0)
        summed = np.zeros(end - start + len(self._pending))
        summed[: len(self._pending)] = self._pending
        aperiodicity_db = np.minimum(known.aperiodicity_db, MAX_VOICED_APERIODICITY_DB)
        self._phase = add_pulses(
            *_tables(self._spec, self._size // 2),
            _noise(self._spec.rate_hz),
            np.ascontiguousarray(known.cepstra, np.float64),
            np.ascontiguousarray(known.f0_hz, np.float64),
            np.ascontiguousarray(aperiodicity_db, np.float64),
            summed,
            start,
            self._lead,
            first,
            1 / self._hop,
            self._spec.rate_hz,
            self._phase,
        )
        self._pending = summed[end - start :]
        return self._drop_lead(summed[: end - start])

    def flush(self) -> Floats:
        """Return the rest, so that the samples last as long as the frames."""
        if self._last is None:
            return np.zeros(0)
        held = self.push(self._last)
        return np.append(held, self._drop_lead(self._pending[: self._lead]))

    def _sample_at(self, frame: int) -> int:
        return math.ceil((frame - _ROUNDING) * self._hop)

    def _drop_lead(self, samples: Floats) -> Floats:
        n_dropped, self._n_early = self._n_early, max(self._n_early - len(samples), 0)
        return samples[n_dropped:]


@cache
def _tables(spec: FrameSpec, n_bins: int) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Return the rows that `Tables` in native.h names, (4 + n_bands, n_bins), and its turns."""
    radians, turns = _fft_plan(n_bins)
    warped = warp_frequency(radians, spec.alpha)
    spread = _aperiodicity_basis(spec, np.abs(radians) / (2 * np.pi) * spec.rate_hz)
    bins = np.vstack([radians, np.cos(warped), np.sin(warped), spread])
    return bins.astype(np.float32), turns.astype(np.float32)


def _fft_plan(n_bins: int) -> tuple[Floats, Floats]:
    """Return each bin's frequency, and the cosines and sines of a fast Fourier transform.

    Samples are a polynomial. Where x ** n_bins is i, their second half is just the imaginary part
    of the first. Each stage splits such an equation into its two square roots, until the values
    at all the roots are left. Those lie between the usual bins and in no order, which does not
    matter to a filter, and spares all shuffling.

    Returns
    -------
    radians : ndarray, shape (n_bins,)
        From -pi to pi.
    turns : ndarray, shape (n_stages, 2, n_bins // 2)
    """
    roots, turns = np.array([np.pi / 2]), []
    while len(roots) < n_bins:
        angles = np.resize(roots / 2, n_bins // 2)
        turns.append([np.cos(angles), np.sin(angles)])
        roots = np.add.outer(roots / 2, [0, np.pi]).ravel()
    return -np.angle(np.exp(1j * roots)), np.array(turns)


def _aperiodicity_basis(spec: FrameSpec, bins_hz: Floats) -> Floats:
    """Return each bin's log share of noise when all bands are 0, then what a dB in each adds."""
    shares = aperiodicity_weights(spec, bins_hz)[:-1]
    shares[0] *= LOWEST_APERIODICITY_DB
    return np.asarray(shares * np.log(10) / 20)


@cache
def _noise(rate_hz: int) -> NDArray[np.float32]:
    """It is WORLD's noise at WORLD's times, so that a stored voice keeps even its hiss."""
    samples = np.empty(_NOISE_SAMPLES, np.float32)
    fill_noise(samples)
    return np.roll(samples, math.ceil(_FIRST_PERIOD_S * rate_hz) - 1)
