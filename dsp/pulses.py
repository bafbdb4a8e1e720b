"""A streaming vocoder: a minimum-phase pulse and a burst of noise for each pitch period.

It reads frames as WORLD does. How they are cut into blocks does not change the samples.
"""

from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np

from ..core.arrays import Floats, Ints
from .cepstrum import minimum_phase_basis
from .frames import HOP_S
from .vocoder import BAND_HZ, MAX_VOICED_APERIODICITY_DB, Frames, FrameSpec

_UNVOICED_HZ, _MIN_HZ = 400.0, 40.0
_MIN_RESPONSE_S = 0.04
# Parting a spectrum into pulse and noise makes each ring a little before it starts.
_LEAD_S = 0.002
_LOWEST_APERIODICITY_DB = -60.0
_NOISE_SAMPLES = 2**17
_BATCH_FRAMES = 64


class PulseVocoder:
    """A `Vocoder` that lags its frames by one of them and 2 ms."""

    def __init__(self, spec: FrameSpec) -> None:
        self.spec = spec

    def render(self, blocks: Iterable[Frames]) -> Iterator[Floats]:
        stream = PulseStream(self.spec)
        for block in blocks:
            for start in range(0, len(block), _BATCH_FRAMES):
                yield stream.push(block[start : start + _BATCH_FRAMES])
        yield stream.flush()


class PulseStream:
    """One utterance. Its frames are read ``rate`` times as fast as the frame clock."""

    def __init__(self, spec: FrameSpec, rate: float = 1.0) -> None:
        self._spec, self._hop = spec, HOP_S * spec.rate_hz / rate
        self._size = 2 ** int(np.ceil(np.log2(_MIN_RESPONSE_S * spec.rate_hz)))
        self._lead = round(_LEAD_S * spec.rate_hz)
        n_bins = self._size // 2 + 1
        self._basis = minimum_phase_basis(spec.coefficients, n_bins, spec.alpha)
        self._spread = _aperiodicity_spread(spec, n_bins)
        self._radians = np.linspace(0, np.pi, n_bins, dtype=np.float32)
        self._last: Frames | None = None
        self._n_frames, self._cycles = 0, 0.0
        # What has been added up but may still grow. It starts one lead before the next sample.
        self._pending = np.zeros(self._size)
        self._n_early = self._lead

    def push(self, frames: Frames) -> Floats:
        """Return the samples that these frames complete."""
        if not len(frames):
            return np.zeros(0)
        first = max(self._n_frames - 1, 0)
        self._n_frames += len(frames)
        known = frames if self._last is None else Frames.joined([self._last, frames])
        self._last = known[-1:]
        start, end = (round(frame * self._hop) for frame in (first, self._n_frames - 1))
        if start == end:
            return np.zeros(0)
        places = (np.arange(start, end) / self._hop - first).clip(0, len(known) - 1)
        hz = _pulse_rate(known.f0_hz, places)
        cycles = np.cumsum(np.append(self._cycles, hz / self._spec.rate_hz))
        self._cycles = float(cycles[-1])
        at = np.flatnonzero(np.diff(np.floor(cycles)))
        periods = self._spec.rate_hz / hz[at]
        delays = 1 - cycles[at + 1] % 1 * periods
        responses = self._responses(known, places[at], periods, delays, start + at)
        slots = at[:, None] + np.arange(self._size)
        summed = np.zeros(end - start + self._size)
        summed += np.bincount(slots.ravel(), responses.ravel(), len(summed))
        summed[: self._size] += self._pending
        self._pending = summed[end - start :]
        return self._on_time(summed[: end - start])

    def flush(self) -> Floats:
        """Return the rest, so that the samples last as long as the frames."""
        if self._last is None:
            return np.zeros(0)
        held = self.push(self._last)
        return np.append(held, self._on_time(self._pending[: self._lead]))

    def _on_time(self, samples: Floats) -> Floats:
        n_dropped, self._n_early = self._n_early, max(self._n_early - len(samples), 0)
        return samples[n_dropped:]

    def _responses(
        self, frames: Frames, places: Floats, periods: Floats, delays: Floats, starts: Ints
    ) -> Floats:
        """Return each period's sound, from one lead before it, shape (n_pulses, size)."""
        from scipy.fft import irfft, rfft

        before = np.minimum(places.astype(np.int64), len(frames) - 2)
        shares, nearest = (places - before)[:, None], np.floor(places + 0.5).astype(np.int64)
        cepstra = (1 - shares) * frames.cepstra[before] + shares * frames.cepstra[before + 1]
        logs, n_bins = cepstra.astype(np.float32) @ self._basis, len(self._radians)
        amplitudes, phases = np.exp(logs[:, :n_bins]), logs[:, n_bins:] - self._lead * self._radians
        bands = np.minimum(frames.aperiodicity_db[nearest], MAX_VOICED_APERIODICITY_DB)
        noisy_db = bands.astype(np.float32) @ self._spread[1:] + self._spread[0]
        noisy_db *= frames.f0_hz[nearest, None] > 0
        noisy = np.exp(np.float32(np.log(10) / 20) * noisy_db)
        periods = periods.astype(np.float32)[:, None]
        pulsed = amplitudes * np.sqrt((1 - noisy**2).clip(0) * periods)
        steps = np.arange(int(2 * periods.max(initial=1)) + 1)[: self._size - self._lead]
        bursts = _noise()[(starts[:, None] + steps) % _NOISE_SAMPLES] * (steps + 0.5 < periods)
        spectra = rfft(bursts, self._size) * _polar(amplitudes * noisy, phases)
        spectra += _polar(pulsed, phases - delays.astype(np.float32)[:, None] * self._radians)
        responses: Floats = irfft(spectra)
        # A raised cosine of two periods takes out the pulse's offset, and touches no harmonic.
        turns = np.minimum(steps.astype(np.float32) / periods, 2) * np.float32(np.pi)
        offsets = pulsed[:, :1] / (2 * periods) * (1 - np.cos(turns))
        responses[:, self._lead : self._lead + len(steps)] -= offsets
        return responses


def _pulse_rate(f0_hz: Floats, places: Floats) -> Floats:
    """Read the pitch at ``places`` between frames. It does not glide into an unvoiced one."""
    before = np.minimum(places.astype(np.int64), len(f0_hz) - 2)
    first, second, shares = f0_hz[before], f0_hz[before + 1], places - before
    hz = np.where(first * second > 0, first + shares * (second - first), 0)
    hz = np.where(hz > 0, hz, np.where(shares < 0.5, first, second))
    return np.where(hz > 0, np.maximum(hz, _MIN_HZ), _UNVOICED_HZ)


def _polar(amplitudes: Floats, phases: Floats) -> np.ndarray:
    """In single precision, this is many times quicker than a complex exponential."""
    values = np.empty(phases.shape, np.complex64)
    values.real, values.imag = amplitudes * np.cos(phases), amplitudes * np.sin(phases)
    return values


@cache
def _aperiodicity_spread(spec: FrameSpec, n_bins: int) -> Floats:
    """Return the dB in each bin when all bands are 0, then each band's share in each bin."""
    knots_hz = np.append(BAND_HZ * np.arange(spec.bands + 1), spec.rate_hz / 2)
    bins_hz = np.linspace(0, spec.rate_hz / 2, n_bins)
    shares = np.array([np.interp(bins_hz, knots_hz, row) for row in np.eye(len(knots_hz))[:-1]])
    shares[0] *= _LOWEST_APERIODICITY_DB
    return shares.astype(np.float32)


@cache
def _noise() -> Floats:
    return np.random.default_rng(0).standard_normal(_NOISE_SAMPLES, np.float32)
