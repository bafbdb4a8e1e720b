"""A streaming vocoder: a minimum-phase pulse and a burst of noise for each pitch period.

It reads frames as WORLD does. How they are cut into blocks does not change the samples.
"""

import math
from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np

from ..core.arrays import Floats, Ints, compiled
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
_NOISE_AND_PULSE = np.array([0, 1], np.float32)


class PulseVocoder:
    """A `Vocoder` that lags its frames by one of them and 2 ms."""

    def __init__(self, spec: FrameSpec) -> None:
        self.spec = spec

    def render(self, blocks: Iterable[Frames]) -> Iterator[Floats]:
        stream = PulseStream(self.spec)
        for block in blocks:
            yield stream.push(block)
        yield stream.flush()


class PulseStream:
    """One utterance. Its frames are read ``rate`` times as fast as the frame clock."""

    def __init__(self, spec: FrameSpec, rate: float = 1.0) -> None:
        from scipy import fft

        self._fft = fft
        self._spec, self._hop = spec, round(HOP_S * spec.rate_hz, 9) / rate
        self._size = 2 ** int(np.ceil(np.log2(_MIN_RESPONSE_S * spec.rate_hz)))
        self._lead = round(_LEAD_S * spec.rate_hz)
        n_bins = self._size // 2 + 1
        self._basis = minimum_phase_basis(spec.coefficients, n_bins, spec.alpha)
        self._spread = _aperiodicity_spread(spec, n_bins)
        self._radians = np.linspace(0, np.pi, n_bins, dtype=np.float32)
        self._last: Frames | None = None
        self._n_frames, self._phase = 0, np.zeros(1)
        # What has been added up but may still grow. It starts one lead before the next sample.
        self._pending = np.zeros(self._size)
        self._n_early = self._lead

    def n_complete(self, n_frames: int) -> int:
        """Return how many samples have been given in all, once so many frames are pushed."""
        return max(math.ceil((n_frames - 1) * self._hop) - self._lead, 0)

    def push(self, frames: Frames) -> Floats:
        """Return the samples that these frames complete."""
        if len(frames) > _BATCH_FRAMES:
            starts = range(0, len(frames), _BATCH_FRAMES)
            return np.concatenate([self.push(frames[n : n + _BATCH_FRAMES]) for n in starts])
        if not len(frames):
            return np.zeros(0)
        first = max(self._n_frames - 1, 0)
        self._n_frames += len(frames)
        known = frames if self._last is None else Frames.joined([self._last, frames])
        self._last = known[-1:]
        start, end = (math.ceil(frame * self._hop) for frame in (first, self._n_frames - 1))
        if start == end:
            return np.zeros(0)
        clock = np.array([start / self._hop - first, 1 / self._hop, self._spec.rate_hz])
        found = _pulses(known.f0_hz.astype(np.float64), end - start, clock, self._phase)
        places, periods, delays, at = *found[:3], found[3].astype(np.int64)
        summed = np.zeros(end - start + self._size)
        summed[: self._size] = self._pending
        if len(at):
            responses, offsets = self._responses(known, places, periods, delays, start + at)
            _add_pulses(summed, responses, offsets, at, periods, self._lead)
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
    ) -> tuple[Floats, Floats]:
        """Return each period's sound from one lead before it, (n_pulses, size), and its offset."""
        cepstra, bands, bursts = _excitations(
            frames.cepstra, frames.f0_hz, frames.aperiodicity_db, places, periods, starts, _noise()
        )
        logs, noisy = cepstra @ self._basis, np.exp(bands @ self._spread)
        amplitudes, phases = np.exp(logs[:, : len(self._radians)]), logs[:, len(self._radians) :]
        lags = self._lead + np.multiply.outer(_NOISE_AND_PULSE, delays.astype(np.float32))
        phases = phases - lags[..., None] * self._radians
        spectra = self._fft.rfft(bursts, self._size)
        offsets = _mix(spectra, amplitudes, noisy, np.cos(phases), np.sin(phases), periods)
        return self._fft.irfft(spectra), offsets


@compiled
def _excitations(
    cepstra: Floats,
    f0_hz: Floats,
    aperiodicity_db: Floats,
    places: Floats,
    periods: Floats,
    starts: Ints,
    noise: Floats,
) -> tuple[Floats, Floats, Floats]:
    """Return each pulse's cepstrum, its weights of `_aperiodicity_spread`, and its noise."""
    own = np.empty((len(places), cepstra.shape[1]), np.float32)
    bands = np.zeros((len(places), 1 + aperiodicity_db.shape[1]), np.float32)
    bursts = np.zeros((len(places), int(periods.max()) + 1), np.float32)
    for n, place in enumerate(places):
        before, nearest = min(int(place), len(f0_hz) - 2), int(place + 0.5)
        for d in range(own.shape[1]):
            step = cepstra[before + 1, d] - cepstra[before, d]
            own[n, d] = cepstra[before, d] + (place - before) * step
        if f0_hz[nearest] > 0:
            bands[n, 0] = 1
            for d in range(1, bands.shape[1]):
                bands[n, d] = min(aperiodicity_db[nearest, d - 1], MAX_VOICED_APERIODICITY_DB)
        for i in range(int(np.ceil(periods[n] - 0.5))):
            bursts[n, i] = noise[(starts[n] + i) % len(noise)]
    return own, bands, bursts


@compiled
def _mix(
    spectra: np.ndarray,
    amplitudes: Floats,
    noisy: Floats,
    cos: Floats,
    sin: Floats,
    periods: Floats,
) -> Floats:
    """Filter the noise in ``spectra`` and add the pulses. Return what each has at 0 Hz."""
    offsets = np.empty(len(periods))
    for n, period in enumerate(periods):
        for i in range(spectra.shape[1] - 1, -1, -1):
            pulsed = amplitudes[n, i] * np.sqrt(max(1 - noisy[n, i] ** 2, 0) * period)
            filtered = spectra[n, i] * complex(cos[0, n, i], sin[0, n, i]) * amplitudes[n, i]
            spectra[n, i] = filtered * noisy[n, i] + pulsed * complex(cos[1, n, i], sin[1, n, i])
        offsets[n] = pulsed
    return offsets


@compiled
def _pulses(f0_hz: Floats, n_samples: int, clock: Floats, phase: Floats) -> Floats:
    """Return rows of each pulse's place in frames, period, delay and sample, and move ``phase``.

    ``clock`` has the first sample's place, the frames in a sample, and the sample rate.
    """
    found, count = np.empty((4, n_samples)), 0
    for n in range(n_samples):
        place = min(max(clock[0] + n * clock[1], 0.0), len(f0_hz) - 1.0)
        before = min(int(place), len(f0_hz) - 2)
        first, second, share = f0_hz[before], f0_hz[before + 1], place - before
        hz = first if share < 0.5 else second
        # The pitch does not glide into an unvoiced frame.
        if first * second > 0:
            hz = first + share * (second - first)
        period = clock[2] / (max(hz, _MIN_HZ) if hz > 0 else _UNVOICED_HZ)
        phase[0] += 1 / period
        if phase[0] >= 1:
            phase[0] -= 1
            found[0, count], found[1, count] = place, period
            found[2, count], found[3, count] = 1 - phase[0] * period, n
            count += 1
    return found[:, :count].copy()


@compiled
def _add_pulses(
    summed: Floats, responses: Floats, offsets: Floats, at: Ints, periods: Floats, lead: int
) -> None:
    for n, period in enumerate(periods):
        for step in range(responses.shape[1]):
            summed[at[n] + step] += responses[n, step]
        # A raised cosine of two periods takes out the pulse's offset, and touches no harmonic.
        for step in range(min(int(2 * period) + 1, responses.shape[1] - lead)):
            raised = 1 - np.cos(np.pi * step / period)
            summed[at[n] + lead + step] -= offsets[n] / (2 * period) * raised


@cache
def _aperiodicity_spread(spec: FrameSpec, n_bins: int) -> Floats:
    """Return each bin's log share of noise when all bands are 0, then what a dB in each adds."""
    knots_hz = np.append(BAND_HZ * np.arange(spec.bands + 1), spec.rate_hz / 2)
    bins_hz = np.linspace(0, spec.rate_hz / 2, n_bins)
    shares = np.array([np.interp(bins_hz, knots_hz, row) for row in np.eye(len(knots_hz))[:-1]])
    shares[0] *= _LOWEST_APERIODICITY_DB
    logs: Floats = (shares * np.log(10) / 20).astype(np.float32)
    return logs


@cache
def _noise() -> Floats:
    return np.random.default_rng(0).standard_normal(_NOISE_SAMPLES, np.float32)
