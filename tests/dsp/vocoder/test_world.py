import numpy as np
import pytest
from vowels import vowel
from world_vocoder import load_pyworld

from voicewright.dsp.cepstrum import distortion_db, to_mel_cepstra
from voicewright.dsp.frames import frame_times_s
from voicewright.dsp.vocoder.parameters import FrameSpec
from voicewright.dsp.vocoder.world import analyse


@pytest.mark.parametrize("rate_hz", [16000, 22050, 48000])
@pytest.mark.parametrize("glide_hz", [(42, 80), (110, 240), (400, 700)])
def test_analysis_is_that_of_pyworld(rate_hz, glide_hz):
    samples, _, f0_hz = vowel(*glide_hz, rate_hz=rate_hz, noise=1e-3)
    # Both ends are cut in the vowel, so that windows reach past them.
    samples, f0_hz = samples[rate_hz // 5 : rate_hz * 7 // 10] + 0.01, f0_hz[40:141]
    f0_hz[50:60] = 0
    world, spec, times_s = load_pyworld(), FrameSpec(rate_hz, 60, 0.45), frame_times_s(len(f0_hz))
    frames = analyse(samples, f0_hz, spec)

    cepstra = to_mel_cepstra(world.cheaptrick(samples, f0_hz, times_s, rate_hz), 60, 0.45)
    np.testing.assert_allclose(frames.cepstra, cepstra, atol=1e-4)
    assert distortion_db(cepstra, frames.cepstra).max() < 0.001
    # Aperiodicity does not depend on the level, but for the faint noise that pyworld adds.
    ratios = world.d4c(1e4 * samples, f0_hz, times_s, rate_hz, threshold=0)
    expected_db = world.code_aperiodicity(ratios, rate_hz)[::2]
    np.testing.assert_allclose(frames.aperiodicity_db[::2], expected_db, atol=0.01)


def test_digital_silence_is_noise_at_the_floor():
    frames = analyse(np.zeros(800), np.repeat([0.0, 200.0], [5, 6]), FrameSpec(16000, 20, 0.42))
    expected = np.tile(np.eye(20)[0] * np.log(1e-7), (11, 1))
    np.testing.assert_allclose(frames.cepstra, expected, atol=1e-4)
    np.testing.assert_allclose(frames.aperiodicity_db, 0, atol=1e-6)
