"""Changing the five measures of voice quality, with the energy kept."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, find_runs
from .model import Harmonics, Hnm
from .quality import (
    HAMMARBERG_HZ,
    PE_HZ,
    band_peaks,
    band_sums,
    cycle_amplitudes,
    cycle_periods,
    jitter,
    measure_cycles,
    shimmer,
)

_TREND_PERIODS = 5
_MAX_JITTER, _MAX_SHIMMER = 0.1, 0.3
# Where voicing starts or ends, a period is far from any trend. That must not become a spike.
_MAX_LOG_GAIN = 0.25
_CORRECTIONS = 3
# The bands of the two spectral measures overlap, so each edit undoes some of the other.
_SPECTRAL_ROUNDS = 6
_MAX_STEP = 1000.0


def set_voice_quality(model: Hnm, targets: Mapping[str, float]) -> Hnm:
    """Move the named fields of `Quality` to their targets. The frames lie on the pitch marks."""
    spectral = [name for name in ("pe1000", "hammarberg") if name in targets]
    rounds = _SPECTRAL_ROUNDS if len(spectral) > 1 else 1
    # A new spectrum moves the periods a little, so jitter is set again after it.
    for name in ("jitter", "hnr", *spectral * rounds, *["jitter"] * bool(spectral), "shimmer"):
        if name in targets:
            found = measure_cycles(model, with_periods=name == "jitter").quality()
            factor = targets[name] / max(getattr(found, name), 1e-12)
            if np.isfinite(factor):
                model = _EDITS[name](model, float(np.clip(factor, 1 / _MAX_STEP, _MAX_STEP)))
    return model


def _ratio_gains(first: Floats, second: Floats, factor: float) -> tuple[Floats, Floats]:
    """Return the gains that multiply the ratio of two energies, and keep their sum."""
    gains = (first + second + 1e-30) / (factor * first + second + 1e-30)
    return factor * gains, gains


def _scale_hnr(model: Hnm, factor: float) -> Hnm:
    cycles, harmonics = measure_cycles(model, with_periods=False), model.harmonics
    energies = harmonics.energies.sum(axis=1)
    voiced, noisy = _ratio_gains(np.nansum(energies), np.nansum(energies / cycles.hnr), factor)
    changed = model.scale_noise(np.where(harmonics.is_voiced, np.sqrt(noisy), 1))
    return replace(changed, harmonics=harmonics.scaled(np.sqrt(voiced)))


def _scale_pe1000(model: Hnm, factor: float) -> Hnm:
    low, high = band_sums(model.harmonics)[..., None]
    gains = np.where(model.harmonics.hz >= PE_HZ, *_ratio_gains(high, low, factor))
    return replace(model, harmonics=model.harmonics.reshape_spectrum(np.sqrt(gains)))


def _scale_hammarberg(model: Hnm, factor: float) -> Hnm:
    """Only each band's peak moves, and any neighbour that would overtake it."""
    harmonics, (low, high) = model.harmonics, band_peaks(model.harmonics)[..., None]
    is_low, energies = harmonics.hz < HAMMARBERG_HZ, harmonics.energies + 1e-40
    peaks, gains = np.where(is_low, low, high), np.where(is_low, *_ratio_gains(low, high, factor))
    gains = np.where(energies >= peaks, gains, np.minimum(gains * peaks / energies, 1))
    return replace(model, harmonics=harmonics.reshape_spectrum(np.sqrt(gains)))


def _scale_jitter(model: Hnm, factor: float) -> Hnm:
    """Each period keeps its phases, and only moves."""
    old = model.harmonics
    periods = cycle_periods(old, model.rate_hz)
    perturbation = _perturbation(periods, _MAX_JITTER)

    def move(strength: float) -> Harmonics:
        changes = np.nan_to_num(periods) * np.expm1((strength * perturbation).clip(-0.3, 0.3))
        shifts = np.zeros(len(periods))
        for start, end in find_runs(np.isfinite(periods)):
            shifts[start:end] = np.cumsum(changes[start:end] - changes[start:end].mean())
        return replace(old, at=np.maximum.accumulate(old.at + shifts))

    def measure(strength: float) -> float:
        return jitter(cycle_periods(move(strength), model.rate_hz))

    return replace(model, harmonics=move(_solve_strength(measure, factor)))


def _scale_shimmer(model: Hnm, factor: float) -> Hnm:
    old, amplitudes = model.harmonics, cycle_amplitudes(model.harmonics)
    perturbation = _perturbation(amplitudes, _MAX_SHIMMER)

    def gains(strength: float) -> Floats:
        return np.asarray(np.exp((strength * perturbation).clip(-_MAX_LOG_GAIN, _MAX_LOG_GAIN)))

    strength = _solve_strength(lambda own: shimmer(amplitudes * gains(own)), factor)
    new = old.scaled(gains(strength)[:, None])
    return replace(model, harmonics=new.scaled(np.sqrt(old.energies.sum() / new.energies.sum())))


def _perturbation(values: Floats, limit: float) -> Floats:
    """Return how far each log value lies from its trend, or 0 where it is NaN."""
    perturbation, taps = np.zeros(len(values)), np.ones(_TREND_PERIODS) / _TREND_PERIODS
    for start, end in find_runs(values > 0):
        logs = np.log(values[start:end])
        padded = np.pad(logs, _TREND_PERIODS // 2, "reflect", reflect_type="odd")
        perturbation[start:end] = logs - np.convolve(padded, taps, "valid")
    return perturbation.clip(-limit, limit)


def _solve_strength(measure: Callable[[float], float], factor: float) -> float:
    """The measure includes the trend, so the perturbation must change by more than ``factor``."""
    base, strength = measure(0), factor - 1
    for _ in range(_CORRECTIONS):
        if (reached := (measure(strength) - base) * (factor - 1)) > 0:
            strength *= min(base * (factor - 1) ** 2 / reached, 3)
        strength = min(max(strength, -1), 6)
    return strength


_EDITS = {
    "jitter": _scale_jitter,
    "hnr": _scale_hnr,
    "pe1000": _scale_pe1000,
    "hammarberg": _scale_hammarberg,
    "shimmer": _scale_shimmer,
}
