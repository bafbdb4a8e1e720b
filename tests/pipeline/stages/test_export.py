import csv
import fnmatch
import random
import re

import numpy as np
import pytest
import soundfile
from support import RATE_HZ, SENTENCES, spoken

from voicewright import api
from voicewright.corpus.directory import Corpus, take_audio
from voicewright.corpus.textgrid import read_alignment
from voicewright.dsp.level import active_level_db

PIECES = [
    '"',
    '""',
    "'",
    ",",
    ";",
    "\\",
    "(",
    ")",
    ":",
    "“",
    "é",
    "=1+1",
    "#",
    "42",
    "so",
    "Well",
    "日本",
]
HOLDS_SPEAKERS = ("piper", "mfa", "kaldi", "lhotse")


def random_corpus(folder, rng, delimiter, rates_hz=(16000, 22050)):
    """Two speakers, awkward ids and texts, two rates, and two utterances cut from one file."""
    (folder / "in").mkdir()
    noise, rows = np.random.default_rng(rng.randrange(99)), []
    for n in range(6):
        samples = noise.integers(-9000, 9000, rng.randrange(9000, 16000), np.int16)
        soundfile.write(folder / f"in/{n}.flac", samples, rng.choice(rates_hz))
        for start, end in [("0.05", "0.2"), ("0.2", "0.4")] if n == 0 else [("", "")]:
            words = ("".join(rng.choices([*PIECES, delimiter], k=2)) for _ in range(3))
            name = rng.choice(["é.", "A-", "x_", ""]) + str(len(rows))
            rows.append(
                [f"{n}.flac", name, ["ann", "Bø-2"][n % 2], start, end, " ".join(words) + " a"]
            )
    with (folder / "in/list.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([["file", "id", "speaker", "start", "end", "text"], *rows])
    api.init(folder / "one")
    api.ingest(folder / "one", folder / "in", jobs=1)
    assert sorted(t.text for t in Corpus(folder / "one").takes()) == sorted(row[-1] for row in rows)
    return folder / "one"


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("to", ["ljspeech", "festvox", *HOLDS_SPEAKERS])
def test_export_then_ingest_keeps_text_samples_ids_and_speakers(tmp_path, to, seed):
    one, two = (
        random_corpus(tmp_path, random.Random(seed), "" if to == "ljspeech" else "|"),
        tmp_path / "two",
    )
    assert api.export(one, tmp_path / "out", to=to, jobs=1) == 7
    api.init(two)
    # Moved, so that absolute paths in the export no longer lead anywhere.
    result = api.ingest(two, (tmp_path / "out").rename(tmp_path / "moved"), jobs=1)
    assert result.rejected == ()
    before, after = (sorted(Corpus(root).takes(), key=lambda take: take.id) for root in (one, two))
    for old, new in zip(before, after, strict=True):
        assert (new.id, new.text, new.rate_hz) == (old.id, old.text, old.rate_hz)
        assert new.speaker == (old.speaker if to in HOLDS_SPEAKERS else "two")
        np.testing.assert_array_equal(take_audio(two, new).samples, take_audio(one, old).samples)


def test_pipers_own_reader_gets_every_row(tmp_path):
    root = random_corpus(tmp_path, random.Random(0), "|")
    api.export(root, tmp_path / "out", to="piper", jobs=1)
    with (tmp_path / "out/metadata.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file, delimiter="|"))
    assert rows == [[f"{t.id}.wav", t.speaker, t.text] for t in Corpus(root).takes()]


@pytest.mark.parametrize("to", ["lhotse", "kaldi"])
def test_the_real_lhotse_loads_and_validates_the_export(tmp_path, to):
    lhotse = pytest.importorskip("lhotse", reason="lhotse and torch are not installed")
    root, out = random_corpus(tmp_path, random.Random(1), "|", [16000]), tmp_path / "out"
    takes = Corpus(root).takes()
    api.export(root, out, to=to, jobs=1)
    if to == "kaldi":
        recordings, supervisions, _ = lhotse.load_kaldi_data_dir(out, 16000)
    else:
        recordings, supervisions = (
            lhotse.load_manifest(out / f"{n}.jsonl.gz") for n in ("recordings", "supervisions")
        )
    lhotse.validate_recordings_and_supervisions(recordings, supervisions, read_data=True)
    for take, said in zip(
        takes, sorted(supervisions, key=lambda s: (s.speaker, s.id)), strict=True
    ):
        assert (said.text, said.speaker) == (take.text, take.speaker)
        samples = recordings[said.recording_id].load_audio(
            offset=said.start, duration=said.duration
        )[0]
        np.testing.assert_allclose(
            samples - samples.mean(), take_audio(root, take).samples, atol=1e-5
        )


def test_festvox_labels_are_the_alignments_ends(corpus, tmp_path):
    api.export(corpus, tmp_path / "out", to="festvox", jobs=1)
    header, *rows = map(str.split, (tmp_path / "out/lab/s00.lab").read_text().splitlines())
    phones = read_alignment(corpus / "alignments/reader/s00.TextGrid").phones
    assert header == ["#"] and [row[2] for row in rows[:5]] == ["pau", "dh", "ax", "b", "ey"]
    assert [float(end) for end, _, name in rows if name != "pau"] == [
        phone.end_s for phone in phones
    ]


def test_hts_labels_worked_by_hand_and_questions_that_match_them(corpus, tmp_path):
    api.export(corpus, tmp_path / "out", to="hts", jobs=1)
    rows = [
        line.split() for line in (tmp_path / "out/labels/full/s00.lab").read_text().splitlines()
    ]
    # The b of "The baker sold warm bread before sunrise."
    assert rows[3][2] == (
        "dh^ax-b+ey=k@1_2/A:0_0_2/B:1-1-2@1-2&2-9#1-7$1-5!x-2;x-2|ey/C:0+0+2/D:determiner_1"
        "/E:content+2@2+6&1+5#x+1/F:content_1/G:x_x/H:10=7@1=1|L-L%/I:x=x/J:10+7-x"
    )
    assert [row[1] for row in rows[:-1]] == [row[0] for row in rows[1:]] and rows[0][0] == "0"
    assert int(rows[-1][1]) == pytest.approx(spoken()[0][0].seconds * 1e7, abs=50000)
    questions = dict(
        re.findall(r'QS "(.*)" \{(.*)\}', (tmp_path / "out/questions.hed").read_text())
    )

    def says_yes(name):
        patterns = questions[name].split(",")
        return [
            n
            for n, row in enumerate(rows[:9])
            if any(fnmatch.fnmatchcase(row[2], p) for p in patterns)
        ]

    assert says_yes("phone_has_stop") == [3, 5] and says_yes("phone-2_is_dh") == [3]
    assert says_yes("stress_==_1") == [3, 4, 7, 8]


def test_conditioning_is_done_to_the_copy_alone(tmp_path):
    speech, rng = spoken()[0][0].samples, np.random.default_rng(0)
    padded = np.pad(speech, 2 * RATE_HZ) / 4
    hum = 0.01 * np.sin(2 * np.pi * 25 * np.arange(len(padded)) / RATE_HZ)
    (tmp_path / "in").mkdir()
    soundfile.write(
        tmp_path / "in/a.wav", padded + hum + rng.normal(0, 0.002, len(padded)), RATE_HZ
    )
    (tmp_path / "in/a.txt").write_text(SENTENCES[0])
    api.init(root := tmp_path / "me")
    api.ingest(root, tmp_path / "in", jobs=1)
    settings = {"condition.high_pass_hz": 60, "condition.denoise": True}
    api.export(root, tmp_path / "out", to="mfa", conditioned=True, settings=settings, jobs=1)
    samples = soundfile.read(tmp_path / "out/me/a.wav")[0]
    loud = np.flatnonzero(np.abs(speech) > 0.02)
    assert len(samples) / RATE_HZ == pytest.approx(np.ptp(loud) / RATE_HZ + 0.3, abs=0.15)
    assert active_level_db(samples, RATE_HZ) == pytest.approx(-26, abs=0.5)
    gain = 10 ** ((-26 - active_level_db(padded, RATE_HZ)) / 20)
    assert samples[:1200].std() < 0.002 * gain / 3
    assert next((root / "audio").iterdir()).read_bytes() == (tmp_path / "in/a.wav").read_bytes()


def test_an_export_replaces_nothing(corpus, source):
    with pytest.raises(api.InputError, match="not an empty folder"):
        api.export(corpus, source, to="mfa", jobs=1)
