import pytest
from support import SENTENCES, spoken

from voicewright import api
from voicewright.align.data.preparation import lattice_builder
from voicewright.align.rivals import compare_texts
from voicewright.core.audiofile import Audio
from voicewright.corpus.directory import Corpus

GERMAN = ("Der Hund schläft vor dem Haus.", "Morgen fahren wir an die See.", "Ich trinke gern Tee.")


@pytest.fixture
def compare(tmp_path):
    def run(audio, *texts, language="en-us"):
        if not (tmp_path / language).exists():
            api.init(tmp_path / language, language=language)
        corpus = Corpus(tmp_path / language)
        words, *rivals = map(corpus.front_end.words, texts)
        return compare_texts(audio, words, rivals, lattice_builder(corpus), corpus.settings.align)

    return run


@pytest.mark.parametrize(("language", "texts"), [("en-us", tuple(SENTENCES)), ("de", GERMAN)])
def test_only_the_text_that_was_read_is_said(compare, language, texts):
    for n, (audio, _) in enumerate(spoken(texts, language)[:3]):
        found = [compare(audio, text, language=language).is_said for text in texts[:3]]
        assert found == [n == other for other in range(3)]


def test_a_rival_that_differs_in_a_few_words_is_told_apart(compare):
    audio, twin = spoken()[2][0], "My uncle keeps his tools in a green shed."
    assert compare(audio, twin).is_said
    assert compare(audio, twin, SENTENCES[0], SENTENCES[2]).rival == 1
    assert compare(audio, SENTENCES[2], twin, SENTENCES[2]).is_said


def test_a_recording_too_short_for_its_text_does_not_say_it(compare):
    samples, rate_hz = spoken()[0][0]
    assert not compare(Audio(samples[6000:7000], rate_hz), *SENTENCES[:2]).is_said
