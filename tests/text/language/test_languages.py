"""The Afrikaans and Xhosa files. The expected phones and words are model-written."""

import gzip
import random
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile
from support import DATA, needs_real_speech, write_speech

from voicewright import api
from voicewright.corpus.textgrid import read_alignment
from voicewright.dsp.analysis.mfcc import mfcc
from voicewright.text.frontend import FrontEnd
from voicewright.text.language.loader import load_language

STORED = Path(__file__).parents[2] / "fixtures" / "format-1-af"


def phones(code, text):
    return " | ".join(word.phones for word in api.pronounce(text, language=code).words)


def said(code, text, lexicon=None):
    words = FrontEnd(load_language(code), lexicon).words(text)
    return " ".join(word.text + word.end for word in words).removesuffix(".")


@pytest.mark.parametrize(
    ("word", "labels"),
    [
        ("icici", "i ǀ ˈi ǀ i"),
        ("isiXhosa", "i s i ǁʰ ˈɔ s a"),
        ("ugqirha", "u ɡǃ ˈi x a"),
        ("inqaba", "i ŋǃ ˈa ɓ a"),
        ("ingxelo", "i ŋǁʱ ˈɛ l ɔ"),
        ("inkcazo", "i ŋǀʼ ˈa z ɔ"),
        ("ukutya", "u kʼ ˈu cʼ a"),
        ("intloko", "i n tɬʼ ˈɔ kʼ ɔ"),
        ("indlela", "i n dɮ ˈɛ l a"),
        ("dlala", "ɮ ˈa l a"),
        ("umhlaba", "u m̩ ɬ ˈa ɓ a"),
        ("hamba", "h ˈa m b a"),
        ("umbuzo", "u m̩ ɓ ˈu z ɔ"),
        ("iinkomo", "iː ŋ kʼ ˈɔ m ɔ"),
        ("ikrele", "i kxʼ ˈɛ l ɛ"),
        ("mólo", "m ˈɔ l ɔ"),
        ("intsik'", "ˈi n tsʼ i kʼ"),
    ],
)
def test_xhosa_rules(word, labels):
    assert phones("xh", word) == labels


def test_an_afrikaans_word_keeps_its_phones_before_any_other():
    assert phones("af", "tien nagte").startswith("t ˈi n | n")


def test_english_words_in_xhosa_get_no_clicks():
    (word,) = FrontEnd(load_language("xh")).words("complex")
    assert word.guessed and not any("click" in s.phone.features for s in word.variants[0])


def test_xhosa_syllables_are_open():
    xhosa = load_language("xh")
    syllables = xhosa.syllabify(xhosa.parse("u m̩ n tʼ w ˈa n a"))
    assert [len(syllable.phones) for syllable in syllables] == [1, 1, 4, 2]


@pytest.mark.parametrize("code", ["af", "xh"])
def test_every_phone_has_its_own_ascii_name(code):
    language = load_language(code)
    names = [language.ascii_name(s.phone) for s in language.parse(language.data["phones"])]
    assert len(set(names)) == len(names) and all(re.fullmatch("[a-z]+", name) for name in names)


def test_features_tell_all_eighteen_clicks_apart():
    xhosa = load_language("xh")
    features = {segment.phone.features for segment in xhosa.parse(xhosa.data["phones"])}
    clicks = [each for each in features if "click" in each]
    assert len(clicks) == 18 and sum("nasalised" in each for each in clicks) == 9


@pytest.mark.parametrize(
    ("code", "text", "words"),
    [
        ("af", "die 21ste eeu", "die een en twintigste eeu"),
        ("af", "5 000 mense", "vyf duisend mense"),
        ("af", "9,05%", "nege komma nul vyf persent"),
        ("af", "R12,50", "twaalf rand en vyftig sent"),
        ("af", "R2,5 miljoen", "twee komma vyf miljoen rand"),
        ("af", "1914–1918", "negentien veertien tot negentien agtien"),
        ("af", "02/03/2001", "twee maart twee duisend en een"),
        ("af", "om 14:30", "om veertien uur dertig"),
        ("af", "021 555 120", "nul twee een, vyf vyf vyf, een twee nul"),
        ("af", "44 v.C. Toe", "vier en veertig voor christus. toe"),
        ("xh", "iminyaka engama-32", "iminyaka engamashumi amathathu anesibini"),
        ("xh", "2,000", "amawaka amabini"),
        ("xh", "R3", "iirandi ezintathu"),
        ("xh", "2000-05-01", "umhla wokuqala kameyi ngonyaka wamawaka amabini"),
    ],
)
def test_figures_in_running_text(code, text, words):
    assert said(code, text) == words


def test_the_users_lexicon_wins_over_the_reading_of_figures():
    assert said("af", "007 en 7", {"007": ["b ˈɔ n t"]}) == "007 en sewe"


@pytest.mark.parametrize("code", ["af", "xh"])
def test_no_digit_is_left_in_any_text(code):
    rng = random.Random(0)
    pieces = [*"0123456789" * 2, *"  .,:/-–+%$R'", "000", "2024", "de", "ama", "km", " miljoen"]
    for _ in range(500):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 24)))
        assert not re.search(r"\d", said(code, text)), text


@needs_real_speech
@pytest.mark.parametrize("code", ["af", "xh"])
def test_words_of_real_text_get_phones_of_the_set(code):
    front_end = FrontEnd(load_language(code))
    with gzip.open(DATA / "text" / f"pool-{code}.txt.gz", "rt", encoding="utf-8") as file:
        words = sorted(set(re.findall(r"\w+", file.read())))[::20]
    found = [front_end.words(word) for word in words if word.strip("_")]
    used = {s.phone.ipa for spoken in found for word in spoken for s in word.variants[0]}
    assert all(found) and used <= front_end.language.dictionary_phones


def test_an_afrikaans_voice_from_before_its_language_file_still_says_what_it_said():
    voice = api.load_voice(STORED / "hsmm.voice")
    then, now = soundfile.read(STORED / "warm-brode.flac")[0], voice.speak("Warm brode.")
    assert len(now) == len(then) and np.abs(mfcc(now) - mfcc(then)).mean() < 0.5
    assert len(voice.speak("Die bakker het 21 brode.")) > len(now)


def test_an_afrikaans_corpus_keeps_labels_from_outside_the_phone_set(tmp_path):
    root = shutil.copytree(STORED / "corpus", tmp_path / "corpus")
    result = api.build(root, jobs=1)
    assert result.utterances == 2 and not any(stage.left_out for stage in result.stages)
    grids = [read_alignment(path) for path in sorted(root.glob("alignments/*/*.TextGrid"))]
    assert {"ɚ", "ɹ"} <= {phone.label for grid in grids for phone in grid.phones}
    assert grids[0].words[3].label == "21"


def test_a_xhosa_corpus_builds_although_espeak_cannot_speak_it(tmp_path):
    # Swahili's spelling is near enough for its synthetic speech to stand in.
    source = write_speech(tmp_path / "source", ["Molo mama wami.", "Sifuna imali lapha."], "sw")
    api.init(tmp_path / "xh", language="xh")
    settings = {"held_out_percent": 0, "voices.hsmm.trees": 1}
    result = api.build(tmp_path / "xh", source=source, settings=settings, jobs=1)
    assert result.utterances == 2
    assert np.abs(api.load_voice(result.voice).speak("Iqanda, ngo-8.")).max() > 0.05
    with pytest.raises(api.InputError, match="cannot speak xh"):
        api.align(tmp_path / "xh", settings={"align.start": "dtw"}, jobs=1)
