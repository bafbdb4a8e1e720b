"""All the talk here is espeak-ng's, with planted pauses, noises and filled pauses."""

import gzip
import json
import shutil
import zipfile

import numpy as np
import pytest
import soundfile
from scipy.signal import oaconvolve
from support import (
    DATA,
    RATE_HZ,
    SENTENCES,
    invoke,
    needs_real_speech,
    spoken,
    write_speech,
)
from vowels import vowel

from voicewright import api
from voicewright.align.segment.spontaneous import Chunk, chunk_at_silences
from voicewright.corpus.directory import Corpus
from voicewright.corpus.spontaneous import public_takes, tag_spontaneous
from voicewright.corpus.takes import Take, read_takes
from voicewright.corpus.textgrid import read_alignment
from voicewright.text.frontend import FrontEnd
from voicewright.text.labels.context import FILLED_PAUSE, SPONTANEOUS, extract_contexts
from voicewright.text.language.loader import load_language
from voicewright.text.transcripts import find_flaw, split_transcript
from voicewright.voice.voicefile import read_voice

FRONT_END = FrontEnd(load_language("en-us"))
SECRET = SENTENCES[8]


def public_texts(*texts, **tags):
    takes = [
        Take("a", f"{n}", text, f"audio/{n}", 0, 1, RATE_HZ, tags=tags)
        for n, text in enumerate(texts)
    ]
    return [take.text for take in public_takes(tag_spontaneous(takes, FRONT_END.lexicon))]


def test_marks_part_a_transcript():
    text = "th*(the) so [cough], we went[laughter] na*(name) on s*(so)\n? maybe X my pin\nX"
    assert [tuple(own) for own in split_transcript(text)] == [
        ("fragment", "th*(the)", False), ("speech", "so", False), ("noise", "[cough],", False),
        ("speech", "we went[laughter] na*(name) on", False), ("fragment", "s*(so)", False),
        ("speech", "maybe", True), ("private", "my pin", False), ("private", "", False),
    ]  # fmt: skip
    flaws = map(find_flaw, ["um, is it?", "? so", "a ?cat", "a[grunt]", "a na* b"])
    assert [bool(flaw) for flaw in flaws] == [False, True, True, True, True]


def test_a_fragment_is_the_start_of_its_word_and_a_noise_is_no_word():
    first, *rest = FRONT_END.words("thi*(thinking) so[laughter] [Cough] 2*(3)")
    assert first.text == "thi*" and [word.text for word in rest][:2] == ["so", "two"]
    assert {FRONT_END.language.labels(form) for form in first.variants} == {
        "TH",
        "TH IH1",
        "TH IH1 NG",
    }


@pytest.mark.parametrize(
    "private",
    [
        "X my pin",
        "X My pin is one.",
        "X: my pin",
        "Xmy pin is one.",
        "XAnna left.",
        "X my pin\nis one",
    ],
)
def test_a_private_mark_needs_no_option(private):
    assert public_texts(private, "Hello.") == ["Hello."]
    assert public_texts(private, style="read") == [private.replace("\n", " ")]


def test_the_letter_x_is_a_mark_only_from_someone_who_talks():
    letters = ["X marks the spot.", "X", "Xavier has an X-ray.", "Take X from Y."]
    assert public_texts(*letters) == letters
    novel = " ".join(["Er, take X from Y.", *SENTENCES])
    assert public_texts(novel) == [novel]
    assert public_texts("um well", *letters) == ["um well", letters[2], "Take X"]
    assert public_texts(*letters, "a\nX b\nc", part="Spontaneous") == [
        letters[2],
        "Take X",
        "a\nX\nc",
    ]


def test_chunks_are_cut_at_the_longest_silences():
    starts = np.arange(60) * 80 + np.repeat([0, 100, 130, 230], 15)
    words = [Chunk(str(n), start, start + 80) for n, start in enumerate(starts)]
    assert [chunk.text.split()[0] for chunk in chunk_at_silences(words)] == ["0", "15", "30", "45"]
    fluent = list(chunk_at_silences([Chunk("a", n, n + 80) for n in range(0, 12000, 80)]))
    assert (
        max(c.end - c.start for c in fluent) <= 4000
        and sum(len(c.text.split()) for c in fluent) == 150
    )


def has_secret(samples):
    """Look for any 150 ms of the private sentence, at any level."""
    width, secret = 2400, np.diff(spoken()[8][0].samples[4000:-8000])
    heard = np.diff(np.pad(samples, width))
    energies = oaconvolve(heard**2, np.ones(width), "valid") + 1e-6
    return any(
        (oaconvolve(heard, part[::-1], "valid") ** 2 / energies).max() > 0.97 * part @ part
        for part in secret[: len(secret) // width * width].reshape(-1, width)
    )


@pytest.fixture(scope="module")
def talk(tmp_path_factory):
    """Read sentences, and talk with private parts: typed, untyped, and beside a wrong sentence."""
    folder = write_speech(tmp_path_factory.mktemp("talk") / "source", count=5)
    speech = [audio.samples for audio, _ in spoken()]
    cough = np.random.default_rng(0).normal(0, 0.05, 12000) * np.hanning(12000)
    plain = [text.lower().rstrip(".?") for text in SENTENCES]
    takes = {
        "long": (
            [*speech[9:17], speech[8], speech[17], cough, *speech[18:21], speech[21]],
            f"{' '.join(plain[9:17])}\r\nX {SECRET}\r\n"
            f"{plain[17]} [cough] {' '.join(plain[18:21])}\r\n? {plain[21]}",
        ),
        "whole": ([speech[8]], f"X {SECRET}"),
        "untyped": (
            [speech[22], speech[23], speech[8], speech[24], speech[25]],
            f"{SENTENCES[22]} {SENTENCES[23]}\nX\n{SENTENCES[24]} {SENTENCES[25]}",
        ),
        "wrong": ([speech[26], speech[8]], f"{SENTENCES[2]} X {SECRET}"),
    }
    for name, (parts, text) in takes.items():
        soundfile.write(folder / f"{name}.wav", np.concatenate(parts), RATE_HZ)
        (folder / f"{name}.txt").write_text(text)
    assert has_secret(speech[8]) and not has_secret(np.concatenate(speech[9:]))
    root = folder.with_name("corpus")
    settings = {"voices.units.targets.trees": 1}
    result = api.build(root, source=folder, voice="units", settings=settings, jobs=1)
    return root, dict(result.stages[-1].left_out)


def test_long_talk_is_cut_at_silences_and_round_its_marks(talk):
    root, left_out = talk
    cuts = [cut for cut in read_takes(root / "alignments/cuts.jsonl") if cut.id.startswith("long")]
    plain = [text.lower().rstrip(".?") for text in SENTENCES]
    assert " ".join(cut.text for cut in cuts) == " ".join([*plain[9:21], "?", plain[21]])
    assert all(any(cut.text.endswith(own) for own in plain) and cut.seconds < 9.7 for cut in cuts)
    assert "unsure" in left_out[cuts[-1].name]
    assert not [flag for flag in api.check(root, jobs=1).flags if flag.id == "long"]


def test_nothing_private_reaches_a_voice_a_report_or_an_export(talk, tmp_path):
    root = shutil.copytree(talk[0], tmp_path / "corpus")
    page = api.report(root, jobs=1).read_text()
    assert "Read speech and talk" in page and '<td>Utterances<td class="number">5<' in page
    for to in ("ljspeech", "kaldi", "lhotse", "festvox", "mfa", "hts", "slf"):
        assert api.export(root, tmp_path / "exports" / to, to=to, jobs=1) > 10
    made = [*tmp_path.glob("exports/**/*"), *root.glob("[arv][leo]*/**/*"), root / "corpus.lock"]
    for path in filter(lambda path: path.is_file() and path.parent.name != "audio", made):
        content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        assert b"judge" not in content, path
        assert path.suffix != ".wav" or not has_secret(soundfile.read(path)[0]), path
    assert not has_secret(read_voice(root / "voices/units.voice").inventory.samples / 32768)
    assert (
        SECRET in (root / "utterances.jsonl").read_text() and len(Corpus(root).stored_takes()) == 9
    )


def test_a_mark_outlasts_ingesting_and_hides_what_it_overlaps(tmp_path):
    source, root = write_speech(tmp_path / "source", count=3), tmp_path / "corpus"
    rows = [
        "id,file,start,end,text",
        "a,s00.wav,0,1,one",
        "b,s00.wav,0.9,1.5,two",
        "c,s00.wav,1.5,2,X",
    ]
    (source / "list.csv").write_text(
        "\n".join([*rows, "d,s01.wav,0,1,three", "e,s02.wav,0,1,four"])
    )
    api.init(root)
    result = invoke("ingest", root, source / "list.csv", "--spontaneous")
    assert "corpus/c: private from X" in result.err
    takes = root / "utterances.jsonl"
    takes.write_text(takes.read_text().replace('"one"', '"X one"'))
    api.ingest(root, source / "list.csv", jobs=1)
    assert [take.id for take in Corpus(root).takes()] == ["d", "e"]


@pytest.fixture(scope="module")
def filler_corpus(tmp_path_factory):
    """Twelve sentences are read, and twelve begin with a low "uh" of 450 ms."""
    folder = write_speech(tmp_path_factory.mktemp("hesitant") / "source", count=24)
    for n, (audio, _) in list(enumerate(spoken()))[12:24]:
        uh = 0.5 * vowel(76 + n % 3, seconds=0.45, formants=(620, 1200, 2500), noise=6e-4)[0]
        soundfile.write(folder / f"s{n}.wav", np.concatenate([uh, audio.samples]), RATE_HZ)
        (folder / f"s{n}.txt").write_text(f"uh {SENTENCES[n]}")
    api.init(root := folder.with_name("corpus"))
    with (root / "corpus.yaml").open("a") as file:
        file.write("held_out_percent: 0\nvoices:\n  conversational: {trees: 1, clusterings: 1}\n")
    api.build(root, source=folder, voice="conversational", jobs=1)
    return root


def tree(text, head="NP", tail="VP"):
    first, *rest = (f"(NN {word})" for word in text.rstrip(".?").split())
    return f"(S ({head} {first}) ({tail} {' '.join(rest)}))\n"


def filled_pause(path, text="We keep uh boats on a river."):
    """Return its vowel's length and pitch over those of the other vowels, and its contexts."""
    voice = read_voice(path)
    contexts = extract_contexts(list(voice.front_end.utterances(text)))
    lengths = np.rint(voice.phone_frames(contexts)).astype(int)
    f0_hz = voice.frames(contexts, lengths).f0_hz[np.cumsum(lengths) - lengths // 2 - 1]
    is_vowel = np.array([contexts.phones[n].is_vowel for n in contexts.column("phone")])
    (at,) = np.flatnonzero(is_filled := is_vowel & (contexts.column(FILLED_PAUSE) == 1))
    others = np.flatnonzero(is_vowel & ~is_filled)
    near_hz = f0_hz[[others[others < at][-1], others[others > at][0]]]
    return lengths[at] / lengths[others].mean(), f0_hz[at] / near_hz.mean(), contexts


def test_a_filled_pause_is_learned_as_a_phone_of_its_own(filler_corpus):
    length, pitch, contexts = filled_pause(path := filler_corpus / "voices/conversational.voice")
    assert length > 3 and 0.6 < pitch < 0.9 and "ʌˑ" in {phone.ipa for phone in contexts.phones}
    assert np.array_equal(contexts.column(SPONTANEOUS), contexts.column(FILLED_PAUSE))
    assert json.loads(zipfile.ZipFile(path).read("header.json"))["format"] == 3
    voice, text = api.load_voice(path), "Cats and dogs can run."
    assert np.array_equal(voice.speak(text), voice.speak(text, reduction=1))
    assert len(voice.speak(text)) != len(voice.speak(text, reduction=0))


def test_a_neural_voice_learns_its_filled_pauses_positions_and_syntax(filler_corpus, tmp_path):
    root, text = shutil.copytree(filler_corpus, tmp_path / "corpus"), "We keep boats on a river."
    for name, labels in (("trees.txt", ("NP", "VP")), ("other.txt", ("VP", "NP"))):
        (root / name).write_text("".join(tree(own, *labels) for own in (*SENTENCES, text)))
    keys = {"syntax.features": "[constituency]", "syntax.files": "[trees.txt]", "steps": 40}
    settings = {f"voices.neural-conversational.{key}": value for key, value in keys.items()}
    path = api.train(root, voice="neural-conversational", settings=settings, jobs=1).voice
    fields = {field for field, _ in read_voice(path).networks.phone_encoder.categories}
    assert {"word_place_in_phrase", "constituent_1"} <= fields
    voice, parses = api.load_voice(path), [root / "trees.txt"]
    with pytest.raises(api.InputError, match="--parses FILE"):
        voice.speak(text)
    parsed, misparsed = (voice.speak(text, parses=[root / n]) for n in ("trees.txt", "other.txt"))
    assert not np.array_equal(parsed, misparsed)
    (speech,) = voice.timed(f"Uh {text.lower()}", parses=parses)
    assert speech.phones[0].end_s - speech.phones[0].start_s == pytest.approx(0.45, abs=0.12)


@pytest.mark.parametrize("word", ["uh", "um"])
def test_a_voice_that_heard_none_holds_its_schwa_long_and_low(voice_path, word):
    length, pitch, contexts = filled_pause(voice_path, f"We keep {word} boats on a river.")
    assert 2 < length < 3.5 and 0.8 < pitch < 0.97
    assert (
        contexts.phones[contexts.column("phone")[contexts.column(FILLED_PAUSE) == 1][0]].ipa == "ə"
    )


def test_a_units_voice_holds_its_schwa_too(talk):
    units = api.load_voice(talk[0] / "voices/units.voice").units("We walk uh to the village.")
    first, second = (unit for unit in units if unit.word == "uh")
    assert first.phone == "AH0" and second.end_s - first.start_s > 0.19


@pytest.mark.parametrize(
    ("mixing", "vowel", "marked", "spoken_vowel"),
    [
        ("pooled", "plain", 0, "ʌ"),
        ("read", "schwa", 0, "ə"),
        ("spontaneous", "own", 6, "ʌˑ"),
        ("to-read", "own", 0, "ʌˑ"),
        ("to-spontaneous", "own", 0, "ə"),
    ],
)
def test_each_mixing_and_vowel_speaks(filler_corpus, tmp_path, mixing, vowel, marked, spoken_vowel):
    root = shutil.copytree(filler_corpus, tmp_path / "corpus")
    settings = {"voices.conversational.mixing": mixing, "voices.conversational.filler_vowel": vowel}
    path = api.train(root, voice="conversational", settings=settings, jobs=1).voice
    contexts = extract_contexts(list(read_voice(path).front_end.utterances("Uh, seven.")))
    assert contexts.phones[contexts.column("phone")[1]].ipa == spoken_vowel
    assert np.sum(contexts.column(SPONTANEOUS) == 1) == marked
    assert np.abs(api.load_voice(path).speak("Uh, seven.")).max() > 0.1


def test_a_voice_learns_syntax_from_files_and_then_needs_it(corpus):
    (corpus / "trees.txt").write_text("".join(map(tree, SENTENCES)))
    keys = {
        "syntax.features": "[constituency]",
        "syntax.files": "[trees.txt]",
        "trees": 1,
        "positions": "relational",
    }
    options = {"settings": {f"voices.hsmm.{key}": value for key, value in keys.items()}, "jobs": 1}
    path = api.train(corpus, **options).voice
    fields = {question.field for question in read_voice(path).model.questions}
    assert any("constituent" in f for f in fields) and any("percent" in f for f in fields)
    assert api.evaluate(corpus, **options)["mcd_db"] < 9
    with pytest.raises(api.InputError, match="--parses FILE"):
        api.load_voice(path).speak(SENTENCES[0])
    assert len(
        api.load_voice(path).speak(SENTENCES[0], parses=[corpus / "trees.txt"], disfluency=1)
    )
    (corpus / "trees.txt").write_text("".join(map(tree, SENTENCES)).replace("NP", "PP"))
    assert not api.status(corpus, settings=options["settings"]).up_to_date


def test_the_controls(voice_path, tmp_path):
    voice, text = api.load_voice(voice_path), "I think we can have some of the bread and cheese."
    assert np.array_equal(voice.speak(text, reduction=0, disfluency=0), voice.speak(text))
    assert len(voice.speak(text, reduction=1)) < len(voice.speak(text))
    assert len(voice.speak(text, reduction=1, reduction_method="phones"))
    printed = invoke("say", voice_path, text, "--disfluency", "0.7", "--print-text").out
    assert len(printed.split()) >= len(text.split()) + 2
    assert np.array_equal(voice.speak(printed), voice.speak(text, disfluency=0.7))
    blend = voice.speak(text, disfluency=0.7, towards=voice, strength=0.5)
    assert len(blend) == pytest.approx(len(voice.speak(printed)), abs=200)
    halting = "And we we have to to make a new design for the the remote control and the buttons."
    for is_ssml in (False, True):
        words = next(voice.timed(halting, hesitate=True, ssml=is_ssml)).words
        assert sum(word.text_start is None for word in words) == 1
    for controls in (
        {"disfluency": 2},
        {"disfluency": 1, "hesitate": True},
        {"reduction": np.nan},
        {"reduction_method": "phones"},
        {"parses": ["a"]},
    ):
        with pytest.raises(api.InputError):
            voice.speak(text, **controls)


@needs_real_speech
def test_each_filled_pause_of_the_real_monologue_has_its_own_interval(tmp_path):
    api.init(tmp_path / "c")
    api.ingest(tmp_path / "c", DATA / "spontaneous", jobs=1)
    api.align(tmp_path / "c", jobs=1)
    words = read_alignment(tmp_path / "c/alignments/c/monologue.TextGrid").words
    filled = [word for word in words if word.label in ("uh", "um")]
    assert [word.label for word in filled] == ["um", "uh", "um"]
    # Model-labelled from the spectrogram. A breath and room noise come before each.
    edges_s = [edge_s for word in filled for edge_s in word[:2]]
    assert edges_s == pytest.approx([8.04, 8.58, 14.52, 14.9, 22.9, 23.5], abs=0.08)
    assert max(word.end_s - word.start_s for word in words) < 1.1
