import subprocess
import sys

import numpy as np
import parselmouth
import pytest
from scipy.linalg import solve_toeplitz
from support import spoken
from vowels import AH, EE, vowel

from voicewright.dsp import lpc
from voicewright.dsp.analysis.mfcc import mfcc
from voicewright.dsp.level import active_level_db
from voicewright.dsp.modify import contours
from voicewright.dsp.modify.concatenation import Piece, concatenate
from voicewright.dsp.modify.psola import resynthesise
from voicewright.dsp.pitch.marks import mark_pitch
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, track_pitch

NO_JOINS = np.zeros(0, int)


def piece(samples, rate_hz=16000, **changes):
    f0_hz = track_pitch(samples, rate_hz, ANY_SPEAKER)
    at, voiced, _ = mark_pitch(samples, rate_hz, ANY_SPEAKER, f0_hz)
    return Piece(samples, at, voiced, 0, len(samples))._replace(**changes)


def praat_hz(samples, rate_hz=16000):
    pitch = parselmouth.Sound(samples, rate_hz).to_pitch_ac(0.005, 50, pitch_ceiling=600)
    return pitch.selected_array["frequency"]


def snr_db(clean, copy):
    return 10 * np.log10(np.sum(clean**2) / (np.sum((clean - copy) ** 2) + 1e-30))


def two_vowels(first_hz, second_hz, second_formants):
    first, second = vowel(first_hz)[0], vowel(second_hz, formants=second_formants)[0]
    return [piece(first, end=8000, tail_span_s=0.04), piece(second, start=8000, head_span_s=0.04)]


def test_the_lattice_is_the_filter_that_solves_the_normal_equations():
    noise = np.convolve(np.random.default_rng(0).normal(size=400), [1, 0.9, 0.5])
    lags = np.correlate(noise, noise, "full")[len(noise) - 1 :][:7]
    reflections = lpc._levinson(lags[None]).repeat(2, axis=0)
    response = lpc.to_residual(0.9 ** np.arange(7), np.array([0, 7]), reflections)
    expected = [1, *solve_toeplitz(lags[:-1], -lags[1:])]
    np.testing.assert_allclose(response / response[0], expected, atol=1e-4)


def test_filters_are_stable_on_any_signal_and_however_they_change():
    rng, marks = np.random.default_rng(0), np.arange(0, 4001, 80)
    for samples in (np.zeros(4000), np.ones(4000), np.sin(np.arange(4000) / 9), vowel(400)[0]):
        assert np.abs(lpc.reflections_at(samples, 16000, marks)).max() < 1
    residual, wild = rng.normal(size=4000), rng.uniform(-0.999, 0.999, (len(marks), 20))
    samples = lpc.from_residual(residual, marks, wild)
    assert np.linalg.norm(samples[1:] - 0.9 * samples[:-1]) <= np.linalg.norm(residual)


@pytest.mark.parametrize("rate_hz", [8000, 16000, 44100])
def test_unmodified_speech_comes_back(rate_hz):
    samples = spoken()[0][0].resample(rate_hz).samples
    whole = piece(samples, rate_hz)
    middle = len(samples) // 2
    halves = [whole._replace(end=middle), whole._replace(start=middle, continues=True)]
    for pieces in ([whole], [half._replace(head_span_s=0.04) for half in halves]):
        assert snr_db(samples, concatenate(pieces, rate_hz).samples) > 60
        copy = resynthesise(pieces, rate_hz, smooths_joins=True, contour=contours.remove_f0_jumps)
        assert snr_db(samples, copy.samples) > 60


@pytest.mark.parametrize("stretch", [0.5, 1, 1.3, 2])
@pytest.mark.parametrize("pitch_factor", [0.5, 0.9, 1, 2])
@pytest.mark.parametrize("hz", [120, 210])
def test_factors_reach_their_pitch_and_duration(hz, pitch_factor, stretch):
    samples = vowel(hz)[0]
    changed = resynthesise([piece(samples, stretch=stretch, pitch_factor=pitch_factor)], 16000)
    f0_hz = praat_hz(changed.samples)
    assert np.median(f0_hz[f0_hz > 0]) == pytest.approx(hz * pitch_factor, rel=0.03)
    assert len(changed.samples) == pytest.approx(stretch * len(samples), rel=0.03)
    loud_s = np.flatnonzero(np.abs(changed.samples) > 0.1)[[0, -1]] / 16000
    assert loud_s == pytest.approx([0.2 * stretch, 0.8 * stretch], abs=0.03 * stretch)
    level_db = active_level_db(samples, 16000)
    assert active_level_db(changed.samples, 16000) == pytest.approx(level_db, abs=4)


@pytest.mark.parametrize("stretch", [0.5, 1.5, 2, 4])
def test_stretched_noise_keeps_its_level_and_gains_no_pitch(stretch):
    noise = np.convolve(np.random.default_rng(0).normal(0, 0.05, 16000), [1, -0.7])
    changed = resynthesise([piece(noise, stretch=stretch)], 16000).samples
    lags = np.fft.irfft(np.abs(np.fft.rfft(changed)) ** 2)
    assert np.abs(lags[30:400]).max() < 0.1 * lags[0]
    assert changed.std() == pytest.approx(noise.std(), rel=0.1)


def test_a_plain_join_keeps_the_period_and_applies_the_gain():
    steady = piece(vowel(100, noise=0)[0])
    pieces = [steady._replace(end=6430), steady._replace(start=9570, gain=0.5)]
    samples, edges = concatenate(pieces, 16000)
    assert edges[1] == pytest.approx(6400, abs=3) and edges[2] == len(samples)
    gains = np.interp(np.arange(5000, 8000), [edges[1] - 160, edges[1]], [0, 1])
    expected = steady.samples[5000:8000] * (1 - 0.5 * np.sin(np.pi / 2 * gains) ** 2)
    assert snr_db(expected, samples[5000:8000]) > 60


def test_smoothing_lowers_the_cepstral_step_at_a_join():
    def step(smooths_joins):
        joined = resynthesise(two_vowels(200, 200, EE), 16000, smooths_joins=smooths_joins)
        cepstra = mfcc(joined.samples)[joined.edges[1] // 80 + np.arange(-12, 12), 1:]
        return np.linalg.norm(cepstra[3:] - cepstra[:-3], axis=1).max()

    assert step(True) < 0.6 * step(False)


def test_a_jump_in_pitch_is_bent_away_and_the_rest_is_kept():
    pieces = two_vowels(160, 200, AH)
    bent = resynthesise(pieces, 16000, contour=contours.remove_f0_jumps).samples
    f0_hz = praat_hz(bent)[50:140]
    assert np.abs(np.diff(np.log(f0_hz))).max() < 0.03
    assert f0_hz[[0, -1]] == pytest.approx([160, 200], rel=0.005)
    assert snr_db(pieces[0].samples[:6000], bent[:6000]) > 60


def test_smoothing_keeps_slow_movements_and_compression_narrows_them():
    times_s = np.arange(800) * 0.005
    slow_hz = 150 + 30 * np.sin(np.pi * times_s)
    shaky_hz = (slow_hz + 10 * np.sin(20 * np.pi * times_s)) * (np.arange(800) != 400)
    found_hz = contours.smooth_f0(shaky_hz, NO_JOINS)
    assert found_hz[400] == 0 and np.abs(found_hz - slow_hz)[shaky_hz > 0][60:-60].max() < 1
    narrow_hz = contours.compress_f0_range(np.repeat([0.0, 120, 180], 50), NO_JOINS)
    np.testing.assert_allclose(narrow_hz, np.repeat([0, 130, 170], 50))


def test_any_pieces_join_with_true_edges():
    rng, whole = np.random.default_rng(0), piece(spoken()[1][0].samples)
    for _ in range(60):
        pieces = [
            whole._replace(start=start, end=start + rng.choice([0, 30, 200, 3000]))._replace(
                head_span_s=0.04, tail_span_s=0.05, stretch=stretch, pitch_factor=factor
            )
            for start, stretch, factor in zip(
                rng.integers(0, whole.end, rng.integers(0, 6)),
                rng.choice([0.25, 1, 4], 6),
                rng.choice([0.5, 1, 2], 6),
                strict=False,
            )
        ]
        contour = rng.choice(
            [contours.smooth_f0, contours.compress_f0_range, contours.remove_f0_jumps]
        )
        lengths = np.diff(concatenate(pieces, 16000).edges) * [p.stretch for p in pieces]
        np.testing.assert_allclose(np.diff(resynthesise(pieces, 16000).edges), lengths, atol=500)
        samples, edges = resynthesise(pieces, 16000, smooths_joins=True, contour=contour)
        assert len(edges) == len(pieces) + 1 and (edges[0], edges[-1]) == (0, len(samples))
        assert (np.diff(edges) >= 0).all() and (np.abs(samples) < 2).all()


def test_resynthesis_does_without_scipy_signal():
    code = "import sys, voicewright.dsp.modify.psola; sys.exit('scipy.signal' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
