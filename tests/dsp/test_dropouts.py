import numpy as np
import pytest
from support import RATE_HZ, spoken

from voicewright.core.audiofile import Audio, to_pcm16
from voicewright.dsp.analysis.dropouts import find_dropouts
from voicewright.dsp.analysis.rate_errors import find_speed, spectral_envelopes

# A synthesiser stops dead, which speech in a room cannot.
ROOM = np.random.default_rng(0).normal(0, 0.08, 1000) * np.exp(-np.arange(1000) / 150)


def find_gaps(samples, rate_hz):
    return find_dropouts(samples, rate_hz).gaps_s


def find_repeats(samples, rate_hz):
    return find_dropouts(samples, rate_hz).repeats_s


def speech(n, rate_hz=RATE_HZ):
    return spoken()[n][0].resample(rate_hz).samples.copy()


@pytest.mark.parametrize("seed", range(12))
def test_a_planted_dropout_is_found_where_it_is_and_nowhere_else(seed):
    rng, rate_hz = np.random.default_rng(seed), (16000, 44100, 48000)[seed % 3]
    samples, size = speech(seed, rate_hz), rng.choice([64, 128, 441, 1024])
    at = rng.integers(rate_hz // 3, len(samples) - rate_hz // 2)
    assert find_gaps(samples, rate_hz) == find_repeats(samples, rate_hz) == []
    fillings = [
        (0, find_gaps),
        (samples[at - 1], find_gaps),
        (samples[at - size : at], find_repeats),
    ]
    for filling, find in fillings:
        samples[at : at + size] = filling
        assert find(samples, rate_hz) == pytest.approx([at / rate_hz], abs=0.002)


def test_a_gap_is_found_after_resampling():
    samples = speech(0, 48000)
    at = np.abs(samples).argmax()
    samples[at : at + 480] = 0
    (time_s,) = find_gaps(*Audio(samples, 48000).resample(22050))
    assert at <= 48000 * time_s <= at + 480


@pytest.mark.parametrize(
    "change",
    [
        lambda x: np.pad(x, 4000),
        lambda x: np.concatenate([x, np.zeros(8000), x]),
        lambda x: (8 * x).clip(-0.5, 0.5),
        lambda x: to_pcm16(x / 30) / 32768,
        lambda x: np.rint(128 * np.convolve(x, ROOM)) / 128,
    ],
    ids=["padded", "joined by an editor", "clipped", "faint", "8 bits"],
)
def test_other_flat_stretches_are_no_dropouts(change):
    for samples in (change(speech(n)) for n in range(5)):
        assert find_gaps(samples, RATE_HZ) == []


@pytest.mark.parametrize("size", [1, 2, 31, 33, 500])
def test_a_scrap_of_sound_has_no_faults(size):
    others = [spectral_envelopes(speech(n), RATE_HZ) for n in range(4)]
    for samples in (np.zeros(size), np.random.default_rng(size).normal(0, 0.1, size)):
        assert find_gaps(samples, RATE_HZ) == find_repeats(samples, RATE_HZ) == []
        assert find_speed(spectral_envelopes(samples, RATE_HZ), others) == 1


@pytest.mark.parametrize("speed", [1, 48 / 44.1, 44.1 / 48, 22.05 / 16, 2, 0.5])
def test_a_planted_speed_is_found(speed):
    others = [spectral_envelopes(speech(n), RATE_HZ) for n in range(8)]
    own = spectral_envelopes(speech(8), round(speed * RATE_HZ))
    assert find_speed(own, others) == pytest.approx(speed, rel=0.03)


def test_a_block_repeated_to_the_end_counts_only_if_it_cuts_off_speech():
    samples = speech(0)
    for end, times_s in ((len(samples), []), (16000, [1.0])):
        stuck = np.append(samples[:end], np.tile(samples[end - 160 : end], 30))
        assert find_repeats(stuck, RATE_HZ) == times_s
    half_empty = np.tile(np.pad(samples[:80], (0, 80)), 30)
    assert find_dropouts(np.append(samples, half_empty), RATE_HZ) == ([], [])
