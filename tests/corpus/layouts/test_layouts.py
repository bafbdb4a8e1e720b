"""Each layout, and each way in which people write one, gives the corpus of its clean form."""

import gzip
import json
import unicodedata
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
import soundfile
from support import DATA, needs_real_speech, run, spoken, tone, write_speech, write_tone

from voicewright import api
from voicewright.corpus.directory import Corpus, take_audio
from voicewright.corpus.textgrid import Alignment, Interval, format_textgrid

A, B, C = '"Stop, she said; café', 'He said "no", twice.', "IT IS 42"
CLEAN = {"me/a": A, "me/b": B, "me/c": C}
QUOTED_A, QUOTED_B = (f'"{text.replace(chr(34), 2 * chr(34))}"' for text in (A, B))
WAVS = ["wavs/a.wav", "wavs/b.wav", "wavs/c.wav"]


@pytest.fixture
def ingest(tmp_path):
    """Write tones and text files, ingest them, and return the result and the takes by name."""

    def run_ingest(recordings, files, **options):
        for n, name in enumerate(recordings):
            write_tone(tmp_path / "in" / name, 200 + 10 * n)
        for name, content in files.items():
            (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "in" / name).write_bytes(
                content.encode() if isinstance(content, str) else content
            )
        if not (tmp_path / "me").exists():
            api.init(tmp_path / "me")
        result = api.ingest(tmp_path / "me", tmp_path / "in", jobs=1, **options)
        return result, {take.name: take for take in Corpus(tmp_path / "me").takes()}

    return run_ingest


def texts(takes):
    return {name: take.text for name, take in takes.items()}


LISTS = {
    "two columns": f"a|{A}\nb|{B}\nc|{C}",
    "three columns": f"a|{A}|{A}\nb|{B}|{B}\nc|{C}|\n",
    "header": f"id|text\na|{A}\nb|{B}\nc|{C}",
    "title and blank rows": f"My recordings\n\na|{A}\n||\nb|{B}\n\nc|{C}\n",
    "all quoted, under a title": f'"Takes"|""\n"a"|{QUOTED_A}\n"b"|{QUOTED_B}\n"c"|"{C}"',
    "tabs": f"a\t{A}\nb\t{B}\nc\t{C}",
    "semicolons": f"a;{A};{A}\nb;{B};{B}\nc;{C};{C}",
    "commas": f"a,{A}\nb,{B}\nc,{C}",
    "from a spreadsheet": f"sep=;\na;{QUOTED_A};;\nb;{QUOTED_B};;\nc;{C};;\n;;;",
    "piper": f"a.wav|{QUOTED_A}\nb.wav|{QUOTED_B}\nc.wav|{C}",
    "piper with an open quote": f"a.wav|{A}\nb.wav|{B}\nc.wav|{C}",
    "piper with phoneme ids": "".join(
        f"{name[3]}.wav|{text}|1 0 5 0 2\n" for name, text in CLEAN.items()
    ),
    "other case and suffix": f"A.WAV|{A}\nB.flac|{B}\n c |{C}",
    "windows paths": f"wavs\\a.wav|{A}\nwavs\\b.wav|{B}\nwavs\\c.wav|{C}",
    "another machine's paths": "".join(
        f"C:\\me\\rec\\{name[3]}.wav|{text}\n" for name, text in CLEAN.items()
    ),
    "csv": f"File Name,Text\nwavs/a.wav,{QUOTED_A}\nwavs/b.wav,{QUOTED_B}\nwavs/c.wav,{C}",
    "csv with no quoting": f"file,text\na,{A}\nb,{B}\nc,{C}",
    "csv with a title": f'Takes;\n"transcript";"path"\n{QUOTED_A};a\n{QUOTED_B};b\n"IT IS\n42";c',
    "tsv with an open quote": f"path\tsentence\na\t{A}\nb\t{B}\nc\t{C}",
    "a line break in a cell": f'a|{A}\nb|{B}\nc|"IT IS\n42"',
    "a remark after the text": f"a|{A}|checked\nb|{B}|checked\nc|{C}|redo",
    "any phoneme ids": f"a.wav|{A}|0 1 2 3 4 5\nb.wav|{B}|7 8\nc.wav|{C}|9 9 1",
    "the file last": f"{A}\t1.5\ta.wav\n{B}\t0.5\tb.wav\n{C}\t2.25\tc.wav",
    "a header in German": f"Datei;Satz\na.wav;{A}\nb.wav;{B}\nc.wav;{C}",
    "json lines": "\n".join(
        json.dumps({"words": text, "length": 0.5, "audio": {"path": f"wavs/{name[3]}.wav"}})
        for name, text in CLEAN.items()
    ),
    "a json array": json.dumps([{"id": n[3], "text": t} for n, t in CLEAN.items()], indent=1),
    "prompts": f"; sounds\na: {A}\nb: {B}\nc: {C} [beep]",
    "festvox": f'( a "\\{A}" )\n(b “{B}”)\n( c "{C}" )',
}
ENCODINGS = {
    "utf-8": str.encode,
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "mark": lambda text: unicodedata.normalize("NFD", text).encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
}


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("form", LISTS)
def test_every_form_of_a_list_gives_the_same_corpus(ingest, form, encoding):
    files = {"metadata.csv": ENCODINGS[encoding](LISTS[form]), "wavs/._a.wav": b"\0\5\26\7"}
    result, takes = ingest(WAVS, files)
    assert (texts(takes), result.rejected) == (CLEAN, ())
    assert ingest(WAVS, files)[1] == takes


def test_a_guessed_code_page_is_told_once_and_can_be_overridden(tmp_path):
    write_tone(tmp_path / "in/a.wav")
    (tmp_path / "in/list.txt").write_bytes("a|Dobrý večer".encode("cp1250"))
    api.init(tmp_path / "me")
    remarks = run("ingest", "me", "in", cwd=tmp_path).err.splitlines()
    assert len(remarks) == 1 and "read as cp125" in remarks[0] and "--encoding" in remarks[0]
    assert run("ingest", "me", "in", "--encoding", "cp1250", cwd=tmp_path).err == ""
    assert Corpus(tmp_path / "me").takes()[0].text == "Dobrý večer"


def test_a_note_after_the_text_is_not_taken_for_the_text(ingest):
    rows = f"a\t{A}\tGreeting\nb\t{B}\tAsk for the date\nc\t{C}\tSaid alone"
    with pytest.raises(api.InputError, match=r"`Greeting`.*--columns text=2 or --columns text=3"):
        ingest(WAVS, {"list.tsv": rows})
    takes = ingest(WAVS, {"list.tsv": f"id\ttext\tnote\n{rows}"})[1]
    assert texts(takes) == CLEAN


def test_a_middle_column_is_a_speaker_a_text_or_a_question(ingest):
    files = {"metadata.csv": "a|ann|Good day\nb|bob|Good night\nc|cy|Farewell"}
    with pytest.raises(api.InputError, match=r"--columns text=2 or --columns text=3"):
        ingest(WAVS, files)
    assert [*ingest(WAVS, files, layout="piper")[1]] == ["ann/a", "bob/b", "cy/c"]
    assert (
        ingest(WAVS, {"metadata.csv": "a|ann|Good day\nb|ann|Good night\nc|ann|Bye"})[0].layout
        == "piper"
    )


@pytest.mark.parametrize("order", list(permutations(range(5)))[::9])
def test_columns_are_found_in_any_order(ingest, order):
    said = {
        "a": "Good day to you.",
        "b": "Is it late?",
        "c": "Go home now",
        "d": "No.",
        "e": "Why?",
    }
    rows = [(f"{n}.wav", t, "ann" if n < "c" else "bo", "EN", "1.25") for n, t in said.items()]
    listed = "\n".join("|".join(row[n] for n in order) for row in rows)
    takes = ingest([row[0] for row in rows], {"list.txt": listed})[1]
    assert texts(takes) == {f"{row[2]}/{row[0][0]}": row[1] for row in rows}
    assert sorted(takes["ann/a"].tags.values()) == ["1.25", "EN"]


@pytest.mark.parametrize(
    ("line", "name", "text"),
    [
        ("wavs/a.wav|Some text.|0", "0/a", "Some text."),
        ("a|Some text.|checked", "me/a", "Some text."),
        ("a.wav|Text|0 1 2 3 4 5", "me/a", "Text"),
        ("a.wav|ann|EN|Some text.", "ann/a", "Some text."),
        ("a|Room 101|Room one hundred one", "me/a", "Room one hundred one"),
        ("a.wav|a", "me/a", "a"),
    ],
)
def test_one_line_is_enough_to_find_the_text(ingest, line, name, text):
    assert texts(ingest(WAVS[:1], {"metadata.csv": line})[1]) == {name: text}


def test_a_translation_or_a_second_name_is_a_question_that_columns_answers(ingest):
    rows = "a|ann|hall|It is late.|Es ist spät.\nb|bo|hall|Who was that?|Wer war das?"
    with pytest.raises(api.InputError, match="--columns text=4 or --columns text=5"):
        ingest(WAVS[:2], {"list.txt": rows})
    with pytest.raises(api.InputError, match="--columns speaker=2 or --columns speaker=3"):
        ingest(WAVS[:2], {"list.txt": rows}, columns="text=5")
    with pytest.raises(api.InputError, match="has no column `6`"):
        ingest(WAVS[:2], {"list.txt": rows}, columns="text=6")
    takes = ingest(WAVS[:2], {"list.txt": rows}, columns={"text": 5, "speaker": 2})[1]
    assert texts(takes) == {"ann/a": "Es ist spät.", "bo/b": "Wer war das?"}


def test_speakers_whose_names_are_made_safe_alike_stay_two(ingest):
    takes = ingest(WAVS, {"l.csv": "file,speaker,text\na,A/B,One\nb,A:B,Two\nc,A/B,Three"})[1]
    speakers = {take.id: take.speaker for take in takes.values()}
    assert speakers["a"] == speakers["c"] != speakers["b"]


def test_the_splits_of_an_audio_folder_are_all_read(ingest):
    files = {
        "data/train/metadata.jsonl": json.dumps({"file_name": "1.wav", "transcription": A}),
        "data/test/metadata.csv": f"file_name,transcription\n1.wav,{C}",
    }
    result, takes = ingest(["data/train/1.wav", "data/test/1.wav"], files)
    assert (texts(takes), result.rejected) == ({"me/train-1": A, "me/test-1": C}, ())
    assert (
        takes["me/test-1"].tags == {"split": "test"} and len({t.audio for t in takes.values()}) == 2
    )


def test_lists_side_by_side_are_all_read_unless_they_name_the_same_recording(ingest):
    files = {"train.txt": f"a.wav|{C}\nb.wav|{C}", "val.txt": f"c.wav|{C}"}
    assert [take.tags["split"] for take in ingest(WAVS, files)[1].values()] == [
        "train",
        "train",
        "val",
    ]
    with pytest.raises(api.InputError, match="several files could be the transcripts"):
        ingest(WAVS, {"val.txt": f"b.wav|{C}"})


def test_libritts_gives_the_normalised_text_under_its_reader(ingest):
    stem = "dev-clean/84/121/84_121_000007_000001"
    files = {f"{stem}.normalized.txt": "Doctor No", f"{stem}.original.txt": "Dr. No"}
    files["dev-clean/84/121/84_121.trans.tsv"] = "84_121_000007_000001\tDr. No\tDoctor No"
    result, takes = ingest([f"{stem}.wav"], files)
    assert (result.layout, texts(takes)) == ("libritts", {"84/84_121_000007_000001": "Doctor No"})


def test_librispeech_has_a_list_in_each_chapter(ingest):
    files = {f"dev/{n}/5/{n}-5.trans.txt": f"{n}-5-0 GO ON THEN" for n in (19, 26)}
    takes = ingest(["dev/19/5/19-5-0.wav", "dev/26/5/26-5-0.wav"], files)[1]
    assert [(t.speaker, t.text) for t in takes.values()] == [
        (n, "GO ON THEN") for n in ("19", "26")
    ]


def test_kaldi_segments_may_name_a_channel(ingest, tmp_path):
    (tmp_path / "in").mkdir()
    soundfile.write(tmp_path / "in/two.wav", np.array([tone(200), tone(400)]).T, 16000)
    files = {"wav.scp": "r two.wav", "segments": "u r 0 0.2 1\nv r 0 0.2 A", "text": "u Hi\nv Ho"}
    assert [take.channel for take in ingest([], files)[1].values()] == [1, 0]


def test_a_text_of_digits_is_not_taken_for_phoneme_ids(ingest):
    takes = ingest(WAVS[:2], {"metadata.csv": "a.wav|ann|1 2 3 4 5\nb.wav|ann|9 0 2 1 0"})[1]
    assert texts(takes) == {"ann/a": "1 2 3 4 5", "ann/b": "9 0 2 1 0"}


def test_a_stray_delimiter_is_refused_and_not_misread(ingest):
    result, takes = ingest(WAVS, {"metadata.csv": "a|One\nb|Either this|or that\nc|Three"})
    assert [*takes] == ["me/a", "me/c"] and result.rejected[0].source.endswith("metadata.csv:2")


def test_other_columns_become_tags_and_times_cut(ingest):
    table = "file;speaker;Style;start;end;text\na.wav;007;sad;0,1;0,3;Hi\na.wav;007;;0,3;9;Late"
    result, takes = ingest(["a.wav"], {"index.csv": table})
    (take,) = takes.values()
    assert (take.speaker, take.tags, take.start, take.seconds) == (
        "007",
        {"style": "sad"},
        0.1,
        0.2,
    )
    assert "to run from 0.3 to 9 s" in result.rejected[0].reason


def test_common_voice_takes_the_validated_clips_with_their_quotes(ingest):
    header = "client_id\tpath\tsentence\tup_votes\n"
    files = {
        "validated.tsv": f'{header}u1\ta.mp3\t"Go."\t2\nu2\tb.mp3\t{QUOTED_B}\t3',
        "other.tsv": f"{header}u3\tc.mp3\tNo\t0",
    }
    result, takes = ingest(["clips/a.mp3", "clips/b.mp3", "clips/c.mp3"], files)
    assert (result.layout, result.rejected, texts(takes)) == (
        "common-voice",
        (),
        {"u1/a": '"Go."', "u2/b": B},
    )


def test_vctk_pairs_two_trees_and_keeps_one_microphone(ingest):
    recordings = [f"wav48/p1/p1_001_mic{n}.wav" for n in (1, 2)] + ["wav48/p2/p2_001_mic1.wav"]
    result, takes = ingest(
        recordings, {"txt/p1/p1_001.txt": A, "txt/p2/p2_001.txt": B, "speaker-info.txt": "ID AGE"}
    )
    assert (result.layout, texts(takes)) == ("vctk", {"p1/p1_001": A, "p2/p2_001": B})
    assert result.rejected == ()
    assert {Path(p).name for p, _ in result.unused} == {"p1_001_mic2.wav", "speaker-info.txt"}


def test_a_textgrid_cuts_its_recording(ingest, tmp_path):
    parts = (Interval(0.1, 0.2, A), Interval(0.25, 0.5, B))
    grid = format_textgrid(Alignment((), (), 0.5, parts))
    takes = ingest(
        ["x.wav", "y.wav"],
        {"x.TextGrid": grid.encode("utf-16"), "y.textgrid": grid.replace("sentences", "Zoë")},
    )[1]
    assert texts(takes) == {"me/x-0001": A, "me/x-0002": B, "Zoë/y-0001": A, "Zoë/y-0002": B}
    np.testing.assert_allclose(
        take_audio(tmp_path / "me", takes["me/x-0002"]).samples, tone(200)[4000:], atol=1e-3
    )


def test_kaldi_segments_speakers_and_refused_commands(ingest, tmp_path):
    files = {
        "data/wav.scp": f"r1 wavs/a.wav\nr2 touch {tmp_path}/ran |\nr3 http://127.0.0.1:9/a.wav\n",
        "data/segments": "u1 r1 0.1 0.25\nu2 r1 0.25 -1\nu3 r2 0 0.3\nu4 r3 0 0.3\n",
        "data/text": f"u1 {A}\nu2\t{B}\nu3 x\nu4 y\n",
        "data/utt2spk": "u1 ann\nu2 bo\nu3 bo\nu4 bo\n",
    }
    result, takes = ingest(WAVS[:1], files)
    assert {name: (t.text, t.start, t.seconds) for name, t in takes.items()} == {
        "ann/u1": (A, 0.1, 0.15),
        "bo/u2": (B, 0.25, 0.25),
    }
    assert ["never run or fetched" in reason for _, reason in result.rejected] == [True, True]
    assert not (tmp_path / "ran").exists()


def test_lhotse_cuts_channels_and_refused_commands(ingest, tmp_path):
    (tmp_path / "in").mkdir()
    soundfile.write(tmp_path / "in/two.wav", np.array([tone(200), tone(400)]).T, 16000)

    def cut(name, kind, source):
        recording = {"id": name, "sources": [{"type": kind, "channels": [0, 1], "source": source}]}
        said = {
            "id": name,
            "recording_id": name,
            "start": 0.1,
            "duration": 0.2,
            "channel": 1,
            "text": A,
        }
        return json.dumps(
            {"id": name, "start": 0.1, "recording": recording, "supervisions": [said]}
        )

    lines = [
        cut("../../x", "file", "/moved/away/two.wav"),
        cut("b", "command", f"touch {tmp_path}/ran"),
        cut("c", "url", "two.wav"),
        "[1]",
    ]
    result, takes = ingest([], {"cuts.jsonl.gz": gzip.compress("\n".join(lines).encode())})
    assert texts(takes) == {"me/-..-x": A} and len(result.rejected) == 3
    np.testing.assert_allclose(
        take_audio(tmp_path / "me", *takes.values()).samples, tone(400)[3200:6400], atol=1e-3
    )
    assert not (tmp_path / "ran").exists()


def test_awkward_names_are_all_kept_even_with_one_text(ingest):
    names = [
        "take 1",
        "take-1",
        "Take-1",
        "v1.2.final",
        unicodedata.normalize("NFD", "é"),
        "x/same",
        "y/same",
    ]
    listed = "\n".join(f"{unicodedata.normalize('NFC', name)}|Hello" for name in names)
    result, takes = ingest([f"{name}.wav" for name in names], {"metadata.csv": listed})
    assert result.rejected == () and len({take.audio for take in takes.values()}) == len(names)
    assert {"me/take-1", "me/v1.2.final", "me/é", "me/x-same", "me/y-same"} <= takes.keys()


def test_a_name_that_fits_two_folders_or_nearly_fits_is_pointed_out(ingest):
    recordings = ["x/same.wav", "y/same.wav", "x/only.wav", "y/more.wav", "x/take_07.wav"]
    result, takes = ingest(
        recordings, {"metadata.csv": "same|One\nonly|Two\nmore|Four\ntake07|Three"}
    )
    reasons = " ".join(reason for _, reason in result.rejected)
    assert [take.text for take in takes.values()] == ["Two", "Four"]
    assert "same could be" in reasons and "Is take_07.wav meant?" in reasons


def test_a_line_over_the_limit_is_refused_by_its_number(ingest):
    with pytest.raises(api.InputError, match=r"metadata.csv:2: is over 4,194,304 characters"):
        ingest(WAVS, {"metadata.csv": "a|One\nb|" + "x" * (1 << 22)})


def test_mixed_rates_tight_edges_and_a_whisper_all_reach_the_voice(tmp_path):
    source = write_speech(tmp_path / "in", count=5)
    for n, rate_hz in enumerate((8000, 22050, 96000)):
        soundfile.write(source / f"s0{n}.wav", *spoken()[n][0].resample(rate_hz))
    audio = spoken()[3][0]
    loud = np.flatnonzero(np.abs(audio.samples) > 0.01)
    soundfile.write(source / "s03.wav", audio.samples[loud[0] : loud[-1]], 16000)
    soundfile.write(
        source / "s04.wav", np.diff(np.random.default_rng(0).normal(0, 0.03, 5000)), 16000
    )
    (source / "s04.txt").write_text("Shh.")
    result = api.build(tmp_path / "me", source=source, jobs=1)
    assert [stage.computed for stage in result.stages] == [5, 5, 5, 1]
    assert not any(stage.left_out for stage in result.stages[:3])
    assert np.isfinite(api.load_voice(result.voice).speak("She should.")).all()


@needs_real_speech
@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("ljspeech", 12),
        ("home-takes", 10),
        ("common-voice", 100),
        ("kaldi-learners", 60),
        ("spontaneous", 1),
        ("emodb", None),
        ("ravdess", None),
    ],
)
def test_real_sets_ingest_whole(tmp_path, name, count):
    api.init(tmp_path / "me")
    result = api.ingest(tmp_path / "me", DATA / name)
    assert (result.accepted, result.rejected) == (
        count or len([*(DATA / name).glob("audio/*")]),
        (),
    )
