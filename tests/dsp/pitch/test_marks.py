from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt
from vowels import vowel

from voicewright.dsp.filters import band_pass
from voicewright.dsp.pitch.marks import mark_pitch
from voicewright.dsp.pitch.peaks import best_path, edges_between
from voicewright.dsp.pitch.tracking import ANY_SPEAKER


def test_filtering_equals_scipys_butterworth_run_both_ways():
    noise = np.random.default_rng(0).normal(size=4000)
    expected = sosfiltfilt(butter(4, 200, fs=16000, output="sos"), noise)
    found = band_pass(noise, 16000, 0, 200)
    np.testing.assert_allclose(found[500:-500], expected[500:-500], atol=1e-3)


def test_the_best_path_is_the_heaviest_of_all():
    def weight(path):
        steps = [(table[a, b], at[b] - at[a]) for a, b in pairwise(path)]
        return sum(-np.inf if gap < 3 else value * (gap <= 8) for value, gap in steps)

    rng = np.random.default_rng(0)
    for _ in range(50):
        at, table = np.sort(rng.choice(40, 8, replace=False)), rng.uniform(0, 1, (8, 8))
        edges = edges_between(at, 3, 8)
        path, linked = best_path(at, edges, table[edges], 8)
        every = (path for n in range(9) for path in combinations(range(8), n))
        assert weight(path) == pytest.approx(max(map(weight, every)))
        assert linked[1:].tolist() == (np.diff(at[path]) <= 8).tolist()


@pytest.mark.parametrize("guided", [True, False])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("rate_hz", "hz"), [(8000, 90), (16000, 220), (22050, 150), (48000, 110)])
def test_marks_fall_on_the_planted_pulses(rate_hz, hz, sign, guided):
    samples, pulses_s, f0_hz = vowel(hz, 1.3 * hz, rate_hz=rate_hz)
    marks = mark_pitch(sign * samples, rate_hz, ANY_SPEAKER, f0_hz if guided else None)
    found_s = marks.at[marks.voiced] / rate_hz
    assert marks.polarity == sign
    assert found_s[[0, -1]] == pytest.approx(pulses_s[[0, -1]], abs=0.025)
    assert np.sum(np.abs(found_s - 0.5) < 0.28) == np.sum(np.abs(pulses_s - 0.5) < 0.28)
    assert np.abs(found_s - pulses_s[2:-2, None]).min(axis=1).max() < 3e-4
    pause = marks.at[marks.at < 0.18 * rate_hz]
    np.testing.assert_allclose(np.diff(pause) / rate_hz, 0.005, atol=3e-4)


@pytest.mark.parametrize("n_samples", [1, 2, 3, 79, 500, 9000])
@pytest.mark.parametrize("level", [0, 0.1])
def test_marks_cover_noise_and_silence_whatever_the_track_claims(n_samples, level):
    rng = np.random.default_rng(n_samples)
    samples, n_frames = rng.normal(0, level, n_samples), n_samples // 80 + 1
    for f0_hz in (None, rng.choice([0.0, 60, 200, 600], n_frames)):
        at, voiced, _ = mark_pitch(samples, 16000, ANY_SPEAKER, f0_hz)
        assert (at[0], at[-1]) == (0, n_samples - 1) and (np.diff(at) > 0).all()
        assert f0_hz is not None or voiced.mean() < 0.2
