import io
import wave

import numpy as np
import pytest
import soundfile
from support import tone

from voicewright.core.audiofile import AudioError, read_audio, write_wav

CLEAN = tone(200)


@pytest.mark.parametrize(
    "channels",
    [
        [CLEAN, CLEAN],
        [CLEAN, -CLEAN],
        [0.9 * CLEAN, -1.1 * CLEAN],
        [0 * CLEAN, CLEAN],
        [CLEAN + 0.2],
    ],
    ids=["stereo", "inverted", "inverted and louder", "dead", "offset"],
)
def test_channels_mix_to_the_clean_signal(tmp_path, channels):
    soundfile.write(tmp_path / "a.wav", np.array(channels).T, 16000)
    np.testing.assert_allclose(read_audio(tmp_path / "a.wav").samples, CLEAN, atol=1e-3)


def test_a_span_is_read_from_its_place(tmp_path):
    soundfile.write(tmp_path / "a.flac", np.append(0 * CLEAN, CLEAN), 16000)
    samples = read_audio(tmp_path / "a.flac", start_s=0.5, seconds=0.25).samples
    np.testing.assert_allclose(samples, CLEAN[:4000], atol=1e-3)


@pytest.mark.parametrize(("content", "reason"), [(b"", "empty"), (b"words" * 99, "not audio")])
def test_what_is_not_audio_is_refused_with_its_reason(tmp_path, content, reason):
    (tmp_path / "a.wav").write_bytes(content)
    with pytest.raises(AudioError, match=reason):
        read_audio(tmp_path / "a.wav")


def test_the_standard_library_reads_our_wav():
    file = io.BytesIO()
    write_wav(file, [np.array([0.0, 0.5]), np.array([-2.0])], 22050)
    with wave.open(io.BytesIO(file.getvalue())) as reader:
        assert (reader.getframerate(), reader.getnframes()) == (22050, 3)
        assert np.frombuffer(reader.readframes(3), "<i2").tolist() == [0, 16384, -32767]
