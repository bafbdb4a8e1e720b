"""A source-filter synthesiser: pulses and noise, each through its own filter in every frame.

Both filters begin as the minimum-phase envelope of the frame's mel-cepstrum. The frame's filter
gains then give the log gain of the pulses, their phase, and the log gain of the noise, each at
`KNOTS` frequencies that are evenly spaced on the cepstrum's scale.

Speaking runs in C. Training needs the spectra for their gradients, and takes its steps from here.
"""

import math
from functools import cache, lru_cache

import numpy as np

from ...core.arrays import Floats
from .. import _native
from ..cepstrum import minimum_phase_basis, warp_frequency, warped_radians
from ..frames import HOP_S
from .bins import plan_bins
from .parameters import FrameSpec

KNOTS = 32
# A frame's response lasts this many hops, and starts so many before its window does.
RESPONSE_HOPS, LEAD_HOPS = 8, 1


def hop_samples(spec: FrameSpec) -> int:
    return round(HOP_S * spec.rate_hz)


def working_rate_hz(spec: FrameSpec) -> int:
    """Return the rate to train at: the nearest with whole samples in a hop. 22,050 Hz has none."""
    return round(hop_samples(spec) / HOP_S)


@cache
def bases(spec: FrameSpec) -> tuple[Floats, Floats, Floats]:
    """Return what takes cepstra to log amplitudes, cepstra to phases, and knots to bins."""
    n_bins = RESPONSE_HOPS * hop_samples(spec) // 2 + 1
    amplitudes, phases = np.hsplit(minimum_phase_basis(spec.coefficients, n_bins, spec.alpha), 2)
    places = warped_radians(n_bins, spec.alpha) / np.pi * (KNOTS - 1)
    spread = np.maximum(1 - np.abs(places - np.arange(KNOTS)[:, None]), 0)
    return amplitudes.copy(), phases.copy(), spread.astype(np.float32)


def knot_map(old: FrameSpec, new: FrameSpec) -> Floats:
    """Return the matrix that takes one spec's filter gains to the other's: (KNOTS, KNOTS)."""
    warped = np.linspace(0, np.pi, KNOTS)
    radians = warp_frequency(warped, -new.alpha) * new.rate_hz
    places = warp_frequency(np.minimum(radians / old.rate_hz, np.pi), old.alpha)
    return np.array([np.interp(places, warped, row) for row in np.eye(KNOTS)])


def integrate_f0(f0_hz: Floats) -> Floats:
    """Return the periods that have passed at each frame of a continuous F0 track."""
    steps = (f0_hz[1:] + f0_hz[:-1]).astype(np.float64) / 2 * HOP_S
    return np.concatenate([[0.0], np.cumsum(steps)])


def pulse_train(cycles: Floats, hop: float) -> Floats:
    """Return pulses of unit power density from the first frame to the last, one each cycle."""
    pulses = np.empty(math.ceil((len(cycles) - 1) * hop), np.float32)
    _native.fill_pulse_train(cycles, pulses, hop)
    return pulses


def frame_spectra(source: Floats, hop: int) -> np.ndarray:
    """Cut (n_frames + 1) * hop samples into windows that sum to one: (n_frames, n_bins)."""
    rows, window = source.reshape(-1, hop), np.sin(np.arange(hop) / hop * np.pi / 2) ** 2
    padded = np.zeros((len(rows) - 1, RESPONSE_HOPS, hop), np.float32)
    padded[:, LEAD_HOPS], padded[:, LEAD_HOPS + 1] = rows[:-1] * window, rows[1:] * (1 - window)
    return np.fft.rfft(padded.reshape(len(padded), -1))


def overlap_add(spectra: np.ndarray, hop: int) -> Floats:
    """Undo `frame_spectra`. The samples start LEAD_HOPS + 1 hops before the first frame."""
    responses = np.fft.irfft(spectra).reshape(len(spectra), RESPONSE_HOPS, hop)
    summed = np.zeros((len(spectra) + RESPONSE_HOPS - 1, hop), np.float32)
    for n in range(RESPONSE_HOPS):
        summed[n : n + len(spectra)] += responses[:, n]
    return summed.ravel()


def phasors(log_gains: Floats, radians: Floats) -> np.ndarray:
    """NumPy's complex exponential is ten times slower than this."""
    gains, result = np.exp(log_gains), np.empty(radians.shape, np.complex64)
    result.real, result.imag = gains * np.cos(radians), gains * np.sin(radians)
    return result


def frequency_responses(
    cepstra: Floats, filter_gains: Floats, spec: FrameSpec
) -> tuple[np.ndarray, np.ndarray]:
    """Return the filters of the pulses and of the noise, each of shape (n_frames, n_bins)."""
    to_amplitudes, to_phases, spread = bases(spec)
    amplitudes, phases = cepstra @ to_amplitudes, cepstra @ to_phases
    gains, turns, noise_gains = (filter_gains[:, n] @ spread for n in range(3))
    return phasors(amplitudes + gains, phases + turns), phasors(amplitudes + noise_gains, phases)


def synthesise_waveform(
    f0_hz: Floats, cepstra: Floats, filter_gains: Floats, spec: FrameSpec
) -> Floats:
    """Return samples at the spec's rate.

    Parameters
    ----------
    f0_hz : ndarray, shape (n_frames,)
        Continuous.
    cepstra : ndarray, shape (n_frames, n_coefficients)
    filter_gains : ndarray, shape (n_frames, 3, KNOTS)
    """
    hop = round(HOP_S * spec.rate_hz, 9)
    bins = plan_bins(RESPONSE_HOPS * hop, spec.alpha)
    # Both sources start one hop before the first frame.
    pulses = pulse_train(integrate_f0(np.concatenate([f0_hz[:1], f0_hz, f0_hz[-1:]])), hop)
    noise = _noise(1 << len(pulses).bit_length())[: len(pulses)]
    summed = np.zeros(len(pulses) + bins.n_samples, np.float32)
    places = np.abs(warp_frequency(bins.radians, spec.alpha)) / np.pi * (KNOTS - 1)
    # The FFT is longer than a response, and half of what is to spare goes before it.
    lead = round(LEAD_HOPS * hop + (bins.n_samples - RESPONSE_HOPS * hop) / 2)
    _native.filter_excitation(
        *bins, places, cepstra, filter_gains, pulses, noise, summed, hop, lead
    )
    return summed[lead + round(hop) :][: round(len(f0_hz) * hop)]


@lru_cache(maxsize=4)
def _noise(n_samples: int) -> Floats:
    """A longer stretch begins with the shorter one."""
    return np.random.default_rng(0).standard_normal(n_samples, np.float32)
