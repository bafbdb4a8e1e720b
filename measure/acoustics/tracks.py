"""What is measured along a whole recording, before it is cut into sentences, words or phones."""

from dataclasses import dataclass

import librosa
import numpy as np

from ...core.arrays import Bools, Floats
from ...dsp.analysis.glottal import N_BANDS, RATE_HZ, all_pole_db, analyse_glottal_source
from ...dsp.frames import HOP_S
from ...dsp.hnm.analysis import analyse_hnm, pitch_instants
from ...dsp.hnm.quality import Cycles, measure_cycles
from ...dsp.perception.auditory import band_energies
from ...dsp.pitch.tracking import PitchRange, estimate_f0

STEP_S = 0.01
SOURCE_NAMES = ("h1_h2_db", "naq", *(f"harmonic_{n + 1}_db" for n in range(N_BANDS)))
_FIRST_RANGE = PitchRange(50.0, 500.0)
_MIN_FLOOR_HZ = 40.0
_SOURCE_HOPS = 4
_LOUDNESS_BANDS, _LOUDNESS_EXPONENT, _QUIET_SHARE = 32, 0.23, 0.15
_SPECTRUM_SAMPLES, _SPECTRUM_ORDER = 512, 20


@dataclass(frozen=True)
class Tracks:
    """At 16 kHz.

    Attributes
    ----------
    f0_hz
        On the frame clock; 0 is unvoiced.
    is_quiet
        For each `STEP_S`.
    source_s, source : ndarray, shapes (n_voiced,) and (n_voiced, len(SOURCE_NAMES))
    curves
        The mean of each kind of spectrum, in dB, and of the glottal pulse.
    """

    f0_hz: Floats
    is_quiet: Bools
    source_s: Floats
    source: Floats
    curves: dict[str, Floats]
    cycles: Cycles


def extract_tracks(samples: Floats) -> Tracks:
    from scipy.ndimage import median_filter

    f0_hz, floor_hz = _pitch(samples)
    is_quiet = _quiet_steps(samples)
    frames = np.arange(0, len(f0_hz), _SOURCE_HOPS)
    centres = np.minimum(frames * round(HOP_S * RATE_HZ), len(samples) - 1)
    is_voiced = f0_hz[frames] > 0
    is_loud = ~is_quiet[np.minimum(centres // round(STEP_S * RATE_HZ), len(is_quiet) - 1)]
    curves, values = dict[str, Floats](), np.zeros((0, len(SOURCE_NAMES)))
    size, hop = _SPECTRUM_SAMPLES, round(_SOURCE_HOPS * HOP_S * RATE_HZ)
    windows = librosa.util.frame(np.pad(samples, size // 2), frame_length=size, hop_length=hop).T
    spectra = librosa.stft(samples, n_fft=size, hop_length=hop, window=np.hanning).T
    spectra_db = librosa.amplitude_to_db(np.abs(spectra), ref=size / 4, amin=1e-9, top_db=None)
    for name, chosen in (("voiced", is_voiced), ("unvoiced", ~is_voiced & is_loud)):
        if chosen.any():
            fft_db = spectra_db[chosen].mean(axis=0)
            lpc_db = all_pole_db(windows[chosen], _SPECTRUM_ORDER).mean(axis=0) + fft_db.mean()
            curves |= {f"{name} FFT": fft_db, f"{name} LPC": lpc_db}
    if is_voiced.any():
        voiced_hz = f0_hz[frames[is_voiced]]
        found = analyse_glottal_source(samples, centres[is_voiced], voiced_hz, floor_hz)
        values = np.column_stack([found.h1_h2_db, found.naq, found.harmonic_db])
        values = median_filter(values, (3, 1))
        named = {"tract": found.tract_db, "source": found.source_db, "pulse": found.pulses}
        curves |= {name: rows.mean(axis=0) for name, rows in named.items()}
    cycles = measure_cycles(analyse_hnm(samples, RATE_HZ, pitch_instants(samples, RATE_HZ, f0_hz)))
    return Tracks(f0_hz, is_quiet, frames[is_voiced] * HOP_S, values, curves, cycles)


def _pitch(samples: Floats) -> tuple[Floats, float]:
    """The second pass searches only round the median of the first."""
    first_hz = estimate_f0(samples, RATE_HZ, _FIRST_RANGE, "praat")
    if not first_hz.any():
        return first_hz, _FIRST_RANGE.floor_hz
    median_hz = float(np.median(first_hz[first_hz > 0]))
    limits = PitchRange(max(median_hz**1.2 / 5, _MIN_FLOOR_HZ), 2.2 * median_hz)
    return estimate_f0(samples, RATE_HZ, limits, "combined"), limits.floor_hz


def _quiet_steps(samples: Floats) -> Bools:
    """Loudness sums the ear's bands with the exponent of ITU-R BS.1387."""
    energies = band_energies(samples, RATE_HZ, _LOUDNESS_BANDS, round(STEP_S * RATE_HZ))
    loudness = (energies**_LOUDNESS_EXPONENT).sum(axis=1)
    # The room's own noise is no speech, unless there is nothing much louder.
    floor = min(loudness.min(), loudness.max() / 2)
    return np.asarray(loudness - floor <= _QUIET_SHARE * (loudness.max() - floor) + 1e-6)
