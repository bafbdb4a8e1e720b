"""Each way of saving a recording keeps its samples, or if lossy, its timing."""

import av
import numpy as np
import pytest
import soundfile
from scipy.signal import correlate
from support import spoken

from voicewright.core import audiofile
from voicewright.core.audiofile import Audio, AudioError, read_audio


@pytest.fixture(scope="module")
def clean():
    audio = spoken()[0][0].resample(48000)
    return audio._replace(samples=audio.samples - audio.samples.mean())


@pytest.mark.parametrize(
    ("name", "container", "subtype", "tolerance"),
    [
        ("a.wav", "WAV", "PCM_U8", 1e-2),
        ("a.WAV", "WAV", "PCM_16", 1e-4),
        ("a.wav", "WAVEX", "PCM_24", 1e-6),
        ("a.wav", "WAV", "PCM_32", 1e-6),
        ("a.wav", "WAV", "FLOAT", 1e-6),
        ("a.flac", "FLAC", "PCM_24", 1e-6),
        ("a.sph", "NIST", "PCM_16", 1e-4),
        ("a.wav", "NIST", "PCM_16", 1e-4),
        ("a.wav", "FLAC", "PCM_16", 1e-4),
        ("a.mp3", "WAV", "PCM_16", 1e-4),
    ],
)
def test_lossless_forms(tmp_path, clean, name, container, subtype, tolerance):
    soundfile.write(tmp_path / name, *clean, subtype, format=container)
    audio = read_audio(tmp_path / name)
    assert audio.rate_hz == clean.rate_hz
    np.testing.assert_allclose(audio.samples, clean.samples, atol=tolerance)


def encode(path, audio, container_name, codec):
    with av.open(str(path), "w", container_name) as container:
        stream = container.add_stream(codec, audio.rate_hz, layout="mono")
        frame = av.AudioFrame.from_ndarray(audio.samples[None], "flt", "mono")
        frame.sample_rate, frame.pts = audio.rate_hz, 0
        container.mux([*stream.encode(frame), *stream.encode(None)])


@pytest.mark.parametrize(
    ("name", "container", "codec", "rate_hz"),
    [
        ("a.mp3", "mp3", "libmp3lame", 44100),
        ("a.mp3", "mp3", "libmp3lame", 16000),
        ("a.wav", "mp3", "libmp3lame", 48000),
        ("a.ogg", "OGG", "VORBIS", 48000),
        ("a.opus", "ogg", "libopus", 48000),
        ("a.webm", "webm", "libopus", 48000),
        ("a.m4a", "ipod", "aac", 44100),
        ("a.m4a", "ipod", "aac", 16000),
    ],
)
def test_lossy_forms_keep_length_and_timing(tmp_path, clean, name, container, codec, rate_hz):
    if codec == "VORBIS":
        soundfile.write(tmp_path / name, *clean, codec)
    else:
        encode(tmp_path / name, clean.resample(rate_hz), container, codec)
    audio = read_audio(tmp_path / name).resample(clean.rate_hz)
    lag = correlate(audio.samples, clean.samples).argmax() - (len(clean.samples) - 1)
    assert abs(lag / clean.rate_hz) < 0.001 and abs(audio.seconds - clean.seconds) < 0.01


@pytest.mark.parametrize("claimed", [0, 1000, 0x7FFFFFFF, 0xFFFFFFFF])
def test_a_header_with_a_wrong_length(tmp_path, clean, claimed):
    soundfile.write(path := tmp_path / "a.wav", *clean, "PCM_16")
    content = bytearray(path.read_bytes())
    content[4:8], content[40:44] = (
        min(n, 2**32 - 1).to_bytes(4, "little") for n in (claimed + 36, claimed)
    )
    path.write_bytes(content)
    np.testing.assert_allclose(read_audio(path).samples, clean.samples, atol=1e-4)


def test_tags_after_the_samples_are_not_taken_for_sound(tmp_path, clean):
    soundfile.write(path := tmp_path / "a.wav", *clean, "PCM_16")
    path.write_bytes(path.read_bytes() + b"LIST\x10\0\0\0INFOINAM\4\0\0\0abc\0")
    assert len(read_audio(path).samples) == len(clean.samples)


@pytest.mark.parametrize("name", ["a.flac", "a.mp3"])
def test_a_recording_over_the_limit_is_refused(tmp_path, monkeypatch, name):
    monkeypatch.setattr(audiofile, "_MAX_HOURS", 1 / 3600)
    soundfile.write(tmp_path / name, *Audio(np.zeros(32000), 16000))
    with pytest.raises(AudioError, match="Split it"):
        read_audio(tmp_path / name)
