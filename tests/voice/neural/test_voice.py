"""Speaking with a neural voice."""

import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from voicewright import api
from voicewright.core.archive import read_archive, write_archive
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, track_pitch
from voicewright.dsp.vocoder import sourcefilter
from voicewright.dsp.vocoder.parameters import FrameSpec

FIXTURES = Path(__file__).parents[2] / "fixtures"
PATH = FIXTURES / "format-4/neural.voice"
TEXT = "The yellow moon rose over the hills."


@cache
def voice():
    return api.load_voice(PATH)


def pitch_hz(samples, rate_hz=16000):
    f0_hz = track_pitch(samples, rate_hz, ANY_SPEAKER)
    return np.median(f0_hz[f0_hz > 0])


@pytest.mark.parametrize("rate_hz", [16000, 22050, 44100, 48000])
def test_pulses_and_noise_have_the_planted_pitch_level_and_length(rate_hz):
    spec, cepstra = FrameSpec(rate_hz, 4, 0.42), np.tile([np.log(0.1), 0, 0, 0], (400, 1))
    for silenced in (0, 2):
        colours = np.zeros((400, 3, sourcefilter.KNOTS))
        colours[:, silenced] = -20
        samples = sourcefilter.synthesise_waveform(np.full(400, 125.0), cepstra, colours, spec)
        assert len(samples) == pytest.approx(2 * rate_hz, abs=1)
        assert samples.std() == pytest.approx(0.1, rel=0.05)
    spectrum = np.abs(np.fft.rfft(samples[: rate_hz * 2], 2 * rate_hz))
    assert np.argmax(spectrum[100:400]) + 100 == 250


def test_speaking_loads_neither_torch_nor_a_compiler():
    program = (
        "import sys; from voicewright import api\n"
        f"api.load_voice({str(PATH)!r}).speak('Warm bread.', rate=2, pitch=2, effort=0.5)\n"
        "print({'torch', 'numba'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


def test_it_streams_by_sentences():
    blocks = voice().stream("Warm bread. " * 100_000)
    np.testing.assert_array_equal(next(blocks), voice().speak("Warm bread."))


@pytest.mark.parametrize("method", ["frames", "wsola"])
@pytest.mark.parametrize("rate", [0.5, 2.5])
def test_rate_changes_the_length_alone(rate, method):
    plain, changed = voice().speak(TEXT), voice().speak(TEXT, rate=rate, rate_method=method)
    assert len(changed) == pytest.approx(len(plain) / rate, abs=80)
    assert pitch_hz(changed) == pytest.approx(pitch_hz(plain), rel=0.05)


def test_pitch_changes_the_pitch_alone():
    plain, changed = voice().speak(TEXT), voice().speak(TEXT, pitch=7)
    assert len(changed) == len(plain)
    assert pitch_hz(changed) / pitch_hz(plain) == pytest.approx(1.498, rel=0.03)


def test_effort_tilts_the_spectrum():
    def tilt_db(effort):
        hz, powers = signal.welch(voice().speak("A yellow moon.", effort=effort), 16000)
        return 10 * np.log10(powers[(hz > 1500) & (hz < 4000)].sum() / powers[hz < 500].sum())

    assert tilt_db(-1) + 3 < tilt_db(0) < tilt_db(1) - 3


def test_a_style_has_its_length_and_pitch(tmp_path):
    (tmp_path / "slow.yaml").write_text("duration: 1.5\npitch: -3\n")
    plain, styled = voice().speak(TEXT), voice().speak(TEXT, style=tmp_path / "slow.yaml")
    assert len(styled) / len(plain) == pytest.approx(1.5, rel=0.02)
    assert pitch_hz(styled) / pitch_hz(plain) == pytest.approx(0.841, rel=0.03)


def test_reduction_takes_weak_forms():
    def phones(reduction):
        return [
            own.phone for own in next(voice().timed("Bread for them.", reduction=reduction)).phones
        ]

    assert "AO1" in phones(0) and "AO1" not in phones(1)


def test_a_filled_pause_is_long_and_low():
    text = "The yellow moon and the warm bread are over the hills and they are all very good."
    blocks = list(voice().timed(text * 3, disfluency=1))
    assert any(word.text_start is None for block in blocks for word in block.words)
    (speech,) = voice().timed("The yellow uh moon.")
    yellow, uh = (
        speech.samples[round(w.start_s * 16000) : round(w.end_s * 16000)] for w in speech.words[1:3]
    )
    assert 0.23 < len(uh) / 16000 < 0.46 and pitch_hz(uh) < pitch_hz(yellow)


def test_a_control_that_needs_an_hsmm_says_so():
    with pytest.raises(api.InputError, match=r"is of kind neural, and .* needs kind hsmm"):
        voice().speak(TEXT, rate=2, rate_method="variance")
    with pytest.raises(api.InputError, match=r"is of kind hsmm, and a blend .* needs kind neural"):
        voice().speak(TEXT, towards=FIXTURES / "format-1/hsmm.voice", strength=0.5)


@pytest.mark.parametrize("damage", [lambda a: a[:-1], lambda a: a * np.nan])
def test_damaged_weights_are_refused_on_loading(damage, tmp_path):
    header, arrays = read_archive(PATH)
    arrays["weights/decoder/0/taps/matrix"] = damage(arrays["weights/decoder/0/taps/matrix"])
    write_archive(tmp_path / "bad.voice", header, arrays)
    with pytest.raises(api.InputError, match="not a voice, or a damaged one"):
        api.load_voice(tmp_path / "bad.voice")
