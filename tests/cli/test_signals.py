import io
import json

import numpy as np
import pytest
import soundfile
from support import invoke, run, tone, write_tone
from vowels import vowel

from voicewright import api
from voicewright.dsp.modify import conversion


def test_measure_pitch_prints_a_row_every_5_ms(tmp_path):
    paths = [write_tone(tmp_path / f"{hz}.wav", hz) for hz in (110, 220)]
    rows = [line.split("\t") for line in invoke("measure", "pitch", *paths).out.splitlines()]
    assert [row[:2] for row in rows] == [
        [str(path), f"{0.005 * n:.3f}"] for path in paths for n in range(101)
    ]
    assert [float(rows[n][2]) for n in (50, 151)] == pytest.approx([110, 220], rel=0.002)
    options = ["--method", "praat", "--floor", 80, "--ceiling", 150, "--json"]
    (found,) = json.loads(invoke("measure", "pitch", paths[1], *options).out)["files"]
    assert (found["seconds"][50], round(found["hz"][50])) == (0.25, 110)


@pytest.mark.parametrize(
    "options",
    [{"floor_hz": 0}, {"floor_hz": 700}, {"ceiling_hz": np.nan}, {"method": "yin"}],
)
def test_measure_pitch_refuses_senseless_options(tmp_path, options):
    with pytest.raises(api.InputError):
        api.measure_pitch(write_tone(tmp_path / "a.wav"), **options)


def test_convert_changes_rate_and_pitch_of_a_stereo_file(tmp_path):
    source, target = tmp_path / "in.flac", tmp_path / "out.wav"
    soundfile.write(source, np.outer(vowel(120, rate_hz=44100)[0], [1, 0.5]), 44100)
    result = run("convert", source, target, "--rate", "50%", "--pitch", "-3", "--json")
    assert json.loads(result.out) == {"file": str(target), "seconds": 2.0}
    assert (soundfile.info(target).samplerate, soundfile.info(target).frames) == (44100, 88200)
    track = api.measure_pitch(target)
    assert np.median(track.hz[track.hz > 0]) == pytest.approx(120 / 2**0.25, rel=0.01)
    assert track.seconds[track.hz > 0][[0, -1]] == pytest.approx([0.4, 1.6], abs=0.04)
    piped = run("convert", source, "-", "--rate", "0.5", "--pitch", "-3").stdout
    assert piped[44:] == target.read_bytes()[44:]


@pytest.mark.parametrize("rate", [0.25, 1, 1.1, 4])
@pytest.mark.parametrize(("n_samples", "rate_hz"), [(1, 8000), (50, 96000), (5000, 11025)])
def test_short_and_silent_recordings_last_as_long_as_asked(tmp_path, n_samples, rate_hz, rate):
    for level in (0, 1):
        soundfile.write(tmp_path / "a.wav", level * tone(rate_hz=rate_hz)[:n_samples], rate_hz)
        api.convert(tmp_path / "a.wav", file := io.BytesIO(), rate=rate, pitch=5)
        samples = soundfile.read(io.BytesIO(file.getvalue()))[0]
        assert len(samples) == max(round(n_samples / rate), 1) and (level or not samples.any())


def test_a_loud_result_is_turned_down_and_not_clipped():
    quiet = vowel(200)[0]
    soft, loud = (conversion.modify_prosody(x, 16000, 1, -12) for x in (quiet, 4 * quiet))
    assert np.abs(loud).max() == pytest.approx(0.99)
    np.testing.assert_allclose(loud, soft * 0.99 / np.abs(soft).max(), atol=1e-4)


def test_the_sections_of_a_long_recording_meet_in_its_pauses(monkeypatch):
    monkeypatch.setattr(conversion, "_SECTION_S", (1, 2))
    result = conversion.modify_prosody(np.tile(vowel(150)[0], 6), 16000, 0.5, 2)
    powers = np.square(result).reshape(6, 20, -1).mean(axis=2)
    assert powers[:, :3].max() < 1e-6 and powers[:, 17:].max() < 1e-6
    np.testing.assert_allclose(powers[:, 5:15], powers[0, 10], rtol=0.1)


def test_convert_never_overwrites_a_recording(tmp_path, corpus):
    source = write_tone(tmp_path / "a.wav")
    (tmp_path / "link.wav").symlink_to(source)
    for target in (source, tmp_path / "link.wav", next((corpus / "audio").iterdir())):
        before = target.read_bytes()
        with pytest.raises(api.InputError, match="Write somewhere else"):
            api.convert(source, target, rate=2)
        assert target.read_bytes() == before


@pytest.mark.parametrize("option", ["--rate=fast", "--rate=5", "--rate=nan", "--pitch=13"])
def test_a_rate_or_pitch_out_of_range_is_wrong_usage(tmp_path, option):
    result = invoke("convert", write_tone(tmp_path / "a.wav"), tmp_path / "b.wav", option)
    assert result.returncode == 2 and option.split("=")[1] in result.err
    assert not (tmp_path / "b.wav").exists()
