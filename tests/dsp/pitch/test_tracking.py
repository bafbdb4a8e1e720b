from itertools import pairwise, product

import numpy as np
import pytest
from scipy.ndimage import convolve1d
from support import DATA, needs_real_speech, tone
from vowels import AH, EE, vowel

from voicewright.core.audiofile import read_audio
from voicewright.dsp.pitch import peak_graph, voting
from voicewright.dsp.pitch.tracking import (
    ANY_SPEAKER,
    METHODS,
    PitchRange,
    estimate_f0,
    track_pitch,
)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("formants", [AH, EE])
@pytest.mark.parametrize(("rate_hz", "hz"), [(8000, 70), (16000, 130), (22050, 240), (48000, 400)])
def test_a_known_glide_is_followed(rate_hz, hz, formants, method):
    samples, _, true_hz = vowel(hz, 1.3 * hz, rate_hz=rate_hz, formants=formants, noise=0.003)
    found_hz = estimate_f0(samples, rate_hz, ANY_SPEAKER, method)
    wrong = np.abs(found_hz[46:154] / true_hz[46:154] - 1) > 0.02
    # Alone, the graph may drop a period where its path moves to another peak.
    assert wrong.sum() <= 2 * (method == "graph")
    assert len(found_hz) == len(true_hz) and not found_hz[:35].any() and not found_hz[167:].any()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("n_samples", [1, 2, 110, 441, 20000])
def test_silence_and_noise_have_no_pitch(n_samples, method):
    for samples in (np.zeros(n_samples), np.random.default_rng(0).normal(0, 0.1, n_samples)):
        found_hz = estimate_f0(samples, 22050, ANY_SPEAKER, method)
        assert len(found_hz) == n_samples * 200 // 22050 + 1 and np.mean(found_hz > 0) < 0.03


@pytest.mark.parametrize("hz", [45, 900, 1400])
def test_the_widest_range_reaches_its_ends(hz):
    found_hz = track_pitch(tone(hz), 16000, PitchRange(40, 1500))
    np.testing.assert_allclose(found_hz[20:-20], hz, rtol=0.02)


def test_the_blocks_of_a_long_recording_leave_no_seam():
    times_s = np.arange(61 * 8000) / 8000
    phases = 2 * np.pi * (150 * times_s + 10 * np.sin(2 * times_s))
    samples = sum(np.cos(n * phases) / n for n in range(1, 7))
    expected = 150 + 20 * np.cos(2 * times_s[::40])
    errors = np.abs(track_pitch(samples, 8000, ANY_SPEAKER)[:-1] / expected - 1)
    # The blocks meet at frame 6200. A slip of one frame would be a mean error of 0.0008.
    assert errors[9:-9].max() < 0.01 and errors[6200:].mean() < 2e-4


def test_the_track_for_synthesis_is_a_frame_wider_each_way():
    samples = vowel(150)[0]
    measured = np.flatnonzero(estimate_f0(samples, 16000, ANY_SPEAKER, "combined"))
    widened = np.flatnonzero(track_pitch(samples, 16000, ANY_SPEAKER))
    assert widened.tolist() == list(range(measured[0] - 1, measured[-1] + 2))


def test_the_vote_overrules_an_octave_error_and_a_false_alarm():
    samples, _, true_hz = vowel(200)
    wrong_hz = true_hz.copy()
    wrong_hz[42:100], wrong_hz[5:20] = 100, 300
    tracks_hz = np.column_stack([wrong_hz, true_hz, true_hz])
    found_hz = voting.vote(samples, 16000, tracks_hz, np.array([1, 0.5, 0.5]))
    np.testing.assert_allclose(found_hz[np.r_[:38, 43:157]], true_hz[np.r_[:38, 43:157]])


def test_the_choices_are_the_best_of_all():
    def total(path):
        costs = (
            a != b if 2 in (a, b) else 5 * abs(octaves[t, a] - octaves[t + 1, b])
            for t, (a, b) in enumerate(pairwise(path))
        )
        return sum(merits[t, k] for t, k in enumerate(path) if k < 2) - sum(costs)

    rng = np.random.default_rng(0)
    for _ in range(30):
        octaves, merits = rng.normal(0, 0.2, (5, 2)), rng.normal(0, 1.5, (5, 2))
        best = max(map(total, product(range(3), repeat=5)))
        assert total(voting._viterbi(octaves, merits)) == pytest.approx(best)


@needs_real_speech
def test_real_speech_agrees_with_its_laryngograph():
    pairs = []
    for path in sorted((DATA / "fda-pitch").glob("*.flac")):
        found_hz = estimate_f0(*read_audio(path), ANY_SPEAKER, "combined")[::3]
        pairs += zip(np.loadtxt(path.with_suffix(".f0ref")), found_hz, strict=False)
    true_hz, found_hz = np.transpose(pairs)
    both = true_hz * found_hz > 0
    assert np.mean(np.abs(found_hz[both] / true_hz[both] - 1) > 0.2) <= 0.006
    assert np.mean(found_hz[true_hz > 0] == 0) <= 0.07
    assert np.mean(found_hz[true_hz == 0] > 0) <= 0.04


@pytest.mark.parametrize("ceiling_hz", [300.0, 900.0])
def test_a_sieve_gives_the_mean_rise_of_harmonics_over_the_smoothed_spectrum(ceiling_hz):
    logs = np.random.default_rng(0).normal(size=2049)
    sieves = peak_graph._harmonic_sieves(ceiling_hz)
    window = np.hamming(2 * int(1.25 * len(sieves)) + 1)
    rises = logs - convolve1d(logs, window / window.sum(), mode="mirror")
    harmonics = np.outer(np.arange(len(sieves)), [1, 2, 3, 4, 5]).clip(max=2048)
    found = sieves @ logs[: sieves.shape[1]]
    np.testing.assert_allclose(found, rises[harmonics].mean(axis=1), atol=1e-5)
