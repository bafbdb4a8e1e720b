"""Linear prediction, with filters interpolated from one mark to the next.

The filters are normalised lattices (Gray and Markel, 1975). Each stage is a rotation, so they stay
stable however fast they change, and a residual has the power of its signal whatever the filter.
"""

import numpy as np

from ..core.arrays import Floats, Ints, compiled
from .filters import pre_emphasise

# With the usual 0.98, undoing it turns what the windows of PSOLA leak into rumble.
_PRE_EMPHASIS = 0.9
_WINDOW_PERIODS = 4
_MIN_WINDOW_S, _MAX_WINDOW_S = 0.012, 0.06
_NOISE_FLOOR = 1e-6
# The bandwidth of the Gaussian lag window, as a share of the pitch.
_LAG_WINDOW = 0.45


def reflections_at(samples: Floats, rate_hz: int, marks: Ints) -> Floats:
    """Fit four periods round each of two or more marks, giving shape (n_marks, order)."""
    order = round(rate_hz / 1000) + 4
    periods = marks[1:] - marks[:-1]
    periods = (np.append(periods[0], periods) + np.append(periods, periods[-1])) / 2
    widths = (_WINDOW_PERIODS * periods).clip(_MIN_WINDOW_S * rate_hz, _MAX_WINDOW_S * rate_hz)
    emphasised = pre_emphasise(samples, _PRE_EMPHASIS)
    lags = _autocorrelations(emphasised, marks, (widths // 2).astype(np.int64), order)
    # A lag window keeps the poles of a high voice off its harmonics.
    lag_width = 2 * np.pi * _LAG_WINDOW * _WINDOW_PERIODS / widths
    lags *= np.exp(-0.5 * np.square(np.outer(lag_width, np.arange(order + 1))))
    return _levinson(lags)


def autocorrelations_at(samples: Floats, marks: Ints, width: int, order: int) -> Floats:
    """Return the autocorrelations of ``width`` samples round each mark, (n_marks, order + 1)."""
    return _autocorrelations(samples, marks, np.full(len(marks), width // 2), order)


def noise_reflections_at(samples: Floats, marks: Ints, width: int, order: int) -> Floats:
    """As `reflections_at`, but for a sound with no harmonics that need a lag window."""
    return _levinson(
        autocorrelations_at(pre_emphasise(samples, _PRE_EMPHASIS), marks, width, order)
    )


def lpc_to_reflections(taps: Floats) -> Floats:
    """Turn the taps of stable filters, (n_frames, order + 1), into reflection coefficients."""
    reflections = np.zeros((len(taps), taps.shape[1] - 1))
    for stage in reversed(range(reflections.shape[1])):
        reflections[:, stage] = taps[:, -1]
        taps = ((taps - taps[:, -1:] * taps[:, ::-1]) / (1 - taps[:, -1:] ** 2))[:, :-1]
    return reflections


def lpc_coefficients(lags: Floats) -> Floats:
    """Turn autocorrelations into the taps of A(z), both of shape (n_frames, order + 1)."""
    taps = np.zeros(lags.shape)
    taps[:, 0] = 1
    for stage, reflection in enumerate(_levinson(lags).T, 1):
        taps[:, 1 : stage + 1] += reflection[:, None] * taps[:, stage - 1 :: -1]
    return taps


@compiled
def to_residual(samples: Floats, marks: Ints, reflections: Floats) -> Floats:
    """Inverse-filter ``samples`` from the first mark until the last."""
    residual, memory = np.zeros(len(samples)), np.zeros(reflections.shape[1])
    cosines, previous = np.sqrt(1 - reflections**2), 0.0
    for m in range(len(marks) - 1):
        size, forward = marks[m + 1] - marks[m], residual[marks[m] : marks[m + 1]]
        delayed, backward = np.zeros(size + 1), np.zeros(size + 1)
        for n, sample in enumerate(samples[marks[m] : marks[m + 1]]):
            forward[n] = delayed[n + 1] = sample - _PRE_EMPHASIS * previous
            previous = sample
        # A stage at a time, and with NumPy's unchecked division, the inner loop vectorises.
        for i in range(len(memory)):
            sine, sine_step = reflections[m, i], (reflections[m + 1, i] - reflections[m, i]) / size
            cosine, cosine_step = cosines[m, i], (cosines[m + 1, i] - cosines[m, i]) / size
            delayed[0], memory[i] = memory[i], delayed[size]
            for n in range(size):
                s, c = sine + n * sine_step, cosine + n * cosine_step
                forward[n] = np.divide(forward[n] + s * delayed[n], c)
                backward[n + 1] = s * forward[n] + c * delayed[n]
            delayed, backward = backward, delayed
    return residual


@compiled
def from_residual(residual: Floats, marks: Ints, reflections: Floats) -> Floats:
    """Undo `to_residual`."""
    order = reflections.shape[1]
    # The last stage comes first. Slot 0 of the memory takes what leaves the lattice.
    samples, memory, previous = np.zeros(len(residual)), np.zeros(order + 1), 0.0
    sines = reflections[:, ::-1].copy()
    cosines = np.sqrt(1 - sines**2)
    for m in range(len(marks) - 1):
        size, sine, cosine = max(marks[m + 1] - marks[m], 1), sines[m].copy(), cosines[m].copy()
        sine_step, cosine_step = (sines[m + 1] - sine) / size, (cosines[m + 1] - cosine) / size
        for n in range(marks[m], marks[m + 1]):
            forward = residual[n]
            for i in range(order):
                s, c, delayed = sine[i], cosine[i], memory[i + 1]
                memory[i] = s * forward + c * delayed
                forward = c * forward - s * delayed
            for i in range(order):
                sine[i] += sine_step[i]
                cosine[i] += cosine_step[i]
            memory[order] = forward
            samples[n] = previous = forward + _PRE_EMPHASIS * previous
    return samples


@compiled
def _autocorrelations(samples: Floats, centres: Ints, half_widths: Ints, order: int) -> Floats:
    """Return those of Hamming-weighted frames, shape (n_frames, order + 1)."""
    lags = np.zeros((len(centres), order + 1))
    for m in range(len(centres)):
        half = half_widths[m]
        frame = np.zeros(2 * half + 1 + order)
        phase, turn = -1 + 0j, np.exp(1j * np.pi / half)
        for i in range(2 * half + 1):
            n = centres[m] - half + i
            if 0 <= n < len(samples):
                frame[i] = samples[n] * (0.54 + 0.46 * phase.real)
            phase *= turn
        for lag in range(order + 1):
            later, total = frame[lag:], 0.0
            for i in range(2 * half + 1):
                total += frame[i] * later[i]
            lags[m, lag] = total
    return lags


@compiled
def _levinson(lags: Floats) -> Floats:
    """Return reflection coefficients, signed as in A(z) = 1 + a1/z + ..."""
    order = lags.shape[1] - 1
    reflections = np.zeros((len(lags), order))
    weights, earlier = np.ones(order + 1), np.ones(order + 1)
    for m in range(len(lags)):
        error = lags[m, 0] * (1 + _NOISE_FLOOR) + 1e-20
        for i in range(1, order + 1):
            total = 0.0
            for j in range(i):
                earlier[j] = weights[j]
                total += weights[j] * lags[m, i - j]
            reflections[m, i - 1] = weights[i] = -total / error
            for j in range(1, i):
                weights[j] += weights[i] * earlier[i - j]
            error *= 1 - weights[i] ** 2
    return reflections
