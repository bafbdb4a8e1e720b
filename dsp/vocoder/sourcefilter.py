"""A source-filter synthesiser: pulses and noise, each through its own filter in every frame.

Both filters begin as the minimum-phase envelope of the frame's mel-cepstrum. The frame's filter
gains then give the log gain of the pulses, their phase, and the log gain of the noise, each at
`KNOTS` frequencies that are evenly spaced on the cepstrum's scale.
"""

from functools import cache

import numpy as np

from ...core.arrays import Floats
from ...core.audiofile import Audio
from ..cepstrum import minimum_phase_basis, warp_frequency, warped_radians
from ..frames import HOP_S
from .parameters import FrameSpec

KNOTS = 32
# A frame's response lasts this many hops, and starts so many before its window does.
RESPONSE_HOPS, LEAD_HOPS = 8, 1
# So many frames' spectra stay in the cache.
_BLOCK_FRAMES = 96


def hop_samples(spec: FrameSpec) -> int:
    return round(HOP_S * spec.rate_hz)


def working_rate_hz(spec: FrameSpec) -> int:
    """Return the nearest rate with whole samples in a hop. 22,050 Hz has none."""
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


def pulse_train(cycles: Floats, hop: int) -> Floats:
    """Return pulses of unit power density from the first frame to the last, one each cycle."""
    steps = np.maximum(np.diff(cycles), 0.1)[:, None] / hop
    # In single precision, only a phase within half a cycle of zero is exact enough.
    turns = cycles[:-1, None] + steps * np.arange(hop)
    halves = (np.pi * (turns - np.rint(turns))).astype(np.float32)
    halves[np.abs(halves) < 1e-6] = 1e-6
    room = (0.5 / steps - 0.5).astype(np.float32)
    whole = np.floor(room)
    harmonics = np.sin((2 * whole + 1) * halves) / np.sin(halves) - 1
    # The top harmonic fades in as the pitch falls, or it would click.
    harmonics += 2 * (room - whole) ** 2 * np.cos(2 * (whole + 1) * halves)
    pulses: Floats = harmonics * np.sqrt(steps).astype(np.float32)
    return pulses.ravel()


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


def filter_excitation(
    pulses: Floats, noise: Floats, cepstra: Floats, filter_gains: Floats, spec: FrameSpec
) -> Floats:
    """Return the sound of frames, as `overlap_add` places it.

    Parameters
    ----------
    pulses, noise : ndarray, shape ((n_frames + 1) * hop,)
        From one hop before the first frame.
    cepstra : ndarray, shape (n_frames, n_coefficients)
    filter_gains : ndarray, shape (n_frames, 3, KNOTS)
    """
    hop, (of_pulses, of_noise) = hop_samples(spec), frequency_responses(cepstra, filter_gains, spec)
    spectra = frame_spectra(pulses, hop) * of_pulses
    spectra += frame_spectra(noise, hop) * of_noise
    return overlap_add(spectra, hop)


def synthesise_waveform(
    f0_hz: Floats, cepstra: Floats, filter_gains: Floats, spec: FrameSpec
) -> Floats:
    """Return samples at the spec's rate, from continuous F0 and what `filter_excitation` takes."""
    hop, n_frames = hop_samples(spec), len(f0_hz)
    cycles = integrate_f0(np.pad(f0_hz, 1, mode="edge"))
    noise = np.random.default_rng(0).standard_normal((n_frames + 1) * hop, np.float32)
    cepstra, filter_gains = cepstra.astype(np.float32), filter_gains.astype(np.float32)
    summed = np.zeros((n_frames + RESPONSE_HOPS - 1) * hop, np.float32)
    for start in range(0, n_frames, _BLOCK_FRAMES):
        end = min(start + _BLOCK_FRAMES, n_frames)
        sources = pulse_train(cycles[start : end + 2], hop), noise[start * hop : (end + 1) * hop]
        block = filter_excitation(*sources, cepstra[start:end], filter_gains[start:end], spec)
        summed[start * hop : start * hop + len(block)] += block
    samples = summed[(LEAD_HOPS + 1) * hop :][: n_frames * hop]
    return Audio(samples, working_rate_hz(spec)).resample(spec.rate_hz).samples
