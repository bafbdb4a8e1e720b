"""SSML, judged by the speech and timings that it gives."""

import random
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from voicewright import api
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, track_pitch

FIXTURES = Path(__file__).parents[2] / "fixtures"
FILES = {
    "hsmm": "format-1/hsmm.voice",
    "units": "format-2/units.voice",
    "neural": "format-4/neural.voice",
    "af": "format-1-af/hsmm.voice",
}
every_kind = pytest.mark.parametrize("kind", ["hsmm", "units", "neural"])


@cache
def voice(kind="hsmm"):
    return api.load_voice(FIXTURES / FILES[kind])


def said(document, kind="hsmm", **controls):
    """Return all the blocks as one."""
    blocks = list(voice(kind).timed(document, **{"ssml": True, **controls}))
    lists = ([row for block in blocks for row in block[n]] for n in range(1, 5))
    return api.Speech(np.concatenate([block.samples for block in blocks]), *lists)


def text_of(speech):
    return " ".join(word.word for word in speech.words)


def samples_of(speech, n, kind):
    start, end = (round(s * voice(kind).rate_hz) for s in speech.words[n][1:3])
    return speech.samples[start:end]


def pitch_hz(samples, kind):
    f0_hz = track_pitch(samples, voice(kind).rate_hz, ANY_SPEAKER)
    return np.median(f0_hz[f0_hz > 0])


@every_kind
@pytest.mark.parametrize(
    "form", ["{}", "<speak>{}</speak>", '<?xml version="1.0"?>\n<speak>{}</speak>']
)
def test_markup_that_asks_nothing_changes_no_sample(kind, form):
    text = "Warm bread, Dr. Lee. It costs $5!"
    np.testing.assert_array_equal(said(form.format(text), kind).samples, voice(kind).speak(text))


def test_without_ssml_angle_brackets_are_text():
    assert "break" in text_of(said('Warm <break time="9s"/> bread', ssml=False))


@every_kind
@pytest.mark.parametrize("before", ["Warm", "Warm,", "It is warm."])
@pytest.mark.parametrize(("time", "seconds"), [("50ms", 0.05), ("1.5s", 1.5)])
def test_a_break_is_the_whole_gap_between_its_words(kind, before, time, seconds):
    *_, first, second = said(f'{before} <break time="{time}"/> Bread.', kind, rate=2).words
    assert second.start_s - first.end_s == pytest.approx(seconds, abs=0.003)


@every_kind
def test_prosody_changes_its_own_words_alone(kind):
    def changed(attributes):
        return said(f"The yellow <prosody {attributes}>moon</prosody> rose over the hills.", kind)

    plain, slow = changed('rate="100%"'), changed('rate="50%"')
    ratios = [
        (b.end_s - b.start_s) / (a.end_s - a.start_s)
        for a, b in zip(plain.words, slow.words, strict=True)
    ]
    np.testing.assert_allclose([ratios[1], ratios[2], ratios[4]], [1, 2, 1], rtol=0.12)

    high, soft = changed('pitch="+5st"'), changed('volume="-12dB"')
    for n, share in ((2, 1), (4, 0)):
        own = [samples_of(speech, n, kind) for speech in (plain, high, soft)]
        semitones = 12 * np.log2(pitch_hz(own[1], kind) / pitch_hz(own[0], kind))
        assert semitones == pytest.approx(5 * share, abs=0.9)
        assert 20 * np.log10(own[2].std() / own[0].std()) == pytest.approx(-12 * share, abs=1.5)


def test_emphasis_lengthens_and_raises_its_word():
    plain, strong = (
        said(f'The <emphasis level="{v}">moon</emphasis> rose.') for v in ("none", "strong")
    )
    before, after = (samples_of(speech, 1, "hsmm") for speech in (plain, strong))
    assert len(after) / len(before) == pytest.approx(1.25**1.75, rel=0.05)
    assert pitch_hz(after, "hsmm") / pitch_hz(before, "hsmm") == pytest.approx(1.22, abs=0.06)


@pytest.mark.parametrize(
    ("document", "words"),
    [
        ('<say-as interpret-as="characters">Ab1</say-as>', "a b one"),
        ('<say-as interpret-as="digits">120</say-as>', "one two zero"),
        ('<say-as interpret-as="cardinal">1984</say-as>', "one thousand nine hundred eighty four"),
        ('<say-as interpret-as="ordinal">22</say-as>', "twenty second"),
        ('<say-as interpret-as="date" format="dm">3/5</say-as>', "may third"),
        ('<say-as interpret-as="date" format="md">3/5</say-as>', "march fifth"),
        (
            '<say-as interpret-as="characters">a.b-c@d_e</say-as>',
            "a dot b dash c at d underscore e",
        ),
        (
            '<say-as interpret-as="cardinal" format="," detail=".">1.204,5</say-as>',
            "one thousand two hundred four point five",
        ),
        ('<say-as interpret-as="time" format="hms24">1430</say-as>', "fourteen thirty"),
        ('<w role="x">Warm</w><token>bread</token>', "warm bread"),
        ('<metadata><a:b xmlns:a="c">no</a:b></metadata><meta name="a"/>Warm', "warm"),
        ('<voice gender="male" age="30">Warm</voice>', "warm"),
        (
            '<!DOCTYPE speak PUBLIC "-//W3C//DTD SYNTHESIS 1.0//EN" "a.dtd"><speak>Warm</speak>',
            "warm",
        ),
        ('The <sub alias="world wide web">WWW</sub>.', "the world wide web"),
        ("Tom &amp; Ann &#66;ell", "tom and ann bell"),
        ("Warm <!-- not this --> <![CDATA[bread]]>", "warm bread"),
        ("<p><s>Warm</s><s>bread</s></p>", "warm bread"),
    ],
)
def test_readings(document, words):
    assert text_of(said(document)) == words


@pytest.mark.parametrize(
    "attributes", ['ph="təˈmɑtoʊ"', 'alphabet="x-arpabet" ph="T AH0 M AA1 T OW0"']
)
def test_a_phoneme_gives_the_phones(attributes):
    speech = said(f"<phoneme {attributes}>tomato</phoneme>")
    assert " ".join(phone.phone for phone in speech.phones) == "T AH0 M AA1 T OW0"
    assert speech.words[0].written == "tomato"


@every_kind
def test_marks_come_with_their_words(kind):
    document = '<mark name="a"/>Warm <mark name="b"/>bread. <mark name="c"/>Yes<mark name="d"/>.'
    speech = said(document, kind)
    wanted = [word.start_s for word in speech.words] + [speech.words[-1].end_s]
    assert [(m.mark, m.time_s) for m in speech.marks] == list(zip("abcd", wanted, strict=True))
    assert [document[w.text_start : w.text_end] for w in speech.words] == ["Warm", "bread", "Yes"]


@pytest.mark.parametrize("tag", ['voice name="tannie"', 'lang xml:lang="af-ZA"', 's xml:lang="af"'])
def test_another_voice_and_language_may_speak_a_part(tag):
    speech = said(f"Two. <{tag}>2.</{tag.split()[0]}> 2.", voices={"tannie": voice("af")})
    parts = voice().speak("Two."), voice("af").speak("2."), voice().speak("2.")
    assert text_of(speech) == "two twee two"
    np.testing.assert_array_equal(speech.samples, np.concatenate(parts))


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ('<!DOCTYPE speak [<!ENTITY a "b">]><speak>&a;</speak>', "entities and external"),
        ('<!DOCTYPE speak SYSTEM "a.dtd"><speak>a</speak>', "entities and external"),
        ("Warm&nbsp;bread", "entities and external"),
        ("<brake/>", "<brake> is not supported"),
        ("Warm\n\n<s>bread", "Line 3.*do not pair up inside <s>"),
        ('a <break time="3"/>', "`3` is no time"),
        ('<prosody rate="quick">a</prosody>', "is no rate"),
        ('<prosody speed="x">a</prosody>', "`speed` of <prosody> is not supported"),
    ],
)
def test_what_is_not_ssml_is_refused(document, message):
    with pytest.raises(api.InputError, match=message):
        said(document)


@pytest.mark.parametrize(
    ("document", "remark"),
    [
        ('<audio src="a.wav">Warm<desc>a bell</desc></audio>', "no audio is fetched"),
        ('<lexicon uri="a.pls" xml:id="a"/><lookup ref="a">Warm</lookup>', "no lexicon is fetched"),
        ('<voice name="/etc/passwd">Warm</voice>', "no voice called"),
        ('<lang xml:lang="de">Warm</lang>', "no voice on offer speaks `de`"),
        ('<say-as interpret-as="mood">Warm</say-as>', "`mood` is no way to interpret"),
        ('<say-as interpret-as="cardinal">Warm</say-as>', "`Warm` is not a number"),
        ('<prosody range="high">Warm</prosody>', "`range` of <prosody> has no effect"),
        ('<x:effect name="a">Warm</x:effect>', "<x:effect> is another program's"),
    ],
)
def test_what_cannot_be_followed_is_read_plainly_and_named(document, remark):
    np.testing.assert_array_equal(said(document).samples, voice().speak("Warm"))
    (found,) = voice().remarks(document, ssml=True)
    assert found.startswith(f"Line 1: {remark}")


def test_a_rate_is_a_multiple_of_the_default_unless_it_has_a_sign():
    def inside(rate):
        return said(f'<prosody rate="50%"><prosody rate="{rate}">Warm bread.</prosody></prosody>')

    for rate in ("100%", "+100%"):
        np.testing.assert_array_equal(inside(rate).samples, voice().speak("Warm bread."))


@every_kind
def test_pitch_in_hertz(kind):
    text, plain_hz = "The yellow moon rose over the hills.", {}
    for value in ("+0Hz", "+40Hz", "150Hz"):
        speech = said(f'<prosody pitch="{value}">{text}</prosody>', kind)
        plain_hz[value] = pitch_hz(speech.samples, kind)
    assert plain_hz["+40Hz"] - plain_hz["+0Hz"] == pytest.approx(40, abs=8)
    assert plain_hz["150Hz"] == pytest.approx(150, rel=0.1)


@every_kind
def test_any_nesting_keeps_the_words_in_order_and_inside_the_audio(kind):
    rng, words = random.Random(0), ["warm", "bread", "moon", "hills", "yellow", "geese"]
    tags = [
        'prosody rate="300%"',
        'prosody rate="x-slow" pitch="low"',
        'prosody volume="x-loud"',
        "emphasis",
        "s",
        "p",
    ]
    between = ["", ",", ".", '<break time="0s"/>', '<break strength="weak"/>', '<mark name="m"/>']

    def nested(own):
        if len(own) == 1:
            return f"{own[0]}{rng.choice(between)}"
        cut, tag = rng.randrange(1, len(own)), rng.choice(tags)
        return f"{nested(own[:cut])} <{tag}>{nested(own[cut:])}</{tag.split()[0]}>"

    for _ in range(12):
        speech = said(document := nested(words), kind, rate=rng.choice([0.5, 1, 3]))
        assert [word.word for word in speech.words] == words, document
        times = [s for phone in speech.phones for s in phone[1:]]
        assert times == sorted(times) and times[-1] <= len(speech.samples) / 16000 + 0.001
        assert len(speech.marks) == document.count("<mark") and np.abs(speech.samples).max() <= 1


@pytest.mark.parametrize("strength", [0.3, 0.7])
def test_a_blend_keeps_its_breaks_and_timings(strength):
    other = FIXTURES / "format-3/conversational.voice"
    speech = said('Warm <break time="1s"/> bread.', towards=other, strength=strength)
    first, second = speech.words
    assert second.start_s - first.end_s == pytest.approx(1, abs=0.003)
    gap = speech.samples[round(16000 * first.end_s) + 800 : round(16000 * second.start_s) - 800]
    assert all(samples_of(speech, n, "hsmm").std() > 20 * gap.std() for n in (0, 1))


def test_live_speech_takes_the_pitch():
    noise = np.random.default_rng(0).normal(0, 1e-3, 16000), 16000
    plain, high = (voice().in_noise("The yellow moon.", noise, pitch=n).speech for n in (0, 7))
    assert pitch_hz(high, "hsmm") / pitch_hz(plain, "hsmm") == pytest.approx(1.498, rel=0.04)
