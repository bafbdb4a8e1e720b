import json
import os
import shutil
from pathlib import Path

import av
import numpy as np
import pytest
import soundfile
from support import tone, write_tone

from voicewright import api


@pytest.fixture
def root(tmp_path):
    api.init(tmp_path / "me")
    return tmp_path / "me"


def takes(root):
    lines = (root / "utterances.jsonl").read_text(encoding="utf-8").splitlines()
    return {f"{t['speaker']}/{t['id']}": t for t in map(json.loads, lines)}


def make(folder, files):
    for n, (name, content) in enumerate(files.items()):
        write_tone(folder / name, 200 + 10 * n)
        if content is not None:
            (folder / name).write_text(content, encoding="utf-8")
    return folder


@pytest.mark.parametrize(
    ("layout", "files", "expected"),
    [
        (
            "festvox",
            {"wav/a.wav": None, "etc/txt.done.data": '( a "Say \\"hi\\", now." )\n'},
            {"me/a": 'Say "hi", now.'},
        ),
        (
            "ljspeech",
            {
                "wavs/a.wav": None,
                "wavs/b.wav": None,
                "metadata.csv": 'a|"No 1|"No one\nb|Go on|Go on\n',
            },
            {"me/a": '"No one', "me/b": "Go on"},
        ),
        (
            "prompts",
            {
                "digits/1.wav": None,
                "hi.wav": None,
                "list.txt": "; note\ndigits/1: one\nhi: Hi: you\n",
            },
            {"me/digits-1": "one", "me/hi": "Hi: you"},
        ),
        (
            "folder",
            {"ann/a.wav": None, "ann/a.txt": "One\ntwo.\n", "bo/a.wav": None, "bo/a.lab": "Three"},
            {"ann/a": "One two.", "bo/a": "Three"},
        ),
    ],
)
def test_layouts_are_detected(root, tmp_path, layout, files, expected):
    result = api.ingest(root, make(tmp_path / "in", files), jobs=1)
    assert (result.layout, result.rejected) == (layout, ())
    assert {name: take["text"] for name, take in takes(root).items()} == expected


def test_bad_recordings_are_named_and_the_source_is_untouched(root, tmp_path):
    files = {f"{name}.txt": "Words." for name in ("good", "empty", "junk", "silent")}
    files |= {"good.wav": None, "mute.wav": None, "empty.wav": "", "junk.wav": "junk"}
    source = make(tmp_path / "in", files)
    soundfile.write(source / "silent.wav", np.zeros(8000), 16000)
    before = {path: path.read_bytes() for path in source.iterdir()}
    result = api.ingest(root, source, jobs=1)
    reasons = {name.rpartition("/")[2]: reason for name, reason in result.rejected}
    assert result.accepted == 1 and len(reasons) == 4
    for name, word in {
        "empty": "empty",
        "junk": "not audio",
        "silent": "silent",
        "mute": "no transcript",
    }.items():
        assert word in reasons[f"{name}.wav"]
    assert {path: path.read_bytes() for path in source.iterdir()} == before
    assert (root / takes(root)["me/good"]["audio"]).read_bytes() == before[source / "good.wav"]


def test_one_recording_can_be_the_source(root, tmp_path):
    source = make(tmp_path / "in", {"a.wav": None, "a.txt": "One.", "b.wav": None, "b.txt": "Two."})
    assert api.ingest(root, source / "b.wav", jobs=1).rejected == ()
    assert [*takes(root)] == ["me/b"]
    with pytest.raises(api.InputError, match="found no kaldi list"):
        api.ingest(root, source, layout="kaldi", jobs=1)


def test_a_retake_replaces_the_old_one_and_keeps_it(root, tmp_path):
    source = make(tmp_path / "in", {"a.wav": None, "a.txt": "Words."})
    api.ingest(root, source, jobs=1)
    old = takes(root)["me/a"]["audio"]
    assert api.ingest(root, source, jobs=1).added == 0
    write_tone(source / "a.wav", 500)
    assert api.ingest(root, source, jobs=1).replaced == 1
    take = takes(root)["me/a"]
    assert take["audio"] != old == take["earlier"][0]["audio"] and (root / old).exists()
    write_tone(source / "a.wav", 200)
    assert api.ingest(root, source, jobs=1).replaced == 0 and takes(root)["me/a"] == take
    assert api.ingest(root, source, replace=True, jobs=1).replaced == 1


def test_another_person_cannot_replace_a_speaker_by_accident(root, tmp_path):
    files = {
        f"{n}.{suffix}": "Hi" if suffix == "txt" else None
        for n in "abc"
        for suffix in ("wav", "txt")
    }
    api.ingest(root, make(tmp_path / "one", files), jobs=1)
    other = make(tmp_path / "two", dict(reversed(files.items())))
    with pytest.raises(api.InputError, match=r"--speaker NAME.*--replace"):
        api.ingest(root, other, jobs=1)
    assert api.ingest(root, other, speaker="you", jobs=1).added == 3


def encode(path, container, codec, rate_hz):
    with av.open(str(path), "w", container) as file:
        stream = file.add_stream(codec, rate=rate_hz, layout="mono")
        samples = tone(300, 1.0, rate_hz).astype(np.float32)[None]
        frame = av.AudioFrame.from_ndarray(samples, "fltp", "mono")
        frame.sample_rate = rate_hz
        file.mux([*stream.encode(frame), *stream.encode(None)])


def test_whatever_decodes_is_audio_and_every_other_file_is_named(root, tmp_path):
    kinds = {
        "a.3gp": ("3gp", "aac", 16000),
        "b.qta": ("mov", "aac", 16000),
        "c.mp4": ("mp4", "aac", 44100),
        "d.mts": ("mpegts", "mp2", 32000),
        "e.rec": ("ac3", "ac3", 48000),
        "f": ("wv", "wavpack", 16000),
    }
    others = {"lost.txt": "Words.", "photo.jpg": "\0\1\2", ".hidden.wav": None, "g.mov": "junk"}
    source = make(tmp_path / "in", {f"{name[0]}.txt": "Words." for name in [*kinds, "g"]} | others)
    for name, form in kinds.items():
        encode(source / name, *form)
    result = api.ingest(root, source, jobs=1)
    seconds = {name: take["seconds"] for name, take in takes(root).items()}
    assert seconds == pytest.approx({f"me/{name[0]}": 1.0 for name in kinds}, abs=0.1)
    assert [Path(path).name for path, _ in result.rejected] == ["g.mov"]
    assert {Path(path).name for path, _ in result.unused} == others.keys() - {"g.mov"}


def test_a_playlist_is_not_followed(root, tmp_path):
    files = {"a.wav": None, "a.txt": "One.", "b.mp4": "ffconcat version 1.0\nfile a.wav\n"}
    result = api.ingest(root, make(tmp_path / "in", files | {"b.txt": "Two."}), jobs=1)
    assert [*takes(root)] == ["me/a"] and "not audio" in result.rejected[0].reason


def test_impossible_rates_and_texts_are_left_out(root, tmp_path):
    files = {f"{name}.wav": None for name in "abcd"} | {"a.txt": "Fine.", "b.txt": "Slow."}
    source = make(tmp_path / "in", files | {"c.txt": "7" * 50_000, "d.txt": "so " * 1000})
    soundfile.write(source / "b.wav", tone(), 2)
    reasons = {Path(path).stem: why for path, why in api.ingest(root, source, jobs=1).rejected}
    assert [*takes(root)] == ["me/a"]
    assert "2 Hz" in reasons["b"] and "too long" in reasons["c"] and "2,999 ch" in reasons["d"]


def test_what_a_source_has_lost_is_told_until_it_is_pruned(root, tmp_path):
    source = make(tmp_path / "in", {"a.wav": None, "a.txt": "One.", "b.wav": None, "b.txt": "Two."})
    other = make(tmp_path / "other/in", {"c.txt": "Three.", "c.wav": None})
    assert [api.ingest(root, folder, jobs=1).gone for folder in (source, other)] == [(), ()]
    audio = root / takes(root)["me/b"]["audio"]
    (source / "b.wav").unlink()
    assert [api.ingest(root, source, jobs=1).gone for _ in "12"] == [("me/b",)] * 2
    assert [*takes(root)] == ["me/a", "me/b", "me/c"]
    api.ingest(root, source, prune=True, jobs=1)
    assert [*takes(root)] == ["me/a", "me/c"] and audio.exists()
    assert api.ingest(root, source, jobs=1).gone == ()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="the copy dies in a forked process")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_copy_that_is_killed_is_cleared_by_the_next_run(root, tmp_path):
    source = make(tmp_path / "in", {"a.wav": None, "a.txt": "One."})
    if not (child := os.fork()):
        try:
            shutil.copyfileobj = lambda *_: os._exit(0)
            api.ingest(root, source, jobs=1)
        finally:
            os._exit(1)
    assert os.waitpid(child, 0)[1] == 0 and list(root.rglob("*.partial"))
    assert api.ingest(root, source, jobs=1).added == 1 and not list(root.rglob("*.partial"))
