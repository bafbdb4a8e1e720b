import numpy as np
import parselmouth
import pytest
import soundfile

from voicewright import api
from voicewright.dsp.modify.wsola import stretch_wsola


@pytest.mark.parametrize("rate_hz", [16000, 44100])
@pytest.mark.parametrize("speed", [0.25, 0.7, 1.5, 4])
def test_pitch_level_and_the_place_of_events_are_kept(rate_hz, speed):
    times_s = np.arange(2 * rate_hz) / rate_hz
    phase = 2 * np.pi * np.where(times_s < 1, 110, 190) * times_s
    samples = sum(np.sin(n * phase) / n for n in range(1, 9)) / 4
    result = stretch_wsola(samples, rate_hz, round(len(samples) / speed))
    assert len(result) == round(len(samples) / speed)
    pitch = parselmouth.Sound(result.astype(float), rate_hz).to_pitch()
    found = [pitch.get_value_at_time(time_s / speed) for time_s in (0.3, 0.8, 1.2, 1.7)]
    assert found == pytest.approx([110, 110, 190, 190], rel=0.01)
    assert result.std() == pytest.approx(samples.std(), rel=0.05)


@pytest.mark.parametrize(("n_in", "n_out"), [(1, 4), (4, 1), (159, 40), (161, 640), (0, 0)])
def test_any_length_gives_finite_samples_no_louder_than_the_input(n_in, n_out):
    result = stretch_wsola(np.ones(n_in), 16000, n_out)
    assert len(result) == n_out and (np.abs(result) <= 1 + 1e-6).all()


def test_convert_sets_the_rate_by_wsola_and_the_pitch_beside_it(tmp_path):
    phase = 2 * np.pi * 120 * np.arange(16000) / 16000
    soundfile.write(tmp_path / "a.wav", sum(np.cos(n * phase) / n for n in range(1, 30)) / 6, 16000)
    for semitones, hz in ((0, 120), (7, 179.8)):
        options = {"rate": 2.5, "pitch": semitones, "rate_method": "wsola"}
        assert api.convert(tmp_path / "a.wav", tmp_path / "b.wav", **options) == 0.4
        pitch = parselmouth.Sound(str(tmp_path / "b.wav")).to_pitch()
        assert pitch.get_value_at_time(0.2) == pytest.approx(hz, rel=0.02)
