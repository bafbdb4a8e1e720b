from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter
from support import RATE_HZ, spoken
from vowels import pulse_train, vowel

from voicewright.core.audiofile import Audio
from voicewright.dsp.filters import band_pass
from voicewright.dsp.hnm.analysis import Instants, analyse_hnm, pitch_instants, voiced_instants
from voicewright.dsp.hnm.editing import set_voice_quality
from voicewright.dsp.hnm.fitting import fit_harmonics
from voicewright.dsp.hnm.modification import modify_hnm
from voicewright.dsp.hnm.quality import measure_cycles
from voicewright.dsp.hnm.synthesis import synthesise_hnm
from voicewright.dsp.hnm.transfer import lpc_to_lsf, lsf_to_lpc, parallel_instants, transfer_effort
from voicewright.dsp.level import limit_peaks
from voicewright.dsp.lowess import lowess
from voicewright.dsp.lpc import lpc_to_reflections
from voicewright.dsp.modify.aplp import transfer_emphasis
from voicewright.dsp.perception.noise import level_db
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, track_pitch
from voicewright.dsp.timemap import TimeMap


def median_hz(samples, rate_hz=RATE_HZ):
    f0_hz = track_pitch(samples, rate_hz, ANY_SPEAKER)
    return np.median(f0_hz[f0_hz > 0])


def quality(samples):
    return measure_cycles(analyse_hnm(samples, RATE_HZ)).quality()


@pytest.fixture(scope="module")
def speech():
    return spoken()[3][0].samples.astype(float)


@pytest.mark.parametrize("hz", [70, 110, 220, 400])
@pytest.mark.parametrize("guess", [0.98, 1, 1.02])
def test_steady_harmonics_are_found(hz, guess):
    rng, radians, numbers = (
        np.random.default_rng(hz),
        2 * np.pi * hz / RATE_HZ,
        np.arange(1, 4900 // hz),
    )
    values = np.exp(2j * np.pi * rng.random(len(numbers))) / numbers
    samples = (np.exp(1j * radians * np.outer(np.arange(-500, 500), numbers)) @ values).real
    found, amplitudes, errors = fit_harmonics(
        samples, np.array([500]), np.array([radians * guess]), numbers[-1:]
    )
    assert found[0] == pytest.approx(radians, rel=0.005) and errors[0] < 1e-4
    assert amplitudes[0] == pytest.approx(values, abs=1e-6 if guess == 1 else 0.02)


@pytest.mark.parametrize("rate_hz", [8000, 16000, 44100])
def test_the_model_alone_copies_a_vowel_and_its_noise(rate_hz):
    samples = vowel(100, 140, rate_hz=rate_hz, noise=3e-3)[0]
    model = analyse_hnm(samples, rate_hz)
    copy = synthesise_hnm(replace(model, remainder=None))
    assert synthesise_hnm(model) == pytest.approx(samples)
    assert level_db(copy - samples) < level_db(samples) - 18
    pause = slice(rate_hz // 50, rate_hz // 7)
    assert level_db(copy[pause]) == pytest.approx(level_db(samples[pause]), abs=2)


@pytest.mark.parametrize(
    ("stretch", "factor"), [(0.7, 1), (1.4, 1), (1, 0.7), (1, 1.4), (1.3, 0.8)]
)
def test_time_and_pitch_change_as_asked_at_one_level(stretch, factor):
    samples = vowel(120)[0]
    model = analyse_hnm(samples, RATE_HZ)
    at = model.harmonics.at
    changed = synthesise_hnm(modify_hnm(model, stretch * at, np.full(len(at), factor)))
    assert len(changed) == pytest.approx(stretch * len(samples), abs=2)
    assert median_hz(changed) == pytest.approx(120 * factor, rel=0.005)
    assert level_db(changed) == pytest.approx(level_db(samples), abs=0.5)
    assert modify_hnm(model, at, np.ones(len(at))) is model


def test_planted_jitter_and_shimmer_are_measured():
    rng = np.random.default_rng(1)
    periods, amplitudes = 140 + rng.normal(0, 1.2, 80), 1 + rng.normal(0, 0.05, 80)
    found = quality(pulse_train(periods, amplitudes))
    assert found.jitter == pytest.approx(np.abs(np.diff(periods)).mean() / 140, rel=0.15)
    assert found.shimmer == pytest.approx(np.abs(np.diff(amplitudes)).mean(), rel=0.15)
    steady = measure_cycles(analyse_hnm(pulse_train(np.full(80, 140.37), np.ones(80)), RATE_HZ))
    assert steady.periods[np.isfinite(steady.periods)][1:-1] == pytest.approx(140.37, abs=0.07)
    assert steady.quality().shimmer < 0.005


def test_planted_ratios_are_measured():
    amplitudes = {1: 0.3, 4: 0.1, 5: 0.06, 10: 0.03}  # of 200 Hz, so two lie on the edges
    hiss = np.random.default_rng(0).normal(0, 0.02, RATE_HZ)
    hiss -= band_pass(hiss, RATE_HZ, 0, 6000, 16)
    waves = sum(
        a * np.cos(2 * np.pi * 200.0001 * n * np.arange(RATE_HZ) / RATE_HZ)
        for n, a in amplitudes.items()
    )
    at = np.arange(400, 15600, 80)
    instants = Instants(at, np.full(len(at), 200.0001), np.zeros(len(at)))
    found = measure_cycles(analyse_hnm(waves, RATE_HZ, instants)).quality()
    assert (found.hammarberg, found.pe1000) == pytest.approx((100, 0.045), rel=1e-3)
    noisy = measure_cycles(analyse_hnm(waves + hiss, RATE_HZ, instants)).quality()
    assert 10 * np.log10(noisy.hnr) == pytest.approx(level_db(waves) - level_db(hiss), abs=1)


@pytest.mark.parametrize("name", ["jitter", "shimmer", "hnr", "hammarberg", "pe1000"])
@pytest.mark.parametrize("factor", [0.7, 1.8])
def test_a_lone_edit_moves_its_measure_and_keeps_the_energy(name, factor):
    rng = np.random.default_rng(2)
    samples = pulse_train(140 + rng.normal(0, 1.5, 80), 1 + rng.normal(0, 0.05, 80))
    model = analyse_hnm(samples + rng.normal(0, 2e-3, len(samples)), RATE_HZ)
    before = getattr(measure_cycles(model).quality(), name)
    edited = set_voice_quality(model, {name: factor * before})
    assert getattr(measure_cycles(edited).quality(), name) / before == pytest.approx(
        factor, rel=0.023
    )
    assert level_db(synthesise_hnm(edited)) == pytest.approx(level_db(samples), abs=0.1)
    assert getattr(quality(synthesise_hnm(edited)), name) / before == pytest.approx(
        factor, rel=0.15
    )


def test_parallel_instants_leave_no_gap_of_two_periods():
    own, other = vowel(90)[0], vowel(260, 330, seconds=1.2)[0]
    times = TimeMap(np.array([0, 0.2, 0.8, 1]), np.array([0, 0.2, 1.4, 1.6]))
    first, second = parallel_instants(
        *(pitch_instants(x, RATE_HZ) for x in (own, other)), times, RATE_HZ
    )
    assert len(first.at) == len(second.at)
    for at, f0_hz, _ in (first, second):
        assert 0 < (np.diff(at) * np.minimum(f0_hz[1:], f0_hz[:-1]) / RATE_HZ).max() < 2


def test_transfer_to_itself_changes_nothing(speech):
    marks, times = pitch_instants(speech, RATE_HZ), TimeMap(*np.array([[0, 9.0]] * 2))
    instants = parallel_instants(marks, marks, times, RATE_HZ)
    by_hnm = synthesise_hnm(
        transfer_effort(speech, speech, instants, times, RATE_HZ, with_emphasis=True)
    )
    for copy in (by_hnm, transfer_emphasis(Audio(speech, RATE_HZ), speech, times)):
        assert level_db(copy - speech) < level_db(speech) - 40


def test_transfer_takes_the_targets_time_pitch_slope_and_energy():
    source, target = vowel(110)[0], 0.8 * lfilter([1, -0.85], [1], vowel(150, seconds=0.8)[0])
    times = TimeMap(np.array([0, 0.2, 0.8, 1]), np.array([0, 0.2, 1, 1.2]))
    instants = parallel_instants(
        *(pitch_instants(x, RATE_HZ) for x in (source, target)), times, RATE_HZ
    )
    made = synthesise_hnm(
        transfer_effort(source, target, instants, times, RATE_HZ, with_emphasis=True)
    )
    assert len(made) == pytest.approx(len(target), abs=2)
    assert median_hz(made) == pytest.approx(150, rel=0.01)
    assert level_db(made) == pytest.approx(level_db(target), abs=0.3)
    swapped = transfer_emphasis(Audio(source, RATE_HZ), target, times)
    wanted, *slopes = (np.log(quality(x)[3:]) for x in (target, source, made, swapped))
    before, *after = np.abs(np.subtract(slopes, wanted)).sum(axis=1)
    assert max(after) < before / 2


@pytest.mark.parametrize("seed", range(20))
def test_line_spectra_and_lattices_describe_the_same_stable_filter(seed):
    lines = np.sort(np.random.default_rng(seed).uniform(0.05, 3.1, (1, 3)))
    taps = lsf_to_lpc(lines)
    assert lpc_to_lsf(taps) == pytest.approx(lines)
    assert np.abs(np.roots(taps[0])).max() < 1
    a, b, c = lpc_to_reflections(taps)[0]
    assert taps[0] == pytest.approx([1, a + a * b + b * c, b + c * (a + a * b), c])


def test_lowess_keeps_a_line_and_ignores_outliers():
    places = np.arange(200.0)
    values = 0.1 * places + np.random.default_rng(0).normal(0, 0.01, 200)
    values[[50, 51, 120]] = 40
    assert lowess(places, values, 60) == pytest.approx(0.1 * places, abs=0.03)
    assert lowess(places[:1], values[:1], 60) == values[:1]


def test_whispers_silence_and_clicks_have_no_voice(speech):
    hiss = lfilter([1], [1, -1.2, 0.8], np.random.default_rng(0).normal(0, 0.02, RATE_HZ))
    assert not any(voiced_instants(x, RATE_HZ) for x in (hiss, np.zeros(9000), speech[6000:6005]))
    assert voiced_instants(speech, RATE_HZ)


def test_only_the_moments_that_would_clip_are_turned_down():
    samples = np.sin(np.arange(9000) / 9) * np.where(np.arange(9000) // 500 == 8, 1.6, 0.5)
    limited = limit_peaks(samples, RATE_HZ)
    assert np.abs(limited).max() < 1
    assert limited[:3500] == pytest.approx(samples[:3500])
