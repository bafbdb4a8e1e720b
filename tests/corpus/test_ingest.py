import json

import numpy as np
import pytest
import soundfile
from support import write_tone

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
