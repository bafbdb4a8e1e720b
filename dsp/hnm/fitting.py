"""Least squares for the harmonics of one frame, with a frequency update that keeps them harmonic.

The window is symmetric, so the even and odd halves of a frame are fitted by cosines and sines
apart, and the normal equations are Toeplitz.
"""

import numpy as np

from ...core.arrays import Floats, Ints, compiled

_WINDOW_POWER, _WINDOW_SPREAD = 2.02, 0.6
_MAX_ITERATIONS, _GOOD_ERROR = 40, 1e-4
_MAX_DRIFT = 0.1
# Real speech never reaches the good error, so a fit also ends when it gains less than this share.
_MIN_PROGRESS = 0.02


@compiled
def fit_harmonics(
    samples: Floats, at: Ints, radians: Floats, counts: Ints
) -> tuple[Floats, np.ndarray, Floats]:
    """Fit ``counts`` harmonics to two periods round each instant, from ``radians`` a sample.

    Return the refined radians, the complex amplitudes, and each error as a share of the energy.
    """
    values = np.zeros((len(at), max(counts.max(), 1)), np.complex128)
    refined, errors = radians.copy(), np.ones(len(at))
    for k in np.flatnonzero(counts):
        period = 2 * np.pi / radians[k]
        steps = np.arange(int(np.ceil(period)))
        even, odd = np.zeros(len(steps)), np.zeros(len(steps))
        for n in steps:
            after = samples[at[k] + n] if at[k] + n < len(samples) else 0.0
            before = samples[at[k] - n] if at[k] >= n else 0.0
            even[n], odd[n] = (after + before) / 2, (after - before) / 2
        fractions = steps / period
        gaussian = np.exp(-((_WINDOW_SPREAD * fractions) ** 2))
        weights = (1 - fractions) ** (2 * _WINDOW_POWER) * gaussian
        weights[0] /= 2
        trial = radians[k]
        for _ in range(_MAX_ITERATIONS):
            found, error, step = _fit(even, odd, weights, trial, counts[k])
            has_gained = error < errors[k] * (1 - _MIN_PROGRESS)
            if error < errors[k]:
                values[k, : counts[k]], refined[k], errors[k] = found, trial, error
            if error < _GOOD_ERROR or not has_gained:
                break
            highest = min(radians[k] * (1 + _MAX_DRIFT), 2 * np.pi / (2 * counts[k] + 1))
            trial = min(max(trial + step, radians[k] * (1 - _MAX_DRIFT)), highest)
    return refined, values, errors


@compiled
def _fit(
    even: Floats, odd: Floats, weights: Floats, radians: float, count: int
) -> tuple[np.ndarray, float, float]:
    """Return the amplitudes, their error, and the step in frequency that should lessen it."""
    size = len(even)
    cos, sin = np.ones((count + 1, size)), np.zeros((count + 1, size))
    for n in range(size):
        cos[1, n], sin[1, n] = np.cos(radians * n), np.sin(radians * n)
    for h in range(2, count + 1):
        for n in range(size):
            cos[h, n] = 2 * cos[1, n] * cos[h - 1, n] - cos[h - 2, n]
            sin[h, n] = 2 * cos[1, n] * sin[h - 1, n] - sin[h - 2, n]
    gram, right = np.empty(2 * count + 1), np.empty(2 * count + 1)
    for h in range(count + 1):
        low = high = real = imaginary = 0.0
        for n in range(size):
            c, s = weights[n] * cos[h, n], weights[n] * sin[h, n]
            low, high = low + c, high + c * cos[count, n] - s * sin[count, n]
            real, imaginary = real + c * even[n], imaginary - s * odd[n]
        gram[h], gram[count + h] = low, high
        # The real parts are even in h and the imaginary ones odd, so one solution holds both.
        right[count + h], right[count - h] = real + imaginary, real - imaginary
    gram[0] *= 1 + 1e-9
    solved = _solve_toeplitz(gram, right)
    reals, imaginaries = solved[count:] + solved[count::-1], solved[count:] - solved[count::-1]
    left, slopes = np.stack((even - solved[count], odd)), np.zeros((2, size))
    for h in range(1, count + 1):
        a, b = reals[h], imaginaries[h]
        for n in range(size):
            left[0, n] -= a * cos[h, n]
            left[1, n] += b * sin[h, n]
            slopes[0, n] -= h * a * sin[h, n]
            slopes[1, n] -= h * b * cos[h, n]
    energy = curvature = 1e-30
    error = gradient = 0.0
    for n in range(size):
        energy += weights[n] * (even[n] ** 2 + odd[n] ** 2)
        error += weights[n] * (left[0, n] ** 2 + left[1, n] ** 2)
        gradient += weights[n] * n * (slopes[0, n] * left[0, n] + slopes[1, n] * left[1, n])
        curvature += weights[n] * n * n * (slopes[0, n] ** 2 + slopes[1, n] ** 2)
    return reals[1:] + 1j * imaginaries[1:], error / energy, gradient / curvature


@compiled
def _solve_toeplitz(row: Floats, right: Floats) -> Floats:
    """Levinson's recursion, as SciPy's cannot be called from a compiled loop."""
    size = len(row)
    # The backward vector grows leftwards, so that every loop runs forwards and vectorises.
    forward, backward, solved = np.zeros(size), np.zeros(size), np.zeros(size)
    flipped = row[::-1].copy()
    forward[0] = backward[-1] = 1 / row[0]
    solved[0] = right[0] / row[0]
    for m in range(1, size):
        lags, back = flipped[size - 1 - m :], backward[size - 1 - m :]
        reflection = reached = 0.0
        for i in range(m):
            reflection += lags[i] * forward[i]
            reached += lags[i] * solved[i]
        scale, error = 1 / (1 - reflection * reflection), right[m] - reached
        for i in range(m + 1):
            a, b = forward[i], back[i]
            forward[i], back[i] = scale * (a - reflection * b), scale * (b - reflection * a)
            solved[i] += error * back[i]
    return solved
