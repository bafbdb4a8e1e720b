import numpy as np
import pytest
from scipy.signal import lfilter
from support import RATE_HZ, spoken, tone

from voicewright.dsp.analysis.spectral_balance import spectral_balance
from voicewright.dsp.perception import sii
from voicewright.dsp.perception.auditory import (
    band_energies,
    dau,
    erb_spaced_hz,
    glimpse_proportion,
)
from voicewright.dsp.perception.noise import level_db, loop_noise, snr_db


def white(seconds=2.0, level=0.03, seed=0, rate_hz=RATE_HZ):
    return np.random.default_rng(seed).normal(0, level, round(seconds * rate_hz))


def test_sii_gives_the_working_groups_example():
    # The critical-band case that ASA working group S3-79 publishes, to three decimals.
    speech = np.array([-10, -10, -10, 90, 5, *[40] * 12, *[-10] * 4])
    noise = np.array([10, 10, 10, 10, -10, -10, 70, *[-10] * 10, *[10] * 4])
    loss = 90.0 * (np.arange(21) == 3)
    assert sii.sii_from_levels(speech, noise, loss) == pytest.approx(0.273, abs=5e-4)


@pytest.mark.parametrize("ratio_db", [-20, -9, 0, 9])
def test_sii_of_two_flat_spectra_is_linear_in_their_ratio(ratio_db):
    speech, noise = white(4, 0.003, rate_hz=24000), white(4, 0.003, 1, 24000)
    found = sii.sii(speech * 10 ** (ratio_db / 20), noise, 24000)
    assert found == pytest.approx(max(ratio_db + 15, 0) / 30, abs=0.02)


def test_only_the_extended_index_credits_the_gaps_in_a_noise():
    speech, steady = white(), white(level=0.3, seed=1)
    gated = steady * np.sqrt(2) * (np.arange(len(steady)) // 4000 % 2)
    assert sii.sii(speech, gated, RATE_HZ) < 0.02
    assert sii.extended_sii(speech, steady, RATE_HZ).mean() < 0.05
    assert sii.extended_sii(speech, gated, RATE_HZ).mean() == pytest.approx(0.45, abs=0.05)


@pytest.mark.parametrize("rate_hz", [8000, 22050, 48000])
def test_the_meter_reads_true_power_however_the_signal_is_cut(rate_hz):
    samples = white(3, 0.1, rate_hz=rate_hz)
    whole, meter = sii.BandMeter(rate_hz).push(samples), sii.BandMeter(rate_hz)
    cuts = np.sort(np.random.default_rng(0).integers(len(samples), size=400))
    assert np.array_equal(np.vstack([meter.push(p) for p in np.split(samples, cuts)]), whole)
    heard_share = (min(9500, rate_hz / 2) - 100) / (rate_hz / 2)
    assert len(whole) == 300
    assert whole[4:].sum(axis=1).mean() == pytest.approx(0.01 * heard_share, rel=0.05)


def test_a_gammatone_passes_its_own_tone_whole():
    energies = band_energies(tone(erb_spaced_hz(100, 7500, 32)[12]), RATE_HZ, 32, 1600)[-1]
    assert energies.argmax() == 12
    assert energies[12] == pytest.approx(0.125, rel=0.02)


def test_glimpses_are_the_share_of_time_in_which_the_speech_wins():
    speech = white(level=1) * (np.arange(2 * RATE_HZ) < RATE_HZ / 2)
    assert glimpse_proportion(speech, white(seed=1), RATE_HZ) == pytest.approx(0.25, abs=0.02)


def test_dau_is_one_in_quiet_and_falls_with_noise():
    speech = spoken()[0][0].samples
    noise = white(len(speech) / RATE_HZ, 1)
    scores = [dau(speech, level * noise, RATE_HZ) for level in (0, 0.003, 0.03, 0.3)]
    assert scores[0] == pytest.approx(1)
    assert (np.diff(scores) < -0.02).all()


def test_looped_noise_keeps_its_level_and_does_not_click():
    hum = tone(101.3, 0.3)
    long = loop_noise(hum, RATE_HZ, 0, 3 * RATE_HZ)
    assert np.abs(np.diff(long)).max() < 1.5 * np.abs(np.diff(hum)).max()
    assert np.array_equal(loop_noise(hum, RATE_HZ, 9000, 7000), long[9000:16000])
    assert level_db(loop_noise(white(0.2, 0.1), RATE_HZ, 0, 32000)) == pytest.approx(-20, abs=0.3)


def test_both_ratios_leave_out_the_pauses():
    speech, noise = np.append(tone(200, 1) * np.repeat([1, 0.5], 8000), np.zeros(16000)), white()
    plain_db = 10 * np.log10(0.125 * 0.625 / 0.03**2)
    assert snr_db(speech, noise, RATE_HZ) == pytest.approx(plain_db, abs=0.1)
    segmental_db = 10 * np.log10(0.125 * 0.5 / 0.03**2)
    assert snr_db(speech, noise, RATE_HZ, is_segmental=True) == pytest.approx(segmental_db, abs=0.1)


def test_the_balance_of_known_spectra():
    flat = spectral_balance(white(4, 0.1), RATE_HZ)
    assert flat[:3] == pytest.approx((-20, -26.02, 0), abs=0.15)
    assert flat.centre_hz == pytest.approx(4000, rel=0.02)
    falling = spectral_balance(lfilter([1], [1, -0.97], white(4)), RATE_HZ)
    assert falling.tilt_db_per_octave == pytest.approx(-5.5, abs=0.6)
