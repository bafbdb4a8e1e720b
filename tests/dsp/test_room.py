"""Planted noise and reverberation are found, and taken out."""

import numpy as np
import pytest
from scipy.signal import fftconvolve

from voicewright.core.audiofile import Audio
from voicewright.dsp.analysis.room import measure_room
from voicewright.dsp.modify.conditioning import subtract_noise

RATE_HZ = 16000
RANDOM = np.random.default_rng(0)
IS_ON = np.arange(4 * RATE_HZ) % 6400 < 3200
BURSTS = 0.1 * RANDOM.standard_normal(len(IS_ON)) * IS_ON
NOISE = 0.1 * RANDOM.standard_normal(len(IS_ON))
TAIL = RANDOM.standard_normal(8000) * 10 ** (-3 * np.arange(8000) / RATE_HZ / 0.45)
RINGING = BURSTS + 0.5 * fftconvolve(BURSTS, TAIL / np.linalg.norm(TAIL))[: len(BURSTS)]


@pytest.mark.parametrize("snr_db", [20, 35])
def test_the_noise_is_measured(snr_db):
    room = measure_room(Audio(BURSTS + NOISE / 10 ** (snr_db / 20), RATE_HZ))
    # The quietest moments of any noise are a little under its mean.
    assert snr_db <= room.snr_db < snr_db + 3 and room.fall_db > snr_db


def test_reverberation_slows_the_falls_and_can_be_subtracted():
    assert measure_room(Audio(RINGING, RATE_HZ)).fall_db < 17
    cleaned = subtract_noise(RINGING, RATE_HZ, with_reverberation=True)
    is_tail = np.roll(~IS_ON, 800) & ~IS_ON
    gains_db = [20 * np.log10(cleaned[at].std() / RINGING[at].std()) for at in (IS_ON, is_tail)]
    assert gains_db[0] > -2 and gains_db[1] < -8


@pytest.mark.parametrize("n_samples", [1, 100, RATE_HZ])
def test_silence_has_a_measure(n_samples):
    assert np.isfinite(measure_room(Audio(np.zeros(n_samples), RATE_HZ))).all()
