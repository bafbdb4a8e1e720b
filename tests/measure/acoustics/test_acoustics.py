import json

import numpy as np
import pytest
import soundfile
from pystoi import stoi
from scipy.signal import lfilter
from support import RATE_HZ, run, spoken
from textgrid_files import write_alignment
from vowels import vowel

from voicewright import api
from voicewright.corpus.textgrid import Alignment, Interval
from voicewright.dsp.analysis.glottal import analyse_glottal_source

FORMANTS = {"AA1": (750, 1200), "IY1": (320, 2300), "UW1": (350, 900)}


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    """Three words of a vowel each, 0.6 s long and 0.4 s apart, at 100 Hz."""
    path = tmp_path_factory.mktemp("vowels") / "three.wav"
    parts = [vowel(100, formants=(*hz, 2900, 3700, 4700, 5700))[0] for hz in FORMANTS.values()]
    soundfile.write(path, np.concatenate(parts), RATE_HZ)
    phones = tuple(Interval(n + 0.2, n + 0.8, label) for n, label in enumerate(FORMANTS))
    words = tuple(p._replace(label=w) for p, w in zip(phones, ("ah", "=e", "ooh"), strict=True))
    write_alignment(path.with_suffix(".TextGrid"), Alignment(words, phones, 3.0))
    return path


def test_planted_vowels_times_and_pitch_are_found(recording, tmp_path):
    plots = {"vowel_plot": tmp_path / "v.png", "source_plot": tmp_path / "s.svg"}
    result = api.measure_acoustics(recording.parent, by="phone", **plots)
    for row, (label, hz) in zip(result.rows, FORMANTS.items(), strict=True):
        assert row["label"] == label
        assert (row["f1_hz"], row["f2_hz"]) == pytest.approx(hz, rel=0.07)
    assert result.vowel_area_hz2 == pytest.approx(284500, rel=0.1)
    wanted = {"seconds": 2.6, "word_s": 0.6, "pause_s": 0.4, "pauses": 2, "f0_median_hz": 100}
    assert {name: result.summary[name].mean for name in wanted} == pytest.approx(wanted, rel=0.005)
    assert result.summary["quiet_between_s"].mean == pytest.approx(0.8, abs=0.1)
    assert all(path.stat().st_size > 5000 for path in plots.values())


def test_the_command_prints_a_row_for_each_word(recording):
    lines = run("measure", "acoustics", recording, "--by", "word").out.splitlines()
    assert len(lines) == 4 and lines[0].startswith("file\tlabel\tstart_s\tseconds")
    assert lines[1].split("\t")[1:4] == ["ah", "0.2", "0.6"]


def test_a_corpus_is_measured_with_its_own_alignments(built):
    result = api.measure_acoustics(built, jobs=1)
    vowels = {vowel.vowel: vowel for vowel in result.vowels}
    assert (result.files, result.unaligned, result.unknown_labels) == (30, [], [])
    assert vowels["IY"].f2_hz > 1.3 * vowels["AO"].f2_hz


def test_labels_of_another_recording_are_refused(recording, tmp_path):
    soundfile.write(short := tmp_path / "three.wav", spoken()[0][0].samples[:RATE_HZ], RATE_HZ)
    with pytest.raises(api.InputError, match="labels outside"):
        api.measure_acoustics(short, alignments=recording.parent)
    with pytest.raises(api.InputError, match="No recording has a TextGrid"):
        api.measure_acoustics(short, by="word")


@pytest.mark.parametrize("polarity", [1, -1])
@pytest.mark.parametrize("closing", [0.15, 0.3])
def test_inverse_filtering_finds_a_rosenberg_pulse(closing, polarity):
    phases = np.arange(RATE_HZ) % 160 / 160
    falling = np.cos(np.pi / 2 * ((phases - 0.4) / closing).clip(0, 1))
    flow = np.where(phases < 0.4, np.sin(np.pi / 2 * phases / 0.4) ** 2, falling)
    poles = np.exp((2j * np.array([700, 1200, 2600, 3500]) - 90) * np.pi / RATE_HZ)
    speech = polarity * lfilter([1, -1], np.poly([*poles, *poles.conj()]).real, flow)
    found = analyse_glottal_source(speech, np.arange(4000, 12000, 900), np.full(9, 100.0), 60)
    harmonics = np.abs(np.fft.rfft(flow[:160]))
    assert np.median(found.naq) == pytest.approx(2 * closing / np.pi, rel=0.2)
    assert np.median(found.h1_h2_db) == pytest.approx(
        20 * np.log10(harmonics[1] / harmonics[2]), abs=1.5
    )


def test_every_index_rises_with_the_ratio_and_stoi_is_pystois(tmp_path):
    speech, noise = tmp_path / "s.wav", tmp_path / "n.wav"
    soundfile.write(speech, *spoken()[0][0])
    soundfile.write(noise, np.random.default_rng(0).normal(0, 0.03, 60000), RATE_HZ)
    scores = [vars(api.measure_intelligibility(speech, noise, snr=db)) for db in (-10, 0, 10)]
    assert [own["snr_db"] for own in scores] == [-10, 0, 10]
    assert (np.diff([list(own.values()) for own in scores], axis=0) > 0).all()
    printed = json.loads(run("measure", "intelligibility", speech, "--noise", noise, "--json").out)
    clean, masker = (soundfile.read(path)[0] for path in (speech, noise))
    wanted = stoi(clean, clean + masker[: len(clean)], RATE_HZ)
    assert printed["mean"]["stoi"] == pytest.approx(wanted, abs=0.02)
    soundfile.write(speech, np.zeros(RATE_HZ), RATE_HZ)
    with pytest.raises(api.InputError, match="silent"):
        api.measure_intelligibility(speech, noise)
