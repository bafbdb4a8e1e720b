"""Transcribing. What needs Whisper uses the smallest, and skips where it cannot be had."""

import importlib.util
import json
from itertools import combinations_with_replacement
from pathlib import Path

import numpy as np
import pytest
import soundfile
from support import DATA, RATE_HZ, SENTENCES, needs_real_speech, spoken, tone, write_tone

from voicewright import api
from voicewright.align.transcribe import whisper
from voicewright.align.transcribe.stretches import Stretch, join_window, pack_windows, place_words
from voicewright.align.transcribe.transcriber import Piece, Transcriber, cut_sentences
from voicewright.core.audiofile import read_audio
from voicewright.corpus.directory import Corpus
from voicewright.corpus.takes import plain_letters


@pytest.fixture
def root(tmp_path):
    api.init(tmp_path / "me")
    (tmp_path / "in").mkdir()
    return tmp_path / "me"


@pytest.mark.parametrize("seed", range(10))
def test_words_go_to_the_stretches_that_brute_force_gives(seed):
    attention, edges = np.random.default_rng(seed).random((5, 9)) ** 4, np.array([0, 2, 3, 7, 9])
    logs = np.log(np.add.reduceat(attention, edges[:-1], axis=1) + 1e-4)
    best = max(combinations_with_replacement(range(4), 5), key=lambda at: logs[range(5), at].sum())
    assert tuple(place_words(attention, edges)) == best


@pytest.mark.parametrize("seed", range(5))
def test_windows_hold_all_the_speech_in_order_and_fit_whisper(seed):
    rng = np.random.default_rng(seed)
    speech = [
        (Stretch(Path(str(n)), 0, size, rng.random()), np.zeros(size, np.float32))
        for n, size in enumerate(rng.integers(2000, 21 * RATE_HZ, 30))
    ]
    windows = list(pack_windows(speech))
    assert [own for window in windows for own, _ in window] == [own for own, _ in speech]
    assert max(len(join_window(window)[0]) for window in windows) <= 30 * RATE_HZ


def test_sentences_end_at_stops_long_pauses_and_wordless_sounds_but_not_at_titles():
    texts = [" Ask Dr.", " Lee.", " Then,", " go", " and", " ...", " stay"]
    pauses_s = [0.2, 0.2, 0.2, 2, 0.2, 0.2, np.inf]
    heard = {
        Stretch(Path(), n, n + 1, pause_s * RATE_HZ): [(text, 0.0)]
        for n, (text, pause_s) in enumerate(zip(texts, pauses_s, strict=True))
    }
    assert [[own.start for own in run] for run in cut_sentences(heard)] == [
        [0, 1],
        [2, 3],
        [4],
        [6],
    ]


def test_a_loop_is_told_from_a_repetition():
    assert whisper.looping_tail([9, *[1, 2, 3] * 8]) == 24
    assert whisper.looping_tail([*range(30), *[1, 2, 3] * 4]) == 0


def test_without_the_extra_it_says_what_to_install(root, tmp_path, monkeypatch):
    write_tone(tmp_path / "in/a.wav")
    find = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda n: None if n == "torch" else find(n))
    with pytest.raises(api.InputError, match=r"needs torch.*pip install 'voicewright\[asr\]'"):
        api.ingest(root, tmp_path / "in", transcribe=True, jobs=1)


def test_a_person_s_words_outlast_a_machine_s(root, tmp_path, monkeypatch):
    talk = write_tone(tmp_path / "in/talk.wav")
    monkeypatch.setattr(whisper, "require_packages", lambda: None)

    def ingest(*said, **options):
        pieces = [Piece(talk, n / 10, (n + 1) / 10, *own) for n, own in enumerate(said)]
        monkeypatch.setattr(Transcriber, "transcribe", lambda *_: pieces)
        result = api.ingest(root, talk.parent, jobs=1, **options)
        return [take.text for take in Corpus(root).takes()], len(result.rejected)

    first = ("Won.", 0.6), ("Too.", 0.9), ("Tree.", 0.9), ("Thanks for watching.", 0.1)
    assert ingest(*first, transcribe=True) == (["Won.", "Too.", "Tree."], 1)
    lines = (root / "utterances.jsonl").read_text().splitlines()
    assert json.loads(lines[0])["tags"]["confidence"] == "0.60"
    (root / "utterances.jsonl").write_text("\n".join(lines[:2]).replace("Won.", "One."))
    assert ingest(*first, transcribe=True) == ingest() == (["One.", "Too."], 0)
    assert ingest(("Wan.", 1), ("Two.", 1), transcribe=True, replace=True) == (["One.", "Two."], 0)
    talk.with_suffix(".txt").write_text("One, two.")
    assert ingest(transcribe=True) == (["One, two.", "One."], 0)


def test_turns_heard_as_one_piece_are_cut_and_one_voice_is_kept(root, tmp_path, monkeypatch):
    own = [audio.samples for audio, _ in spoken()[:10]]
    other = [audio.samples for audio, _ in spoken(tuple(SENTENCES[12:18]), "en-us+f3")]
    soundfile.write(sample := tmp_path / "sample.wav", np.concatenate(own[6:]), RATE_HZ)
    talk = np.concatenate([turn for pair in zip(own, other, strict=False) for turn in pair])
    soundfile.write(path := tmp_path / "in/talk.wav", talk, RATE_HZ)
    text = " ".join(f"{SENTENCES[n]} {SENTENCES[12 + n]}" for n in range(6))
    monkeypatch.setattr(whisper, "require_packages", lambda: None)
    pieces = [Piece(path, 0, len(talk) / RATE_HZ, text, 0.9)]
    monkeypatch.setattr(Transcriber, "transcribe", lambda *_: pieces)
    api.ingest(root, path, transcribe=True, like=sample, jobs=1)
    kept = {take.text for take in Corpus(root).takes()}
    assert kept <= set(SENTENCES[:6]) and len(kept) >= 5


@needs_real_speech
def test_whisper_hears_sentences_and_no_words_in_music_and_resumes(root, tmp_path, monkeypatch):
    try:
        whisper.require_packages()
        loaded = whisper.Whisper(whisper.model_name("tiny"), "en-us")
    except api.InputError as error:
        pytest.skip(str(error))
    monkeypatch.setattr(Transcriber, "_whisper", loaded)
    first, second = (
        read_audio(DATA / f"arctic-slt/wav/arctic_a00{n}.flac")[0] for n in ("05", "10")
    )
    notes = [tone(hz) + tone(1.5 * hz) / 2 for hz in (262, 330, 392, 294, 349, 440, 392, 262)]
    music = 0.1 * np.concatenate(notes)
    talk = np.concatenate([music, first, np.zeros(40 * RATE_HZ), second])
    soundfile.write(tmp_path / "in/talk.wav", talk, RATE_HZ)
    soundfile.write(tmp_path / "in/tune.wav", music, RATE_HZ)
    result = api.ingest(root, tmp_path / "in", transcribe=True, model="tiny", jobs=1)
    takes = Corpus(root).takes()
    assert [plain_letters(take.text) for take in takes] == [
        "willweeverforgetit",
        "implayingasinglehandinwhatlookslikealosinggame",
    ]
    assert [take.start for take in takes] == pytest.approx([4, 44 + len(first) / RATE_HZ], abs=0.3)
    assert result.rejected == ((str(tmp_path / "in/tune.wav"), "no speech is heard in it."),)
    # As after a run that was stopped before it wrote its takes.
    (root / "utterances.jsonl").unlink()
    monkeypatch.setattr(Transcriber, "_whisper", None)
    api.ingest(root, tmp_path / "in", transcribe=True, model="tiny", jobs=1)
    assert Corpus(root).takes() == takes
