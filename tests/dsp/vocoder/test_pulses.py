import numpy as np
import pytest
from support import RATE_HZ
from world_vocoder import vocode_world

from voicewright.dsp.cepstrum import to_mel_cepstra
from voicewright.dsp.modify.shaping import compress_powers, compression_db
from voicewright.dsp.perception.noise import level_db
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, track_pitch
from voicewright.dsp.vocoder.parameters import Frames, FrameSpec
from voicewright.dsp.vocoder.pulses import vocode_pulses

SPEC = FrameSpec(RATE_HZ, 40, 0.42)


def steady(f0_hz):
    hz = np.linspace(0, RATE_HZ / 2, 257)
    power = 0.002 + 0.05 * np.exp(-(((hz - 1500) / 400) ** 2))
    cepstra = to_mel_cepstra(power[None], SPEC.coefficients, SPEC.alpha).repeat(len(f0_hz), axis=0)
    return Frames(cepstra, f0_hz, np.full((len(f0_hz), SPEC.bands), -25.0))


@pytest.mark.parametrize("hz", [0.0, 70.0, 133.0, 310.0])
def test_the_pulses_have_the_pitch_level_and_spectrum_that_world_gives(hz):
    frames = steady(np.full(300, hz))
    ours, world = (vocode(frames, SPEC) for vocode in (vocode_pulses, vocode_world))
    assert len(ours) == 300 * 80
    assert np.median(track_pitch(ours, RATE_HZ, ANY_SPEAKER)) == pytest.approx(hz, rel=0.005)
    bands = [np.abs(np.fft.rfft(x[:24000]))[:12000].reshape(6, -1) ** 2 for x in (ours, world)]
    assert 10 * np.log10(bands[0].sum(axis=1) / bands[1].sum(axis=1)) == pytest.approx(0, abs=1.5)
    assert level_db(ours) == pytest.approx(level_db(world), abs=0.7)


def test_compression_narrows_the_levels_of_speech_at_the_same_power():
    powers = np.repeat([2, 0.02, 1e-7], 20)
    after = compress_powers(powers, compression_db(powers), 1)
    assert after.sum() == pytest.approx(powers.sum())
    assert 10 * np.log10(after[10] / after[30]) == pytest.approx(8)
    assert after[50] < 2e-7


@pytest.mark.parametrize("f0_hz", [np.zeros(300), np.linspace(90, 240, 300)])
def test_the_waveform_is_worlds_noise_and_pulses(f0_hz):
    frames = steady(f0_hz)
    ours, world = (vocode(frames, SPEC) for vocode in (vocode_pulses, vocode_world))
    assert np.corrcoef(ours, world)[0, 1] > 0.95


@pytest.mark.parametrize("rate_hz", [16000, 22050])
def test_steady_noise_through_a_flat_filter_has_each_burst_once_at_its_level(rate_hz):
    """Bursts share a filter on the slow rise, but not at the steps."""
    levels = np.r_[np.linspace(-2, 0, 101), -3, -3, 0, np.zeros(20)]
    flat, shaped = (
        vocode_pulses(Frames(own[:, None], 0 * levels, np.zeros((len(own), spec.bands))), spec)
        for spec in [FrameSpec(rate_hz, 1, 0.42)]
        for own in (0 * levels, levels)
    )
    frames = np.arange(len(flat)) * 200 / rate_hz
    is_rising = (frames < 99) & (np.abs(flat) > 0.1)
    assert flat.std() == pytest.approx(1, abs=0.04) and np.mean(np.abs(flat) < 1e-3) < 0.01
    assert np.log(shaped[is_rising] / flat[is_rising]) == pytest.approx(
        frames[is_rising] / 50 - 2, abs=0.02
    )
