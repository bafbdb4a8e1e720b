import io

import av
import numpy as np
import pytest
import soundfile
from support import tone

from voicewright.core.encoding import FORMATS, encode_blocks, resample, write_encoded
from voicewright.core.errors import InputError


def decoded(content):
    with av.open(io.BytesIO(content)) as container:
        frames = list(container.decode(audio=0))
        samples = np.concatenate([frame.to_ndarray()[0] for frame in frames])
        return samples / (32768 if samples.dtype.kind == "i" else 1), frames[0].sample_rate


@pytest.mark.parametrize("rate_hz", [16000, 22050, 20000])
@pytest.mark.parametrize("name", sorted(set(FORMATS) - {"pcm"}))
def test_a_stream_keeps_a_tones_pitch_level_and_length(name, rate_hz):
    blocks = np.split(tone(440, 2, rate_hz), [0, 7, 9000])
    samples, found_hz = decoded(b"".join(encode_blocks(blocks, rate_hz, name)))
    second = samples[found_hz // 2 :][:found_hz]
    assert np.abs(np.fft.rfft(second)).argmax() == 440
    assert second.std() == pytest.approx(0.5 / np.sqrt(2), rel=0.08)
    assert 1.98 < len(samples) / found_hz < 2.15


def test_pcm_is_bare_and_clips():
    content = b"".join(encode_blocks([np.array([0, 1.5, -1.0])], 16000, "pcm"))
    assert content == b"\x00\x00\xff\x7f\x01\x80"


@pytest.mark.parametrize("name", FORMATS)
def test_sound_comes_long_before_the_blocks_end(name):
    blocks, n_bytes = iter(np.random.default_rng(0).normal(0, 0.1, (30, 16000))), 0
    chunks = encode_blocks(blocks, 16000, name)
    while n_bytes < 8000:
        n_bytes += len(next(chunks))
    assert len(list(blocks)) > 25


@pytest.mark.parametrize("name", ["wav", "flac", "ogg", "opus", "mp3"])
def test_a_file_states_its_length_and_starts_on_time(name):
    file, click = io.BytesIO(), np.zeros(20000)
    click[5000] = 0.9
    assert write_encoded(file, np.split(click, 4), 16000, name) == 20000
    samples, rate_hz = soundfile.read(io.BytesIO(file.getvalue()))
    assert (len(samples), rate_hz) == (20000, 16000) and abs(samples.argmax() - 5000) <= 1


def test_resampled_blocks_have_no_seams():
    samples = np.concatenate(list(resample(np.split(tone(), 16), 16000, 24000)))
    assert samples[500:-500] == pytest.approx(tone(rate_hz=24000)[500:-500], abs=1e-3)


def test_an_unknown_format_is_refused_at_once():
    with pytest.raises(InputError, match="Choose from: wav"):
        encode_blocks([], 16000, "wma")
