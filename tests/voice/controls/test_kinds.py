"""Clarity, uneven rate, blends and styles, on both kinds that make their own frames."""

from functools import cache
from pathlib import Path

import numpy as np
import parselmouth
import pytest
from scipy import signal

from voicewright import api
from voicewright.dsp.level import active_level_db

FIXTURES = Path(__file__).parents[2] / "fixtures"
TEXT = "The yellow moon rose over the hills, and we sat by the sea."
load = cache(api.load_voice)


@pytest.fixture(params=["hsmm", "neural"])
def voice(request, voice_path):
    return load(voice_path if request.param == "hsmm" else "default")


def semitones(voice, **controls):
    sound = parselmouth.Sound(voice.speak(TEXT, **controls).astype(float), voice.rate_hz)
    f0_hz = sound.to_pitch(0.01, 60, 450).selected_array["frequency"]
    return 12 * np.log2(f0_hz[f0_hz > 0])


def words_s(speech):
    return sum(word.end_s - word.start_s for word in speech.words)


def test_clear_speech_is_longer_and_brighter_and_mumbling_the_reverse(voice):
    sounds = [voice.speak(TEXT, clarity=amount) for amount in (-1, 0, 1)]
    spectra = [signal.welch(own, voice.rate_hz) for own in sounds]
    shares = [powers[(hz > 1000) & (hz < 3000)].sum() / powers.sum() for hz, powers in spectra]
    assert len(sounds[0]) < len(sounds[1]) < len(sounds[2])
    assert 1.5 * shares[0] < shares[1] < shares[2] / 1.5


def test_clear_vowels_lie_further_apart_and_mumbled_ones_nearer():
    def f2_gap_hz(clarity):
        (speech,) = load("default").timed("He saw these tall trees fall.", clarity=clarity)
        formants = parselmouth.Sound(speech.samples.astype(float), 22050).to_formant_burg()
        front, back = (
            [formants.get_value_at_time(2, sum(p[1:]) / 2) for p in speech.phones if p[0] == vowel]
            for vowel in ("IY1", "AO1")
        )
        return np.median(front) - np.median(back)

    assert f2_gap_hz(-1) + 100 < f2_gap_hz(0) < f2_gap_hz(1) - 100


@pytest.mark.parametrize("rate", [1.5, 2, 4])
def test_uneven_speech_is_as_long_but_gives_more_of_it_to_words(voice, rate):
    even, uneven = (next(voice.timed(TEXT, rate=rate, rate_method=m)) for m in ("frames", "uneven"))
    assert len(uneven.samples) == len(even.samples)
    assert words_s(uneven) > 1.08 * words_s(even)
    assert all(phone.end_s > phone.start_s for phone in uneven.phones)


def test_slow_speech_is_slowed_evenly(voice):
    even, uneven = (voice.speak(TEXT, rate=0.7, rate_method=m) for m in ("frames", "uneven"))
    assert np.array_equal(even, uneven)


def test_only_voices_built_since_uneven_have_it_as_their_default(voice):
    for own, method in ((voice, "uneven"), (load(FIXTURES / "format-4/neural.voice"), "frames")):
        assert np.array_equal(own.speak(TEXT, rate=2), own.speak(TEXT, rate=2, rate_method=method))


@pytest.mark.parametrize("is_reversed", [False, True])
def test_neural_voices_of_two_sample_rates_blend_steadily(is_reversed):
    pair = load("default"), load(FIXTURES / "format-5/neural.voice")
    first, second = pair[::-1] if is_reversed else pair
    blends = [{"towards": second, "strength": s} for s in np.linspace(0, 1, 5)]
    lengths_s = [len(first.speak(TEXT, **own)) / first.rate_hz for own in blends]
    ends_s = [len(own.speak(TEXT)) / own.rate_hz for own in (first, second)]
    assert lengths_s == pytest.approx(np.linspace(*ends_s, 5), abs=0.011)
    pitches = [np.median(semitones(first, **own)) for own in blends]
    ends = [np.median(semitones(own)) for own in (first, second)]
    assert abs(ends[0] - ends[1]) > 6 and pitches == pytest.approx(np.linspace(*ends, 5), abs=1)


def test_a_neural_voice_blended_with_itself_is_itself():
    voice = load("default")
    assert voice.speak(TEXT, towards=voice, strength=0.4) == pytest.approx(
        voice.speak(TEXT), abs=2e-3
    )


@pytest.mark.parametrize(
    ("strength", "said"), [(0.4, "i went away today"), (0.6, "today i have away gone")]
)
def test_a_neural_blend_switches_words_and_their_order(strength, said, tmp_path):
    (switches := tmp_path / "switches.txt").write_text("went, have gone\n")
    blend = {"towards": FIXTURES / "format-4/neural.voice", "switches": switches}
    (speech,) = load("default").timed(
        "I went away today.", **blend, strength=strength, towards_text="Today I have away gone."
    )
    assert " ".join(word.word for word in speech.words) == said
    assert all(phone.end_s > phone.start_s for phone in speech.phones)


@pytest.mark.parametrize(
    ("style", "pitch", "duration", "volume"),
    [
        ("happy", 3.1, 1.04, 3),
        ("aggressive", 4.4, 1.04, 5),
        ("sad", -1.4, 1.37, -6),
        ("sensual", -0.5, 1.1, -3),
    ],
)
def test_a_built_in_style_has_its_prosody_and_no_spikes(voice, style, pitch, duration, volume):
    plain, styled = voice.speak(TEXT), voice.speak(TEXT, style=style)
    gain_db = active_level_db(styled, voice.rate_hz) - active_level_db(plain, voice.rate_hz)
    assert gain_db == pytest.approx(volume, abs=0.5)
    lengths_s = [words_s(next(voice.timed(TEXT, style=own))) for own in (style, None)]
    assert np.divide(*lengths_s) == pytest.approx(duration, abs=0.01)
    shift = np.median(semitones(voice, style=style)) - np.median(semitones(voice))
    assert shift == pytest.approx(pitch, abs=0.6)
    assert np.abs(styled).max() < 1.5 * 10 ** (volume / 20) * np.abs(plain).max()


def test_a_styles_range_scales_the_melody(voice, tmp_path):
    (style := tmp_path / "flat.yaml").write_text("pitch_range: 0.5\n")
    plain, flat = (
        np.ptp(np.percentile(semitones(voice, style=s), [10, 90])) for s in (None, style)
    )
    assert flat / plain == pytest.approx(0.5, abs=0.1)


def test_an_hsmm_voice_blends_with_its_own_speech_at_another_sample_rate(
    source, voice_path, tmp_path
):
    settings = {
        "features.sample_rate_hz": 24000,
        "features.coefficients": 50,
        "voices.hsmm.trees": 1,
    }
    narrow = load(voice_path)
    wide = load(api.build(tmp_path / "wide", source=source, settings=settings, jobs=1).voice)

    def bands_db(voice, **controls):
        powers = signal.welch(voice.speak(TEXT, **controls), nperseg=voice.rate_hz // 250)[1]
        return 10 * np.log10(powers[1:24] / powers.sum())

    for first, second in ((narrow, wide), (wide, narrow)):
        assert bands_db(first, towards=second, strength=1) == pytest.approx(bands_db(second), abs=3)
        assert len(first.speak(TEXT, towards=second, strength=0.5, clarity=0.5)) > first.rate_hz
