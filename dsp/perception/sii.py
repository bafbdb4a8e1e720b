"""The speech intelligibility index of ANSI S3.5-1997, by critical bands, and its extended form.

The extended index (Rhebergen and Versfeld 2005) is the same formula on short windows, so it
credits the dips in a changing noise.
"""

from functools import cache

import numpy as np

from ...core.arrays import Floats, Ints, compiled

STEP_S = 0.01
# So speech at -24 dBFS is heard at 65 dB SPL.
FULL_SCALE_DB_SPL = 89.0
# fmt: off
_EDGES_HZ = np.array([
    100, 200, 300, 400, 510, 630, 770, 920, 1080, 1270, 1480, 1720, 2000, 2320, 2700, 3150, 3700,
    4400, 5300, 6400, 7700, 9500,
])
CENTRES_HZ = np.array([
    150, 250, 350, 450, 570, 700, 840, 1000, 1170, 1370, 1600, 1850, 2150, 2500, 2900, 3400, 4000,
    4800, 5800, 7000, 8500,
])
_IMPORTANCE = np.array([0.0103, 0.0261, 0.0419, *[0.0577] * 14, 0.0460, 0.0343, 0.0226, 0.0110])
_NORMAL_SPEECH_DB = np.array([
    31.44, 34.75, 34.14, 34.58, 33.17, 30.64, 27.59, 25.01, 23.52, 22.28, 20.15, 18.29, 16.37,
    13.80, 12.21, 11.09, 9.33, 5.84, 3.47, 1.78, -0.14,
])
_INTERNAL_NOISE_DB = np.array([
    1.5, -3.9, -7.2, -8.9, -10.3, -11.4, -12.0, -12.5, -13.2, -14.0, -15.4, -16.9, -18.8, -21.2,
    -23.2, -24.9, -25.9, -24.2, -19.0, -11.7, -6.0,
])
# fmt: on
_WIDTHS_DB = 10 * np.log10(np.diff(_EDGES_HZ))
# From the top of each masking band (rows) to the centre of each masked one.
_OCTAVES = 3.32 * np.log10(CENTRES_HZ / _EDGES_HZ[1:, None])
_WINDOWS_S = np.geomspace(0.035, 0.0094, len(CENTRES_HZ))
_SILENT_POWER, _PER_DB = 1e-20, np.log(10) / 10
_ZERO = np.float32(0)


def sii_from_levels(speech_db: Floats, noise_db: Floats, loss_db: Floats | float = 0.0) -> Floats:
    """Return the index, from 0 to 1, of spectrum levels in dB SPL a hertz, shape (..., 21).

    ``loss_db`` is the listener's hearing loss in each band.
    """
    if speech_db.shape != noise_db.shape:
        speech_db, noise_db = np.broadcast_arrays(speech_db, noise_db)
    a, b = (np.array(x, np.float64).reshape(-1, len(CENTRES_HZ)) for x in (speech_db, noise_db))
    return _indices(a, b, _INTERNAL_NOISE_DB + loss_db).reshape(speech_db.shape[:-1])


@compiled
def _indices(speech_db: Floats, noise_db: Floats, floor_db: Floats) -> Floats:
    indices = np.zeros(len(speech_db))
    for n in range(len(indices)):
        masking = np.exp(_PER_DB * noise_db[n])
        for band in range(len(masking)):
            level = speech_db[n, band]
            masker = max(noise_db[n, band], level - 24)
            slope = -80 + 0.6 * (masker + _WIDTHS_DB[band])
            for above in range(band + 1, len(masking)):
                masking[above] += np.exp(_PER_DB * (masker + slope * _OCTAVES[band, above]))
            disturbance = max(np.log(masking[band]) / _PER_DB, floor_db[band])
            audible = min(max((level - disturbance + 15) / 30, 0.0), 1.0)
            undistorted = min(max(1 - (level - _NORMAL_SPEECH_DB[band] - 10) / 160, 0.0), 1.0)
            indices[n] += _IMPORTANCE[band] * audible * undistorted
    return indices


def sii_from_powers(speech: Floats, noise: Floats) -> Floats:
    """Return the index of mean squares in each band, shape (..., 21), with full scale at 1."""
    offsets_db = FULL_SCALE_DB_SPL - _WIDTHS_DB
    levels_db = (10 * np.log10(x + _SILENT_POWER) + offsets_db for x in (speech, noise))
    return sii_from_levels(*levels_db)


def sii(speech: Floats, noise: Floats, rate_hz: int) -> float:
    """Return the index of two signals' whole spectra."""
    size = max(len(speech), len(noise), rate_hz)
    shares = band_weights(size // 2 + 1, rate_hz)
    spectra = (np.abs(np.fft.rfft(x, size)) ** 2 / len(x) for x in (speech, noise))
    return float(sii_from_powers(*(spectrum @ shares for spectrum in spectra)))


def extended_sii(speech: Floats, noise: Floats, rate_hz: int) -> Floats:
    """Return the index at the end of each step of two signals of one length, shape (n_steps,)."""
    return sii_from_powers(*(BandMeter(rate_hz).push(x) for x in (speech, noise)))


def band_weights(n_bins: int, rate_hz: int) -> Floats:
    """Return what turns a power spectrum into its bands' mean squares, shape (n_bins, 21)."""
    width_hz = rate_hz / 2 / (n_bins - 1)
    below = np.minimum(_EDGES_HZ, rate_hz / 2) / width_hz + 0.5 - np.arange(n_bins)[:, None]
    return np.asarray(np.diff(below.clip(0, 1), axis=1) / (n_bins - 1))


class BandMeter:
    """Measures a signal as it comes, in a window that shortens from band to band."""

    def __init__(self, rate_hz: int) -> None:
        self._step = STEP_S * rate_hz
        self._waves, self._shares = _filter_bank(rate_hz)
        self._kept = np.zeros(self._waves.shape[1], np.float32)
        self._n_samples = self._n_steps = 0

    def push(self, samples: Floats) -> Floats:
        """Return the mean squares at each step that ``samples`` end, shape (n_steps, 21)."""
        known, first = np.concatenate([self._kept, samples], dtype=np.float32), self._n_samples
        self._kept, self._n_samples = known[len(samples) :], first + len(samples)
        ends = np.rint(np.arange(self._n_steps + 1, self._n_samples / self._step + 1) * self._step)
        ends = ends[ends <= self._n_samples].astype(np.int64) - first
        self._n_steps += len(ends)
        return _band_powers(known, ends, self._waves, self._shares)


@compiled
def _band_powers(samples: Floats, starts: Ints, waves: Floats, shares: Floats) -> Floats:
    powers, size = np.zeros((len(starts), len(CENTRES_HZ))), waves.shape[1]
    for n, start in enumerate(starts):
        for row in range(len(waves)):
            band, first = int(shares[row, 0]), int(shares[row, 1])
            wave, window, total = waves[row, first:], samples[start + first : start + size], _ZERO
            for i in range(len(wave)):
                total += wave[i] * window[i]
            powers[n, band] += shares[row, 2] * float(total) ** 2
    return powers


@cache
def _filter_bank(rate_hz: int) -> tuple[Floats, Floats]:
    """Return windowed sinusoids, (n_waves, n_samples), and each one's band, start and share."""
    ages_s = (np.arange(round(_WINDOWS_S[0] * rate_hz))[::-1, None] + 0.5) / rate_hz
    waves, shares = [], []
    for band, window_s in enumerate(_WINDOWS_S):
        low_hz, high_hz = np.minimum(_EDGES_HZ[band : band + 2], rate_hz / 2)
        count = max(int(np.ceil((high_hz - low_hz) * window_s)), 1)
        hz = low_hz + (np.arange(count) + 0.5) * (high_hz - low_hz) / count
        window = np.sin(np.pi * np.minimum(ages_s / window_s, 1)) ** 2
        window /= np.linalg.norm(window)
        waves += [window * wave(2 * np.pi * hz * ages_s) for wave in (np.cos, np.sin)]
        share = (high_hz - low_hz) / count / (rate_hz / 2)
        shares += [(band, np.count_nonzero(ages_s >= window_s), share)] * 2 * count
    return np.ascontiguousarray(np.hstack(waves).T, np.float32), np.array(shares)
