from itertools import pairwise

import numpy as np
import pytest
from scipy.signal import lfilter

from voicewright.dsp.cepstrum import to_mel_cepstra, to_power
from voicewright.dsp.modify.filtering import FrameFilter
from voicewright.dsp.modify.warping import move_formants
from voicewright.dsp.vocoder.parameters import FrameSpec


@pytest.mark.parametrize(("rate_hz", "n_samples"), [(16000, 1), (22050, 5000), (48000, 4800)])
def test_a_steady_filter_is_the_difference_equation_in_blocks_of_any_size(rate_hz, n_samples):
    random = np.random.default_rng(n_samples)
    samples = random.normal(size=n_samples)
    stream = FrameFilter(samples, FrameSpec(rate_hz, 30, 0.0))
    # The cepstrum of 1 / (1 - z / 2).
    cepstra = np.tile([0, *(0.5**n / n for n in range(1, 30))], (stream.n_frames, 1))
    cuts = np.unique([0, *random.integers(stream.n_frames, size=9), stream.n_frames])
    parts = [stream.push(cepstra[start:end]) for start, end in pairwise(cuts)]
    assert np.cumsum(list(map(len, parts))).tolist() == list(map(stream.n_complete, cuts[1:]))
    assert np.concatenate(parts) == pytest.approx(lfilter([1], [1, -0.5], samples), abs=1e-4)


def test_the_spectra_have_the_power_of_their_own_moment():
    samples = np.sin(np.arange(8000)) * np.repeat([0.1, 1], 4000)
    powers = FrameFilter(samples, FrameSpec(16000, 30, 0.42)).power_spectra().mean(axis=1)
    assert powers[[25, 50, 75]] == pytest.approx([0.005, 0.2525, 0.5], rel=0.02)


@pytest.mark.parametrize("spec", [FrameSpec(16000, 60, 0.42), FrameSpec(48000, 80, 0.554)])
def test_planted_formants_move_where_they_are_sent_and_others_stay(spec):
    hz = np.arange(0, spec.rate_hz / 2 + 1, 10)
    power = 0.01 + sum(np.exp(-(((hz - f) / (100 + f / 10)) ** 2)) for f in (500, 1500, 5500))
    cepstra = to_mel_cepstra(np.array([power] * 2), spec.coefficients, spec.alpha)
    wanted = np.array([[400, 1800], [600, 1300]])
    moved = move_formants(cepstra, spec, np.array([[500, 1500]] * 2), wanted)
    for spectrum, own in zip(to_power(moved, len(hz), spec.alpha), wanted, strict=True):
        peaks = [hz[a + spectrum[a:b].argmax()] for a, b in ((0, 90), (90, 300), (300, 790))]
        assert peaks == pytest.approx([*own, 5500], rel=0.02, abs=25)
