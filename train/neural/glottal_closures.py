"""Glottal closure instants, as a phase for each frame, so that the vocoder's pulses meet them."""

import numpy as np

from ...core.arrays import Floats, find_runs
from ...dsp.vocoder import sourcefilter
from ...dsp.vocoder.parameters import Frames, FrameSpec

_BAND_HZ = (200, 3500)
_WINDOW_PERIODS = 3
_SMOOTHING_FRAMES = 6.0


def interpolate_f0(f0_hz: Floats, default_hz: float) -> Floats:
    """Interpolate log F0, shape (n_frames,), across its unvoiced frames."""
    voiced = np.flatnonzero(f0_hz > 0)
    if not len(voiced):
        return np.full(len(f0_hz), default_hz)
    return np.exp(np.interp(np.arange(len(f0_hz)), voiced, np.log(f0_hz[voiced])))


def inverse_filter(samples: Floats, frames: Frames, spec: FrameSpec) -> Floats:
    """Filter the envelope out of ``samples``, shape (n_frames * hop,)."""
    hop, (to_amplitudes, to_phases, _) = sourcefilter.hop_samples(spec), sourcefilter.bases(spec)
    inverse = sourcefilter.phasors(-frames.cepstra @ to_amplitudes, -frames.cepstra @ to_phases)
    spectra = sourcefilter.frame_spectra(np.pad(samples, (hop, 0)), hop) * inverse
    start = (sourcefilter.LEAD_HOPS + 1) * hop
    return sourcefilter.overlap_add(spectra, hop)[start : start + len(samples)]


def lock_phase_to_closures(
    samples: Floats, frames: Frames, spec: FrameSpec
) -> tuple[Floats, float]:
    """Return `sourcefilter.integrate_f0` with whole numbers at the closures of the glottis.

    The fundamental follows each change of the pitch, and the bursts in the residual say where a
    period starts. The second result is over 0 if the bursts point up.
    """
    from scipy import ndimage, signal

    hop, voiced = sourcefilter.hop_samples(spec), frames.f0_hz > 0
    rate_hz, f0_hz = sourcefilter.working_rate_hz(spec), interpolate_f0(frames.f0_hz, 100.0)
    cycles = sourcefilter.integrate_f0(f0_hz)
    if not voiced.any():
        return cycles, 0.0
    residual = inverse_filter(samples, frames, spec)
    spectrum, bins_hz = np.fft.fft(residual), np.fft.fftfreq(len(residual), 1 / rate_hz)
    bursts = np.fft.ifft(spectrum * ((bins_hz > _BAND_HZ[0]) & (bins_hz < _BAND_HZ[1])))
    sample_cycles = np.interp(np.arange(len(samples)) / hop, np.arange(len(cycles)), cycles)
    carrier = np.exp(-2j * np.pi * sample_cycles)
    window = np.hanning(2 * round(_WINDOW_PERIODS * rate_hz / np.median(f0_hz[voiced]) / 2) + 1)
    fundamental, energy = (
        signal.oaconvolve(track * carrier, window, mode="same")[::hop]
        for track in (residual, np.abs(bursts) ** 2)
    )
    offsets = np.zeros(len(cycles))
    for start, end in find_runs(voiced):
        phase = np.unwrap(np.angle(fundamental[start:end]))
        lags = ndimage.gaussian_filter1d(energy[start:end] * np.exp(-1j * phase), _SMOOTHING_FRAMES)
        offsets[start:end] = (phase + np.unwrap(np.angle(lags))) / (2 * np.pi)
        # Whole cycles are free, and the fewest keep the pitch before this run plausible.
        offsets[start:end] -= np.rint(offsets[start] - offsets[max(start - 1, 0)] * (start > 0))
        offsets[end:] = offsets[end - 1]
    voiced_at = np.flatnonzero(voiced)
    skew = np.sum(bursts.real[np.repeat(voiced, hop)] ** 3)
    return cycles + np.interp(np.arange(len(cycles)), voiced_at, offsets[voiced_at]), float(skew)
