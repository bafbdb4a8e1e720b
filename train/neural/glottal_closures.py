"""Where in its period a recording is at each frame, so that a copy's pulses fall on its own."""

import numpy as np
from scipy import ndimage, signal

from ...core.arrays import Floats, find_runs
from ...dsp.vocoder import sourcefilter
from ...dsp.vocoder.parameters import Frames, FrameSpec

_BAND_HZ = (200, 3500)
_WINDOW_PERIODS = 3
_SMOOTHING_FRAMES = 6.0


def interpolate_f0(f0_hz: Floats, usual_hz: float) -> Floats:
    """Join a pitch track, shape (n_frames,), across its unvoiced frames."""
    voiced = np.flatnonzero(f0_hz > 0)
    if not len(voiced):
        return np.full(len(f0_hz), usual_hz)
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
    """Return `sourcefilter.cycles_of` with whole numbers at the closures of the glottis.

    The fundamental follows each wobble of the pitch, and the bursts in the residual say where a
    period starts. The second result is over 0 if the bursts point up.
    """
    hop, voiced = sourcefilter.hop_samples(spec), frames.f0_hz > 0
    rate_hz, f0_hz = sourcefilter.working_rate_hz(spec), interpolate_f0(frames.f0_hz, 100.0)
    cycles = sourcefilter.integrate_f0(f0_hz)
    if not voiced.any():
        return cycles, 0.0
    residual = inverse_filter(samples, frames, spec)
    spectrum, bins_hz = np.fft.fft(residual), np.fft.fftfreq(len(residual), 1 / rate_hz)
    bursts = np.fft.ifft(spectrum * ((bins_hz > _BAND_HZ[0]) & (bins_hz < _BAND_HZ[1])))
    turns = np.interp(np.arange(len(samples)) / hop, np.arange(len(cycles)), cycles)
    carrier = np.exp(-2j * np.pi * turns)
    window = np.hanning(2 * round(_WINDOW_PERIODS * rate_hz / np.median(f0_hz[voiced]) / 2) + 1)
    fundamental, rhythm = (
        signal.oaconvolve(track * carrier, window, mode="same")[::hop]
        for track in (residual, np.abs(bursts) ** 2)
    )
    leads = np.zeros(len(cycles))
    for start, end in find_runs(voiced):
        wobble = np.unwrap(np.angle(fundamental[start:end]))
        gaps = ndimage.gaussian_filter1d(
            rhythm[start:end] * np.exp(-1j * wobble), _SMOOTHING_FRAMES
        )
        leads[start:end] = (wobble + np.unwrap(np.angle(gaps))) / (2 * np.pi)
        # Whole cycles are free, and the fewest keep the pitch before this run plausible.
        leads[start:end] -= np.rint(leads[start] - leads[max(start - 1, 0)] * (start > 0))
        leads[end:] = leads[end - 1]
    places = np.flatnonzero(voiced)
    skew = np.sum(bursts.real[np.repeat(voiced, hop)] ** 3)
    return cycles + np.interp(np.arange(len(cycles)), places, leads[places]), float(skew)
