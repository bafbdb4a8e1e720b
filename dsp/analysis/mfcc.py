"""Mel-frequency cepstra (MFCC) and their deltas, for alignment. Tests hold them to librosa's."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.arrays import Floats
from ..filters import pre_emphasise
from ..frames import HOP_S

RATE_HZ = 16000
N_CEPSTRA = 13
_WINDOW_SAMPLES = 240
_FFT_SIZE = 512
_N_BANDS = 26
_PRE_EMPHASIS = 0.97
_BLOCK_FRAMES = 4096
# About 40 dB under speech at -26 dBFS, so that silences resemble each other whatever the room.
_NOISE_FLOOR = 1e-4


def mfcc(samples: Floats, n_cepstra: int = N_CEPSTRA) -> Floats:
    """Return cepstra of 16 kHz speech at about -26 dBFS, shape (n_frames, n_cepstra).

    Frame t describes the stretch from t * HOP_S to (t + 1) * HOP_S, so that a change of
    label before frame t is a boundary at t * HOP_S.
    """
    from scipy.fft import rfft

    hop = round(HOP_S * RATE_HZ)
    n_frames = max(len(samples) // hop, 1)
    emphasised = pre_emphasise(samples, _PRE_EMPHASIS)
    padding = ((_WINDOW_SAMPLES - hop) // 2, _WINDOW_SAMPLES)
    padded = np.pad(emphasised.astype(np.float32), padding, mode="symmetric")
    frames = sliding_window_view(padded, _WINDOW_SAMPLES)[::hop][:n_frames]
    window = np.hamming(_WINDOW_SAMPLES).astype(np.float32)
    filters, cosines = _matrices(n_cepstra)
    blocks = []
    for start in range(0, n_frames, _BLOCK_FRAMES):
        spectra = rfft(frames[start : start + _BLOCK_FRAMES] * window, _FFT_SIZE)
        bands = (spectra.real**2 + spectra.imag**2) @ filters
        blocks.append(np.log(bands + _NOISE_FLOOR) @ cosines)
    return np.concatenate(blocks)


def cepstral_level_db(cepstra: Floats) -> Floats:
    """Return the level that cepstra, (n_frames, 13), imply before pre-emphasis, to a constant."""
    filters, cosines = _matrices(N_CEPSTRA)
    gains = np.abs(1 - _PRE_EMPHASIS * np.exp(-1j * np.linspace(0, np.pi, len(filters)))) ** 2
    bands = np.exp(cepstra @ np.linalg.pinv(cosines))
    return np.asarray(10 * np.log10(bands @ (filters.sum(axis=0) / (gains @ filters))))


def delta(features: Floats, half_width: int) -> Floats:
    """Return the regression slope over ``half_width`` frames each way, shape (n_frames, n_dims)."""
    padded = np.pad(features, ((half_width, half_width), (0, 0)), mode="edge")
    lags = np.arange(-half_width, half_width + 1, dtype=features.dtype)
    return sliding_window_view(padded, len(lags), axis=0) @ (lags / (lags @ lags))


@cache
def _matrices(n_cepstra: int) -> tuple[Floats, Floats]:
    """Return the mel filters, shape (n_bins, n_bands), and the DCT, (n_bands, n_cepstra)."""
    bins_mel = np.log1p(np.fft.rfftfreq(_FFT_SIZE, 1 / RATE_HZ) / 700)
    edges = np.linspace(np.log1p(60 / 700), np.log1p(7600 / 700), _N_BANDS + 2)
    filters = np.maximum(1 - np.abs(bins_mel[:, None] - edges[1:-1]) / (edges[1] - edges[0]), 0)
    angles = np.outer(np.arange(_N_BANDS) + 0.5, np.arange(n_cepstra)) * np.pi / _N_BANDS
    return filters.astype(np.float32), (np.cos(angles) * np.sqrt(2 / _N_BANDS)).astype(np.float32)
