"""The glottal source, by iterative adaptive inverse filtering (IAIF; Alku 1992), at 16 kHz."""

from typing import NamedTuple

import librosa
import numpy as np

from ...core.arrays import Floats, Ints
from ..filters import band_pass
from ..lpc import lpc_coefficients
from ..perception.auditory import erb_spaced_hz

RATE_HZ = 16000
N_BANDS = 5
PULSE_POINTS, SPECTRUM_BINS = 100, 257
_TRACT_ORDER, _SOURCE_ORDER = 20, 4
_LEAK = 0.99
_WINDOW_PERIODS = 3
_FFT_SIZE, _CHUNK_FRAMES = 4096, 512
_TINY = 1e-20


class GlottalSource(NamedTuple):
    """Every array has a row for each frame.

    Attributes
    ----------
    h1_h2_db
        The first harmonic of the glottal flow over the second.
    naq
        The normalised amplitude quotient. It is low in pressed voice, and high in breathy voice.
    harmonic_db : ndarray, shape (n_frames, N_BANDS)
        Harmonics over the valleys between them, in bands of equal width in ERB.
    pulses : ndarray, shape (n_frames, PULSE_POINTS)
        The flow from one closure to the next, scaled from 0 to 1.
    tract_db, source_db : ndarray, shape (n_frames, SPECTRUM_BINS)
        All-pole spectra, with no gain.
    """

    h1_h2_db: Floats
    naq: Floats
    harmonic_db: Floats
    pulses: Floats
    tract_db: Floats
    source_db: Floats


def analyse_glottal_source(
    samples: Floats, centres: Ints, f0_hz: Floats, floor_hz: float
) -> GlottalSource:
    """Analyse three periods of ``floor_hz`` round each of one or more voiced ``centres``."""
    half = round(_WINDOW_PERIODS / 2 * RATE_HZ / floor_hz)
    padded = np.pad(band_pass(samples, RATE_HZ, floor_hz / 2, RATE_HZ), half + _TRACT_ORDER)
    offsets, f0_hz = np.arange(2 * half + _TRACT_ORDER), np.maximum(f0_hz, floor_hz)
    chunks = [slice(n, n + _CHUNK_FRAMES) for n in range(0, len(centres), _CHUNK_FRAMES)]
    # The glottis shuts faster than it opens, which tells whether the microphone is inverted.
    sample = centres[:: -(-len(centres) // _CHUNK_FRAMES)]
    derivative = _iaif(padded[sample[:, None] + offsets])[0]
    sign = -1.0 if np.sum(derivative * np.abs(derivative)) > 0 else 1.0
    parts = [_measure_source(sign * padded[centres[c, None] + offsets], f0_hz[c]) for c in chunks]
    return GlottalSource(*map(np.concatenate, zip(*parts, strict=True)))


def all_pole_db(frames: Floats, order: int) -> Floats:
    """Return the envelopes of ``frames``, shape (n_frames, SPECTRUM_BINS), with no gain."""
    return -_spectra_db(_fit_lpc(frames, order))


def _measure_source(frames: Floats, f0_hz: Floats) -> GlottalSource:
    derivative, tract = _iaif(frames)
    flow, periods, rows = _integrate(derivative), RATE_HZ / f0_hz, np.arange(len(frames))[:, None]
    # The closure that ends the middle period is the steepest fall in the period after the centre.
    after = np.arange(flow.shape[1]) - flow.shape[1] // 2
    ends = np.where((after >= 0) & (after < periods[:, None]), derivative, np.inf).argmin(axis=1)
    places = ends[:, None] + periods[:, None] * np.linspace(-1, 0, PULSE_POINTS)
    pulses = flow[rows, np.rint(places).astype(np.int64)]
    amplitudes = np.ptp(pulses, axis=1) + _TINY
    flow = flow - flow.mean(axis=1, keepdims=True)
    levels_db = _spectra_db(flow * np.hanning(flow.shape[1]), _FFT_SIZE)
    hz = f0_hz[:, None] * np.arange(1, RATE_HZ / 2 / f0_hz.min())
    peaks_db, valleys_db = (
        levels_db[rows, np.rint(at * _FFT_SIZE / RATE_HZ).astype(np.int64).clip(0, _FFT_SIZE // 2)]
        for at in (hz, hz + f0_hz[:, None] / 2)
    )
    bands = np.digitize(hz, erb_spaced_hz(0, RATE_HZ / 2, N_BANDS + 1)[1:])
    bands[:, 0] = 0
    members = bands[..., None] == np.arange(N_BANDS)
    return GlottalSource(
        peaks_db[:, 0] - peaks_db[:, 1],
        amplitudes / (np.abs(derivative[rows[:, 0], ends]) * periods + _TINY),
        np.einsum("fh,fhb->fb", peaks_db - valleys_db, members) / members.sum(axis=1).clip(1),
        (pulses - pulses.min(axis=1, keepdims=True)) / amplitudes[:, None],
        -_spectra_db(tract),
        all_pole_db(flow, _TRACT_ORDER // 2),
    )


def _iaif(frames: Floats) -> tuple[Floats, Floats]:
    """Return the flow's derivative, less each frame's first samples, and the tract's filter."""
    tract = _fit_lpc(_inverse_filter(frames, _fit_lpc(frames, 1)), _TRACT_ORDER)
    source = _fit_lpc(_integrate(_inverse_filter(frames, tract)), _SOURCE_ORDER)
    tract = _fit_lpc(_integrate(_inverse_filter(frames, source)), _TRACT_ORDER)
    return _inverse_filter(frames, tract), tract


def _fit_lpc(frames: Floats, order: int) -> Floats:
    lags = librosa.autocorrelate(frames * np.hanning(frames.shape[1]), max_size=order + 1)
    return lpc_coefficients(np.ascontiguousarray(lags))


def _inverse_filter(frames: Floats, taps: Floats) -> Floats:
    windows = librosa.util.frame(frames, frame_length=taps.shape[1], hop_length=1)
    filtered: Floats = np.einsum("ftn,ft->fn", windows, taps[:, ::-1])
    return filtered[:, _TRACT_ORDER + 1 - taps.shape[1] :]


def _integrate(frames: Floats) -> Floats:
    from scipy.signal import lfilter

    return np.asarray(lfilter([1], [1, -_LEAK], frames))


def _spectra_db(frames: Floats, size: int = 2 * SPECTRUM_BINS - 2) -> Floats:
    return librosa.amplitude_to_db(np.abs(np.fft.rfft(frames, size)), amin=_TINY, top_db=None)
