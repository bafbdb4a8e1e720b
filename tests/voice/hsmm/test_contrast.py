from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from voicewright import api
from voicewright.dsp.analysis.spectral_balance import spectral_balance
from voicewright.text.labels.context import extract_contexts
from voicewright.text.language.competitors import find_competitors, replace_phones
from voicewright.text.language.loader import load_language
from voicewright.text.phones import phone_from_ipa
from voicewright.train.hsmm.contrast import _diagonal_mllr
from voicewright.voice.hsmm.model import DURATION, N_STATES, SPECTRUM, STREAMS, Gaussians
from voicewright.voice.voicefile import read_voice, write_voice

TEXT = "Seven geese crossed the frozen pond, and the baker sold warm bread."
FIXTURES = Path(__file__).parents[2] / "fixtures"


@pytest.fixture(scope="module")
def voice(voice_path):
    return read_voice(voice_path)


@pytest.fixture(scope="module")
def contexts(voice):
    return extract_contexts(list(voice.front_end.utterances(TEXT)))


@pytest.mark.parametrize(
    ("code", "wanted"),
    [
        ("en-us", {"i": "ə", "w": "ə", "p": "b", "z": "s", "ŋ": "n", "h": "h"}),
        ("it", {"a": "u", "i": "ɔ", "p": "f", "t": "k", "r": "m"}),
        ("de", {"y": "ə", "ə": "ə", "f": "v", "v": "f", "h": "h"}),
        ("es", {"i": "a", "a": "i", "t": "d", "d": "t"}),
    ],
)
def test_competitors_come_from_the_table_or_from_features(code, wanted):
    found = find_competitors(load_language(code), set(map(phone_from_ipa, wanted)))
    assert {own.ipa: other.ipa for own, other in found.items()} == wanted


def test_rewriting_reaches_the_neighbours_too(contexts):
    new = replace_phones(contexts, {phone_from_ipa("s"): phone_from_ipa("ʒ")})
    for field, row in (("phone", 1), ("phone-1", 2), ("phone+1", 0)):
        assert new.phones[new.column(field)[row]].ipa == "ʒ"
    assert np.array_equal(new.column("stress"), contexts.column("stress"))


def test_the_regression_finds_a_planted_transform():
    rng, slopes, biases = np.random.default_rng(0), np.array([-0.6, -0.1]), np.array([2.0, -1.0])
    means, classes = rng.normal(3, 1, (4000, 1)), np.arange(4000) % 2
    values = means * (1 + slopes[classes, None]) + biases[classes, None]
    own = Gaussians(means, rng.uniform(0.5, 2, means.shape), np.ones(4000))
    found = _diagonal_mllr(own, values, classes, 2)
    assert np.hstack(found[:2]) == pytest.approx(np.column_stack([slopes, biases]), abs=0.01)


def test_means_are_linear_in_alpha_and_variances_stay_positive(voice, contexts):
    plain = voice.model.states(contexts)
    moved = {a: voice.contrast.at_alphas(plain, contexts, [a, a]) for a in (0, 1, -2, 2)}
    for stream in STREAMS:
        assert np.array_equal(moved[0][stream].means, plain[stream].means)
        assert np.array_equal(moved[0][stream].variances, plain[stream].variances)
        assert all((own[stream].variances > 0).all() for own in moved.values())
    shifts = {alpha: own[SPECTRUM].means - plain[SPECTRUM].means for alpha, own in moved.items()}
    assert shifts[-2] == pytest.approx(-2 * shifts[1], abs=1e-4)
    assert not shifts[1][np.repeat(contexts.is_pause(), N_STATES)].any()
    assert (moved[2][DURATION].means >= np.minimum(plain[DURATION].means, 1)).all()


def test_vowels_draw_together_when_mumbled_and_apart_when_clear(voice, contexts):
    is_vowel = np.array([phone.is_vowel for phone in contexts.phones])[contexts.column("phone")]
    spreads = []
    for clarity in (-1, 0, 1):
        states = voice.contrast.at_clarity(voice.model.states(contexts), contexts, clarity, 0)
        spreads.append(states[SPECTRUM].means[2::N_STATES][is_vowel, 1:20].var(axis=0).sum())
    assert 1.5 * spreads[0] < spreads[1] < spreads[2] / 1.1


def test_clearer_speech_is_longer_and_brighter_at_one_level(voice_path):
    voice = api.load_voice(voice_path)
    speech = [voice.speak(TEXT, clarity=clarity) for clarity in (-1, 0, 1)]
    assert np.array_equal(speech[1], voice.speak(TEXT))
    measures = np.array([(len(x), *spectral_balance(x, voice.rate_hz)) for x in speech])
    assert (np.diff(measures[:, [0, 2, 3, 4]], axis=0) > 0).all()
    assert np.ptp(measures[:, 1]) < 1


def test_a_voice_from_before_the_control_learns_it():
    path = next((FIXTURES / "format-1").rglob("*.voice"))
    assert read_voice(path).contrast is None
    voice = api.load_voice(path)
    dull, bright = (
        spectral_balance(voice.speak("Come cena.", clarity=c), voice.rate_hz) for c in (-1, 1)
    )
    assert dull.centre_hz < bright.centre_hz


def test_damaged_transforms_are_refused(voice, tmp_path):
    vowels, consonants = voice.contrast.transforms
    damaged = replace(voice.contrast, transforms=(replace(vowels, clear=-50.0), consonants))
    write_voice(tmp_path / "a.voice", replace(voice, contrast=damaged))
    with pytest.raises(api.InputError, match="contrast of vowels"):
        api.load_voice(tmp_path / "a.voice")
