"""Vocal effort as gains over frequency: from polynomial envelopes, or as a plain tilt.

A polynomial is ten Chebyshev coefficients of amplitude, over 0 to 5 kHz.
"""

import numpy as np

from ...core.arrays import Floats

N_TERMS = 10
# Those of a log envelope that give its tilt and broad shape, and not its level.
DETAIL_TERMS = slice(1, 4)
_TOP_HZ = 5000.0
_FLOOR, _SMOOTH_ORDER = 0.003, 5
GRID_HZ = np.linspace(100, _TOP_HZ, 99)
_GRID = GRID_HZ * 2 / _TOP_HZ - 1
# At an effort of 1. Between these points, the gain is straight over octaves.
_TILT_DB = {250: 0.0, 500: 2.0, 1000: 5.5, 2500: 9.0}


def tilt_gains(hz: Floats, effort: float) -> Floats:
    gains_db = np.interp(np.log(np.maximum(hz, 1)), np.log(list(_TILT_DB)), list(_TILT_DB.values()))
    return 10 ** (effort * gains_db / 20)


def envelope_ratios(neutral: Floats, extreme: Floats, hz: Floats) -> Floats:
    """Divide polynomials, shape (n, N_TERMS), at ``hz``, shape (n, m)."""
    values = [
        np.maximum(_evaluate(own, hz), _FLOOR * np.abs(own).max(axis=1, keepdims=True) + 1e-30)
        for own in (extreme, neutral)
    ]
    return np.asarray(values[0] / values[1])


def rescaled_ratios(neutral: Floats, extreme: Floats, share: float, hz: Floats) -> Floats:
    """Move ``share`` of the way from polynomials, shape (n, N_TERMS), at ``hz``, shape (n, m).

    Each envelope is rescaled to run from 1 to 2, so the ratios lie from 0.5 to 2.
    """
    return _rescale(neutral + share * (extreme - neutral), hz) / _rescale(neutral, hz)


def fit_polynomials(envelopes: Floats, *, is_relative: bool) -> Floats:
    """Fit amplitudes on the grid, shape (n, len(GRID_HZ)), giving (n, N_TERMS).

    For ratios, errors must be relative, or the first formant's ripple would swamp the weak bands.
    A polynomial can manage that only for an envelope that is first smoothed.
    """
    if is_relative:
        logs = np.polynomial.chebyshev.chebfit(
            _GRID, np.log(envelopes.T), _SMOOTH_ORDER, w=GRID_HZ**-0.5
        )
        envelopes = np.exp(np.polynomial.chebyshev.chebval(_GRID, logs))
    fits = [
        np.polynomial.chebyshev.chebfit(_GRID, own, N_TERMS - 1, w=1 / own**is_relative)
        for own in envelopes
    ]
    return np.array(fits)


def detail_terms(log_gains: Floats) -> Floats:
    """Fit log gains on the grid, shape (n, len(GRID_HZ)), giving shape (n, 3)."""
    return np.asarray(
        np.polynomial.chebyshev.chebfit(_GRID, log_gains.T, DETAIL_TERMS.stop - 1)[DETAIL_TERMS].T
    )


def detail_gains(polynomials: Floats, hz: Floats) -> Floats:
    return np.exp(_evaluate(polynomials, hz))


def to_powers_of_hz(polynomial: Floats) -> Floats:
    """Return the coefficients of plain powers, the highest first."""
    powers = (
        np.polynomial.Chebyshev(polynomial, (0, _TOP_HZ))
        .convert(kind=np.polynomial.Polynomial)
        .coef
    )
    return np.pad(powers.astype(np.float64), (0, N_TERMS - len(powers)))[::-1]


def from_powers_of_hz(powers: Floats) -> Floats:
    return np.polynomial.chebyshev.chebfit(_GRID, np.polyval(powers, GRID_HZ), N_TERMS - 1)


def _rescale(polynomials: Floats, hz: Floats) -> Floats:
    whole = np.polynomial.chebyshev.chebval(_GRID, polynomials.T)
    low, span = whole.min(axis=1, keepdims=True), np.ptp(whole, axis=1, keepdims=True)
    values = _evaluate(polynomials, hz)
    is_flat = span <= 1e-9 * np.abs(low)
    return np.asarray(1 + ((values - low) / np.where(is_flat, np.inf, span)).clip(0, 1))


def _evaluate(polynomials: Floats, hz: Floats) -> Floats:
    places = hz.clip(GRID_HZ[0], _TOP_HZ) * 2 / _TOP_HZ - 1
    return np.asarray(
        np.polynomial.chebyshev.chebval(places, polynomials.T[..., None], tensor=False)
    )
