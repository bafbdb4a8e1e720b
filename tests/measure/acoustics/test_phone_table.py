import csv
import io

import numpy as np
import parselmouth
import pytest
import soundfile
from parselmouth.praat import call
from support import RATE_HZ, invoke, spoken
from textgrid_files import write_alignment
from vowels import vowel

from voicewright import api
from voicewright.corpus.textgrid import Alignment, Interval, read_alignment

FORMANTS = {"AA1": (750, 1200, 2500), "IY1": (320, 2200, 2900), "UW1": (370, 950, 2300)}
# The pitch, and the formants' scale. Both voices are high, so pitch cannot give the ceiling.
SPEAKERS = {"long": (160, 0.95), "short": (170, 1.25)}


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("speakers"), np.random.default_rng(0)
    labels = list(FORMANTS) * 5
    phones = tuple(Interval(0.3 * n + 0.05, 0.3 * n + 0.25, own) for n, own in enumerate(labels))
    for speaker, (f0_hz, scale) in SPEAKERS.items():
        parts = []
        for label in labels:
            hz = scale * np.array([*FORMANTS[label], 3500, 4500, 5500])
            samples = vowel(f0_hz * rng.uniform(0.9, 1.1), formants=hz)[0]
            parts.append(samples[round(0.35 * RATE_HZ) : round(0.65 * RATE_HZ)])
        write_alignment(folder / speaker / "a.TextGrid", Alignment(phones, phones, 4.5))
        soundfile.write(folder / speaker / "a.wav", np.concatenate(parts), RATE_HZ)
    return api.measure_acoustics(folder, by="phone").rows


def test_each_speaker_gets_a_ceiling_that_finds_the_planted_formants(rows):
    ceilings_hz = {row["speaker"]: row["ceiling_hz"] for row in rows}
    assert ceilings_hz["short"] > ceilings_hz["long"] + 500
    for row in rows:
        planted_hz = SPEAKERS[row["speaker"]][1] * np.array(FORMANTS[row["label"]])
        found_hz = [row[f"f{k}_50_hz"] for k in (1, 2, 3)]
        assert found_hz == pytest.approx(planted_hz, rel=0.05, abs=80)


def test_lobanov_brings_the_speakers_together(rows):
    # Of 1200, 2200 and 950 Hz five times over, the mean is 1450 and the deviation 559.
    wanted = {"AA1": -250 / 559, "IY1": 750 / 559, "UW1": -500 / 559}
    for row in rows:
        assert row["f2_35_z"] == pytest.approx(wanted[row["label"]], abs=0.12)


def test_praat_gives_the_same_figures(built, tmp_path):
    soundfile.write(path := tmp_path / "a.wav", *spoken()[0][0])
    labels = built / "alignments/reader/s00.TextGrid"
    rows = api.measure_acoustics(path, alignments=labels, by="phone").rows
    sound = parselmouth.read(str(path))
    formant = call(sound, "To Formant (burg)", 0, 5, rows[0]["ceiling_hz"], 0.025, 50)
    intensity, pitch = (
        call(sound, "To Intensity", 100, 0, "yes"),
        call(sound, "To Pitch", 0, 60, 400),
    )
    pitches = []
    for row, (start_s, end_s, _) in zip(rows, read_alignment(labels).phones, strict=True):
        level_db = call(intensity, "Get mean", start_s, end_s, "energy")
        assert row["intensity_db"] == pytest.approx(level_db, abs=0.01)
        for percent in (20, 35, 50, 65, 80) if row["vowel"] else ():
            time_s = start_s + (end_s - start_s) * percent / 100
            for k in (1, 2, 3):
                hz = call(formant, "Get value at time", k, time_s, "hertz", "linear")
                assert row[f"f{k}_{percent}_hz"] == pytest.approx(hz, abs=0.1)
            hz = call(pitch, "Get value at time", time_s, "Hertz", "linear")
            pitches.append((row[f"f0_{percent}_hz"] or 0) / hz)
    assert np.mean(np.abs(np.array(pitches) - 1) < 0.03) > 0.85


def test_the_table_names_each_phones_context_and_quotes_survive(tmp_path):
    phones = (0.3, 0.4, "B"), (0.4, 0.5, "EY1"), (0.5, 0.6, 'a"'), (0.8, 0.9, "OW0")
    words = Interval(0.3, 0.6, 'o"k'), Interval(0.8, 0.9, "er")
    alignment = Alignment(words, tuple(Interval(*own) for own in phones), 1.0)
    write_alignment(tmp_path / "ann/a.TextGrid", alignment)
    soundfile.write(tmp_path / "ann/a.wav", *spoken()[0][0])
    text = invoke("measure", "acoustics", tmp_path, "--by", "phone").out
    assert '\t"o""k"\t' in text
    rows = list(csv.DictReader(io.StringIO(text), delimiter="\t"))
    names = [
        "speaker",
        "word",
        "word_number",
        "phone",
        "vowel",
        "stress",
        "previous",
        "following",
        "end_s",
    ]
    assert [",".join(row[name] for name in names) for row in rows] == [
        'ann,o"k,1,B,0,,sil,EY1,0.4',
        'ann,o"k,1,EY,1,1,B,a",0.5',
        'ann,o"k,1,a",,,EY1,sil,0.6',
        "ann,er,2,OW,1,0,sil,sil,0.9",
    ]
    assert rows[0]["f1_50_hz"] == "" != rows[1]["f1_50_hz"]
