"""Sources that must be listened to: wrong texts, memos with a script, and rough subtitles."""

import numpy as np
import pytest
import soundfile
from support import MARGIN_S, RATE_HZ, SENTENCES, invoke, spoken

from voicewright import api
from voicewright.corpus.directory import Corpus


@pytest.fixture
def root(tmp_path):
    api.init(tmp_path / "me")
    (tmp_path / "in").mkdir()
    return tmp_path / "me"


def write_list(folder, texts):
    for n in range(len(texts)):
        soundfile.write(folder / f"u{n}.wav", *spoken()[n][0])
    (folder / "metadata.csv").write_text("".join(f"u{n}|{t}\n" for n, t in enumerate(texts)))
    return folder


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (["0"] * 8, "8 of them have the text `0`"),
        (SENTENCES[1:9], "the text that comes 1 before its own"),
        (SENTENCES[20:28], "may belong to other files"),
        (list("abcdefgh"), "far too short"),
    ],
)
def test_words_that_cannot_be_the_speech_are_stopped_with_their_cause(root, tmp_path, texts, cause):
    source = write_list(tmp_path / "in", texts)
    with pytest.raises(api.InputError, match=cause):
        api.ingest(root, source, jobs=1)
    assert not (root / "audio").exists()
    assert api.ingest(root, source, verify=False, jobs=1).added == 8
    assert api.ingest(root, source, jobs=1).accepted == 8


def test_a_few_wrong_texts_do_not_stop_the_rest(root, tmp_path):
    source = write_list(tmp_path / "in", SENTENCES[:6] + SENTENCES[20:22])
    assert api.ingest(root, source, jobs=1).added == 8


def test_memos_are_paired_with_a_script_by_what_they_say(root, tmp_path):
    said = [5, 2, 7, 0, 20, 3, 6, 1, 2]
    for n, line in enumerate(said):
        samples = np.pad(spoken()[line][0].samples, (0, 100 * n), mode="reflect")
        soundfile.write(tmp_path / f"in/New Recording {n}.flac", samples, RATE_HZ)
    lines = [f"{n + 1}. {text}" for n, text in enumerate(SENTENCES[:6])]
    (tmp_path / "in/lines.txt").write_text("\n".join([*lines, " ".join(SENTENCES[6:8])]))
    told = invoke("ingest", root, tmp_path / "in")
    assert {take.id: take.text for take in Corpus(root).takes()} == {
        f"New-Recording-{n}": SENTENCES[line] for n, line in enumerate(said) if line < 8
    }
    assert "lines.txt:3 has retakes, which are all kept: New Recording 1.flac, New" in told.err
    assert f'lines.txt:5: no recording says "{SENTENCES[4]}"' in told.err
    assert "Recording 4.flac: it has no transcript. It says no one line" in told.err
    assert "as script: 8 recordings" in told.out


def test_late_subtitles_are_moved_to_their_words_and_then_stay(root, tmp_path):
    parts = [audio.samples for audio, _ in spoken()[:6]]
    soundfile.write(tmp_path / "in/talk.wav", np.concatenate(parts), RATE_HZ)
    edges_s = np.cumsum([0, *map(len, parts)]) / RATE_HZ
    cues = zip(edges_s + 1.1, edges_s[1:] + 0.8, SENTENCES, strict=False)
    subtitles = "".join(f"00:{a:06.3f} --> 00:{b:06.3f}\n{text}\n\n" for a, b, text in cues)
    (tmp_path / "in/talk.vtt").write_text(f"WEBVTT\n\n{subtitles}")
    api.ingest(root, tmp_path / "in", jobs=1)
    takes = Corpus(root).takes()
    assert [take.text for take in takes] == SENTENCES[:6]
    assert [take.start for take in takes] == pytest.approx(edges_s[:-1], abs=MARGIN_S)
    assert [t.start + t.seconds for t in takes] == pytest.approx(edges_s[1:], abs=MARGIN_S)
    assert api.ingest(root, tmp_path / "in", jobs=1).replaced == 0
    assert Corpus(root).takes() == takes
