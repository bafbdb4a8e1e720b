import json

import numpy as np
import pytest
import soundfile
from support import DATA, RATE_HZ, SENTENCES, needs_real_speech, spoken, write_speech

from voicewright import api
from voicewright.corpus.textgrid import read_alignment, read_tiers

SPANISH = (
    "El gato duerme sobre la mesa.",
    "Mi hermana compra pan cada mañana.",
    "Los niños juegan en el parque.",
    "Hace mucho calor este verano.",
    "La casa tiene cuatro ventanas.",
)


def aligned(root, source, language="en-us", **settings):
    api.init(root, language=language)
    api.ingest(root, source, jobs=1)
    api.align(root, settings={f"align.{key}": value for key, value in settings.items()}, jobs=1)
    return root


def share_near_the_truth(root, texts=SENTENCES, language="en-us"):
    """The share of espeak-ng's own phone starts that have one of ours within 30 ms."""
    near = []
    for path in root.glob("alignments/*/*.TextGrid"):
        truth_s = spoken(tuple(texts), language)[int(path.stem[1:])][1]
        found_s = np.array([phone.start_s for phone in read_alignment(path).phones])
        near += list(np.abs(truth_s[:, None] - found_s).min(axis=1) <= 0.03)
    return np.mean(near)


@pytest.mark.parametrize(
    ("settings", "count"),
    [({}, 1), ({}, 10), ({"start": "flat"}, 30), ({"start": "dtw"}, 30), ({"engine": "dtw"}, 3)],
    ids=str,
)
def test_each_method_finds_the_planted_boundaries(tmp_path, settings, count):
    root = aligned(tmp_path / "c", write_speech(tmp_path / "in", count=count), **settings)
    assert share_near_the_truth(root) > 0.75


def test_five_sentences_of_another_language(tmp_path):
    root = aligned(tmp_path / "c", write_speech(tmp_path / "in", SPANISH, "es"), "es")
    assert share_near_the_truth(root, SPANISH, "es") > 0.8


def test_a_word_list_aligns_from_ipa_and_keeps_its_marks(tmp_path):
    words = {"gato": "ɡ a t̪ o", "mesa": "m eː s a", "pan": "p ã n", "casa": "kʰ a s a"}
    phones = " ".join(sorted(set(" ".join(words.values()).split())))
    lexicon = "".join(f"{word} {own}\n" for word, own in words.items())
    language = {"code": "field", "phones": phones, "lexicon": lexicon}
    (path := tmp_path / "field.yaml").write_text(json.dumps(language))
    root = aligned(tmp_path / "c", write_speech(tmp_path / "in", list(words), "es"), str(path))
    found = (read_alignment(own).phones for own in sorted(root.glob("alignments/c/*.TextGrid")))
    assert [" ".join(phone.label for phone in own) for own in found] == list(words.values())
    assert share_near_the_truth(root, list(words), "es") > 0.7


def test_a_voice_as_the_dtw_reference(tmp_path, voice_path):
    source = write_speech(tmp_path / "in", count=3)
    root = aligned(tmp_path / "c", source, engine="dtw", reference=str(voice_path))
    assert share_near_the_truth(root) > 0.75


def test_a_kept_model_stays_as_it_is(tmp_path, built, source):
    kept = built / "alignments" / "aligner.model"
    root = aligned(tmp_path / "c", source, model=str(kept))
    assert (root / "alignments" / "aligner.model").read_bytes() == kept.read_bytes()


def test_check_names_each_planted_fault_and_train_leaves_out_the_swap(tmp_path):
    source = write_speech(tmp_path / "in")
    (source / "s00.txt").write_text(SENTENCES[9])
    (source / "s01.txt").write_text("Seven geese crossed the pond.")
    (source / "s02.txt").write_text("My uncle keeps his rusty tools in a yellow box.")
    (source / "s03.txt").write_text("Please shut the suitcase when you leave.")
    result = api.check(aligned(tmp_path / "c", source), jobs=1)
    assert result.flags[0].id == "s00"
    flags = {flag.id: flag for flag in result.flags if flag.severity > 1.5}
    assert {name: flag.kind for name, flag in flags.items()} == {
        "s00": "wrong-transcript",
        "s01": "extra-word",
        "s02": "unspoken-word",
        "s03": "misread-word",
    }
    words = next(utterance.words for utterance in result.utterances if utterance.id == "s02")
    assert [word for word, _, confidence in words if confidence < 0.5] == ["rusty"]
    trained = api.train(tmp_path / "c", settings={"voices.hsmm.trees": 1}, jobs=1)
    assert "c/s00" in dict(trained.stages[-1].left_out)


def test_a_long_recording_is_cut_and_what_does_not_match_is_reported(tmp_path):
    parts = [audio for audio, _ in spoken()]
    # Sentence 7 is read but not written, and 20 is written but not read.
    read = [n for n in range(len(parts)) if n != 20]
    (tmp_path / "in").mkdir()
    soundfile.write(
        tmp_path / "in/book.wav", np.concatenate([parts[n].samples for n in read]), RATE_HZ
    )
    (tmp_path / "in/book.txt").write_text(" ".join(SENTENCES[:7] + SENTENCES[8:]))
    root = aligned(tmp_path / "c", tmp_path / "in")
    starts_s = dict(zip(read, np.cumsum([0, *(parts[n].seconds for n in read)]), strict=False))
    cuts = list(map(json.loads, (root / "alignments/cuts.jsonl").read_text().splitlines()))
    assert [cut["text"] for cut in cuts] == [SENTENCES[n] for n in read if n != 7]
    for cut in cuts:
        n = SENTENCES.index(cut["text"])
        assert cut["start"] == pytest.approx(starts_s[n], abs=0.25)
        assert cut["start"] + cut["seconds"] == pytest.approx(
            starts_s[n] + parts[n].seconds, abs=0.3
        )
    details = {
        flag.kind: flag.detail for flag in api.check(root, jobs=1).flags if flag.id == "book"
    }
    assert SENTENCES[20] in details["unspoken-text"]
    assert float(details["extra-speech"].split()[3]) == pytest.approx(starts_s[7] + 0.25, abs=0.3)
    sentences = read_tiers(root / "alignments/c/book.TextGrid")[0]["sentences"]
    assert [s.label for s in sentences if s.label] == [cut["text"] for cut in cuts]


def test_the_reader_is_found_again_after_skipping_pages(tmp_path):
    (tmp_path / "in").mkdir()
    samples = np.concatenate([audio.samples for audio, _ in spoken()[:16]])
    soundfile.write(tmp_path / "in/book.wav", samples, RATE_HZ)
    unread = ["Nothing whatever on this page was read aloud by anybody."] * 90
    (tmp_path / "in/book.txt").write_text(" ".join(SENTENCES[:8] + unread + SENTENCES[8:16]))
    cuts = (aligned(tmp_path / "c", tmp_path / "in") / "alignments/cuts.jsonl").read_text()
    assert [json.loads(line)["text"] for line in cuts.splitlines()] == SENTENCES[:16]


@needs_real_speech
def test_word_edges_of_real_speech_agree_with_timit_transcribers(tmp_path):
    root = aligned(tmp_path / "c", DATA / "timit")
    errors_s = []
    for path in DATA.glob("timit/*/*.wrd"):
        truth_s = (
            np.array([line.split()[:2] for line in path.read_text().splitlines()], int) / 16000
        )
        grid = root / "alignments" / path.parent.name / f"{path.stem}.TextGrid"
        errors_s += list((truth_s - [word[:2] for word in read_alignment(grid).words]).ravel())
    assert np.mean(np.abs(errors_s) <= 0.020001) >= 0.78


def test_pauses_in_a_noisy_room_stay_pauses(tmp_path):
    texts = ("we only ate apples", "and every egg", "in an old oven", "at eight o'clock")
    parts = [audio.samples for audio, _ in spoken(texts)]
    samples = np.concatenate([np.pad(part, 4000) for part in parts])
    (source := tmp_path / "source").mkdir()
    noise = np.random.default_rng(0).normal(0, 0.008, len(samples))
    soundfile.write(source / "a.wav", samples + noise, RATE_HZ)
    (source / "a.txt").write_text(" ".join(texts))
    api.init(tmp_path / "c")
    api.ingest(tmp_path / "c", source, jobs=1)
    api.align(tmp_path / "c", jobs=1)
    words = read_alignment(tmp_path / "c/alignments/c/a.TextGrid").words
    starts_s = np.cumsum([0, *(len(part) + 8000 for part in parts[:-1])]) / RATE_HZ + 0.5
    assert [words[n].start_s for n in (0, 4, 7, 11)] == pytest.approx(list(starts_s), abs=0.1)
