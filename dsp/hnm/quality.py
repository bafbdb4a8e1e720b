"""The five measures of voice quality, from frames that lie on the pitch marks."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats
from ..level import local_powers
from ..pitch.marks import period_errors
from .model import Harmonics, Hnm
from .synthesis import harmonic_samples

HAMMARBERG_HZ, PE_HZ = 2000.0, 1000.0
# As in Praat, a larger step from one period to the next is taken for a fault of the marks.
_MAX_PERIOD_FACTOR, _MAX_AMPLITUDE_FACTOR = 1.3, 1.6
_CYCLE_POINTS = 256
# The ratios of a few nasal or hissing frames would be the whole of a plain mean.
_TRIMMED_SHARE = 0.2
# No band counts as further than this under its frame, so that an empty one has a ratio.
_FLOOR = 1e-7


class VoiceQuality(NamedTuple):
    """Ratios, not dB or percent. What cannot be measured is NaN."""

    jitter: float
    shimmer: float
    hnr: float
    hammarberg: float
    pe1000: float


@dataclass(frozen=True)
class Cycles:
    """A value for each harmonic frame, or NaN. ``periods`` reach back to the frame before."""

    seconds: Floats
    periods: Floats
    amplitudes: Floats
    hnr: Floats
    hammarberg: Floats
    pe1000: Floats

    def quality(self, chosen: Bools | bool = True) -> VoiceQuality:
        periods, amplitudes, *ratios = np.where(chosen, list(vars(self).values())[1:], np.nan)
        hnr, hammarberg, pe1000 = ratios
        return VoiceQuality(
            jitter(periods),
            shimmer(amplitudes),
            np.exp(_mean(np.log(hnr))),
            _trimmed_mean(hammarberg),
            _trimmed_mean(pe1000),
        )


def measure_cycles(model: Hnm, *, with_periods: bool = True) -> Cycles:
    """The periods are most of the work, and only jitter needs them."""
    harmonics = model.harmonics
    absent = np.where(harmonics.energies.sum(axis=1) > 0, 0, np.nan)
    peaks, sums = band_peaks(harmonics), band_sums(harmonics)
    values = (
        cycle_periods(harmonics, model.rate_hz) if with_periods else np.nan,
        cycle_amplitudes(harmonics),
        (harmonics.energies.sum(axis=1) + 1e-30) / noise_energies(model),
        peaks[0] / peaks[1],
        sums[1] / sums[0],
    )
    return Cycles(harmonics.at / model.rate_hz, *(own + absent for own in values))


def jitter(periods: Floats) -> float:
    return _local_perturbation(periods, _MAX_PERIOD_FACTOR)


def shimmer(amplitudes: Floats) -> float:
    return _local_perturbation(amplitudes, _MAX_AMPLITUDE_FACTOR)


def cycle_periods(harmonics: Harmonics, rate_hz: int) -> Floats:
    """Marks are whole samples, and only roughly a period apart, so the waveform is asked."""
    marks, voiced = np.rint(harmonics.at).astype(np.int64), harmonics.is_voiced
    errors = period_errors(harmonic_samples(harmonics, rate_hz, marks[-1] + 1), marks)
    return np.append(np.nan, np.where(voiced[1:] & voiced[:-1], np.diff(marks) + errors, np.nan))


def cycle_amplitudes(harmonics: Harmonics) -> Floats:
    """Return each period's amplitude from peak to peak."""
    waves = np.fft.irfft(np.pad(harmonics.values, ((0, 0), (1, 0))), _CYCLE_POINTS)
    return np.where(harmonics.is_voiced, np.ptp(waves, axis=1) * _CYCLE_POINTS / 2, np.nan)


def noise_energies(model: Hnm) -> Floats:
    """Return the mean square of the remainder round each harmonic frame."""
    assert model.remainder is not None
    at = model.harmonics.at
    return local_powers(model.remainder, at, np.maximum(np.gradient(at), 1))


def band_peaks(harmonics: Harmonics) -> Floats:
    """Return the highest energy under 2 kHz, and from there up, shape (2, n_frames)."""
    return _reduce_bands(harmonics, HAMMARBERG_HZ, np.max)


def band_sums(harmonics: Harmonics) -> Floats:
    """Return the energy under 1 kHz, and from there up, shape (2, n_frames)."""
    return _reduce_bands(harmonics, PE_HZ, np.sum)


def _reduce_bands(harmonics: Harmonics, edge_hz: float, reduce: Callable[..., Floats]) -> Floats:
    is_high = harmonics.hz >= edge_hz
    bands = reduce(harmonics.energies * np.array([~is_high, is_high]), axis=2)
    return np.asarray(np.maximum(bands, _FLOOR * bands.sum(axis=0) + 1e-30))


def _local_perturbation(values: Floats, max_factor: float) -> float:
    a, b = values[:-1], values[1:]
    is_pair = (a < b * max_factor) & (b < a * max_factor)
    return _mean(np.abs(a - b)[is_pair]) / _mean(((a + b) / 2)[is_pair])


def _trimmed_mean(values: Floats) -> float:
    known = np.sort(values[np.isfinite(values)])
    n_dropped = int(_TRIMMED_SHARE * len(known))
    return _mean(known[n_dropped : len(known) - n_dropped])


def _mean(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else float("nan")
