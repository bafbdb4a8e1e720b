"""Synthetic vowels, whose pulses and formants are known."""

import numpy as np
from scipy.signal import lfilter

from voicewright.dsp.frames import frame_count, frame_times_s

AH, EE = (700, 1200, 2600), (300, 2200, 3000)
_MARGIN_S = 0.2


def vowel(from_hz, to_hz=None, *, rate_hz=16000, seconds=0.6, formants=AH, noise=1e-4):
    """Return a gliding vowel between pauses, the times of its pulses, and its F0 track."""
    rng, span_s = np.random.default_rng(0), (_MARGIN_S, _MARGIN_S + seconds)
    glide_hz, pulses_s = (from_hz, to_hz or from_hz), [_MARGIN_S]
    while (next_s := pulses_s[-1] + 1 / np.interp(pulses_s[-1], span_s, glide_hz)) < span_s[1]:
        pulses_s.append(next_s)
    samples, taps = np.zeros(round((span_s[1] + _MARGIN_S) * rate_hz)), np.arange(-16, 17)
    for at in np.multiply(pulses_s, rate_hz):
        samples[round(at) + taps] += np.sinc(round(at) + taps - at) * np.hanning(len(taps))
    samples = lfilter([1, -1], np.poly(np.exp(-2 * np.pi * np.array([80, 80]) / rate_hz)), samples)
    for hz in formants:
        pole = np.exp((2j * hz - 100) * np.pi / rate_hz)
        samples = lfilter([1], np.poly([pole, pole.conjugate()]).real, samples)
    samples = 0.5 * samples / np.abs(samples).max() + rng.normal(0, noise, len(samples))
    times_s = frame_times_s(frame_count(len(samples), rate_hz))
    f0_hz = np.interp(times_s, span_s, glide_hz, left=0, right=0)
    return samples, np.array(pulses_s), f0_hz


def pulse_train(periods, heights):
    """Each pulse has died away before the next, so its period and height are as given."""
    times = np.arange(round(sum(periods)) + 3200)[:, None] - (1600 + np.cumsum(periods))
    after = np.maximum(times, 0)
    rings = (
        (1 - np.exp(-after / 3))
        * np.exp(-after / 16)
        * (np.sin(0.25 * after) + np.sin(0.9 * after) / 4)
    )
    return 0.3 * rings @ heights + np.random.default_rng(0).normal(0, 1e-4, len(times))
