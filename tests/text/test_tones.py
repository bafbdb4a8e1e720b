"""Tones, from the text to the pitch of a voice."""

import numpy as np
import pytest
import soundfile
from support import RATE_HZ, spoken

from voicewright import api
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, track_pitch
from voicewright.text.language.language import custom_language

TONAL = """\
code: tonal
rules:
  - á -> a˥
  - à -> a˩
  - â -> a ˥˩
  - m -> m
  - l -> l
  - n -> n
  - "' -> ʔ"
"""
SEMITONES = {"á": (4, 4), "à": (-4, -4), "â": (4, -4)}


def phones(text, language):
    return [word.phones for word in api.pronounce(text, language=language).words]


def test_mandarin_has_four_tones_and_a_neutral_one():
    assert phones("妈 麻 马 骂 吗", "cmn") == ["m ˈɑ5", "m ˈɑ3", "m ˈɑ2", "m ˈɑ4", "m ˈɑ1"]
    assert phones("衣 意 意义", "cmn") == ["j ˈi5", "j ˈi4", "j ˈi4 j ˈi4"]


def test_rules_keep_tones_and_a_stop_at_the_edge_of_a_word(tmp_path):
    (path := tmp_path / "tonal.yaml").write_text(TONAL, encoding="utf-8")
    assert phones("má mà mâ 'á mà'", path) == ["m a˥", "m a˩", "m a˥˩", "ʔ a˥", "m a˩ ʔ"]


@pytest.mark.parametrize(
    ("written", "labels"),
    [("m a n˧˥", "m a˧˥ n"), ("m a n ˨˩˦", "m a˨˩˦ n"), ("m a³⁵", "m a35"), ("ˈa2", "ˈa2")],
)
def test_a_tone_goes_to_its_nucleus(written, labels):
    language = custom_language({"code": "any"})
    assert language.labels(language.parse(written)) == labels


def test_named_phones_take_tone_letters():
    language = custom_language({"code": "named", "phones": {"aa": "ɑ", "m": "m"}})
    assert language.labels(language.parse("m aa1˥˩")) == "m aa1˥˩"


def write_tonal_speech(folder):
    """Each word is espeak-ng's, with the pitch of its tone put in by WORLD."""
    import pyworld

    rng, words = np.random.default_rng(0), {}
    for onset, (audio, _) in zip("mln", spoken(("ma", "la", "na"), "it"), strict=True):
        samples = np.trim_zeros(np.where(np.abs(audio.samples) > 0.004, audio.samples, 0))
        f0_hz, envelope, aperiodicity = pyworld.wav2world(samples.astype(float), RATE_HZ)
        for vowel, ends in SEMITONES.items():
            tune_hz = 130 * 2 ** (np.linspace(*ends, len(f0_hz)) / 12)
            words[onset + vowel] = pyworld.synthesize(tune_hz, envelope, aperiodicity, RATE_HZ)
    folder.mkdir()
    for n in range(24):
        text = rng.choice(list(words), 7)
        samples = 0.5 * np.pad(np.concatenate([words[own] for own in text]), 4000)
        soundfile.write(folder / f"{n}.wav", samples + rng.normal(0, 3e-4, len(samples)), RATE_HZ)
        (folder / f"{n}.txt").write_text(" ".join(text) + ".", encoding="utf-8")
    return folder


def test_both_kinds_of_voice_learn_tones(tmp_path):
    (language := tmp_path / "tonal.yaml").write_text(TONAL, encoding="utf-8")
    api.init(root := tmp_path / "corpus", language=language)
    api.ingest(root, write_tonal_speech(tmp_path / "speech"), jobs=1)
    text = "lá mà nâ là mâ ná mà lâ má nà."
    for kind in ("hsmm", "neural"):
        voice = api.load_voice(api.build(root, voice=kind, jobs=1).voice)
        (speech,) = voice.timed(text)
        f0_hz, heard = track_pitch(speech.samples, RATE_HZ, ANY_SPEAKER), {}
        for word in speech.words:
            own = f0_hz[round(200 * word.start_s) : round(200 * word.end_s)]
            halves = np.array_split(12 * np.log2(own[own > 0] / 130), 2)
            heard.setdefault(word.word[1], []).append([np.median(half) for half in halves])
        high, low, falling = (np.array(heard[vowel]) for vowel in "áàâ")
        # The planted tones lie 8 semitones apart, and the halves of the fall 4.
        assert high[:, 1].min() - low[:, 1].max() > 4, kind
        assert -np.diff(falling).mean() > 2 > -np.diff(high).mean(), kind
