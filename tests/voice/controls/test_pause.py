"""--pause scales the pauses and leaves the words alone, on every kind and by every way in."""

import io
import json
from urllib.request import ProxyHandler, Request, build_opener

import numpy as np
import pytest
import soundfile
from released import FIXTURES, VOICES, stored_voice
from support import invoke

from voicewright import api

NAMES = {"hsmm": "hsmm-1", "neural": "neural-4", "units": "units-2"}
PATHS = {kind: FIXTURES / VOICES[name][0] for kind, name in NAMES.items()}
TEXTS = {kind: VOICES[name][1] for kind, name in NAMES.items()}
each_kind = pytest.mark.parametrize("kind", NAMES)


def speak(kind, text=None, **controls):
    """Return the samples of each word, and the seconds before, between and after the words."""
    voice = stored_voice(NAMES[kind])
    blocks = list(voice.timed(text or TEXTS[kind], **controls))
    samples = np.concatenate([block.samples for block in blocks])
    spans_s = np.array([(word.start_s, word.end_s) for block in blocks for word in block.words])
    words = [samples[start:end] for start, end in np.rint(spans_s * voice.rate_hz).astype(int)]
    return words, np.diff([0, *spans_s.ravel(), len(samples) / voice.rate_hz])[::2]


def assert_says(wav, kind, pause):
    samples, voice = soundfile.read(wav)[0], stored_voice(NAMES[kind])
    assert len(samples) != len(voice.speak(TEXTS[kind]))
    np.testing.assert_allclose(samples, voice.speak(TEXTS[kind], pause=pause), atol=1e-4)


@each_kind
@pytest.mark.parametrize(("scale", "rate"), [(0, 1), (0.5, 1), (4, 1), (2, 2)])
def test_pauses_are_scaled_and_the_words_are_the_same_samples(kind, scale, rate):
    plain_words, plain_s = speak(kind, rate=rate)
    words, pauses_s = speak(kind, rate=rate, pause=scale)
    assert np.count_nonzero(plain_s > 0.04) >= 4
    assert pauses_s == pytest.approx(scale * plain_s, abs=0.005)
    for word, plain in zip(words, plain_words, strict=True):
        # Timings are rounded to a millisecond, and a cut fades over five.
        assert len(word) == pytest.approx(len(plain), abs=50)
        assert plain[200:-200].tobytes() in word.tobytes()


@each_kind
@pytest.mark.parametrize("scale", [0, 3])
def test_a_break_keeps_its_length_and_a_paragraphs_pause_does_not(kind, scale):
    text = '<p>Come <break time="300ms"/> cena <break strength="weak"/> come.</p><p>Cena.</p>'
    pauses_s = speak(kind, text, ssml=True, pause=scale)[1]
    assert pauses_s[1:-1] == pytest.approx([0.3, 0.2, 0.7 * scale], abs=0.002)


def test_the_other_voices_of_a_document_follow():
    text, voices = '<voice name="b">Warm, bread.</voice>', {"b": stored_voice(NAMES["neural"])}
    plain_s, doubled_s = (speak("hsmm", text, ssml=True, voices=voices, pause=n)[1] for n in (1, 2))
    assert doubled_s == pytest.approx(2 * plain_s, abs=0.003)


def test_units_are_timed_with_their_words():
    blocks = list(stored_voice(NAMES["units"]).timed(TEXTS["units"], pause=3))
    starts_s = [phone.start_s for block in blocks for phone in block.phones]
    assert [unit.start_s for block in blocks for unit in block.units[::2]] == starts_s


@pytest.mark.parametrize("controls", [{}, {"rate": 1.5}, {"rate": 1.5, "rate_method": "linear"}])
@pytest.mark.parametrize("scale", [0, 3])
def test_speech_in_noise_is_as_long_as_in_quiet(scale, controls):
    voice, text, controls = stored_voice(NAMES["hsmm"]), TEXTS["hsmm"], controls | {"pause": scale}
    noise = np.random.default_rng(0).normal(0, 0.02, voice.rate_hz), voice.rate_hz
    heard, quiet = voice.in_noise(text, noise, **controls), voice.speak(text, **controls)
    assert np.isfinite(heard.speech).all()
    assert heard.seconds == pytest.approx(len(quiet) / voice.rate_hz, abs=0.05)
    assert len(voice.live(text, **controls).read(2 * len(quiet))) == len(heard.speech)


@pytest.mark.parametrize("scale", [-0.1, 4.1, float("nan")])
def test_a_scale_out_of_range_is_refused(scale):
    with pytest.raises(api.InputError, match="from 0 to 4"):
        speak("hsmm", pause=scale)
    result = invoke("say", PATHS["hsmm"], "Warm.", "--pause", scale, "-o", "-")
    assert result.returncode == 2 and "from 0 to 4" in result.err


@each_kind
def test_the_command(kind, tmp_path):
    result = invoke("say", PATHS[kind], TEXTS[kind], "--pause", 2, "-o", tmp_path / "out.wav")
    assert result.returncode == 0, result.err
    assert_says(tmp_path / "out.wav", kind, 2)


def test_the_server_and_its_page(start_server, page):
    address = start_server("serve", *PATHS.values(), "--port=0")
    page.goto(address)
    for n, (kind, text) in enumerate(TEXTS.items()):
        body = json.dumps({"text": text, "voice": kind, "pause": 2}).encode()
        with build_opener(ProxyHandler({})).open(Request(f"{address}synthesize", body)) as reply:
            assert_says(io.BytesIO(reply.read()), kind, 2)

        page.get_by_label("Voice", exact=True).select_option(kind)
        page.locator("#text").fill(text)
        # A setting outlasts the change of voice.
        assert page.get_by_label("Pause").input_value() == ("0" if n else "1")
        page.get_by_label("Pause").fill("0")
        with page.expect_download() as download:
            page.get_by_role("button", name="Save as WAV").click()
        assert_says(download.value.path(), kind, 0)
