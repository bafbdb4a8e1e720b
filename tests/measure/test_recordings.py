import numpy as np
import pytest
import soundfile
from support import RATE_HZ, SENTENCES, invoke, spoken, write_speech

from voicewright import api
from voicewright.core.audiofile import Audio
from voicewright.corpus.takes import Take
from voicewright.dsp.analysis.recording_quality import RecordingQuality, measure_quality
from voicewright.dsp.level import active_level_db
from voicewright.measure.recordings import TakeMeasures, recording_flags


def with_noise(samples, snr_db):
    deviation = 10 ** ((active_level_db(samples, RATE_HZ) - snr_db) / 20)
    return samples + np.random.default_rng(1).normal(0, deviation, len(samples))


@pytest.mark.parametrize("snr_db", [15, 25, 35])
def test_a_planted_noise_level_is_measured(snr_db):
    noisy = with_noise(spoken()[0][0].samples, snr_db)
    assert measure_quality(noisy, RATE_HZ).snr_db == pytest.approx(snr_db, abs=1.5)


def test_the_real_bandwidth_shows_through_a_higher_rate():
    narrow = spoken()[0][0].resample(8000).resample(48000)
    assert measure_quality(*narrow).bandwidth_hz == pytest.approx(4000, abs=200)


def test_check_finds_each_planted_fault_and_no_other(tmp_path):
    source, speech = write_speech(tmp_path / "in"), [audio.samples for audio, _ in spoken()]
    changed = {
        "s01": (4 * speech[1]).clip(-1, 1) / 4,
        "s03": with_noise(speech[3], 12),
        "s05": Audio(speech[5], RATE_HZ).resample(8000).resample(RATE_HZ).samples,
        "s07": speech[7] / 5,
        "s11": np.insert(speech[11], 12000, np.zeros(128)),
        "s13": np.insert(speech[13], 12000, speech[13][11872:12000]),
        "s15": Audio(speech[15], 48000).resample(44100).samples,
        "s29": speech[9],
    }
    for name, samples in changed.items():
        soundfile.write(source / f"{name}.wav", samples, RATE_HZ)
    (source / "s29.txt").write_text(SENTENCES[9])
    api.init(tmp_path / "me")
    api.ingest(tmp_path / "me", source, jobs=1)
    flags = api.check(tmp_path / "me", jobs=1).flags
    found = {
        (f.id, f.kind)
        for f in flags
        if not f.kind.endswith(("-word", "-transcript")) and not f.kind.startswith("phone-")
    }
    assert found == {
        ("s01", "clipping"),
        ("s03", "noise"),
        ("s05", "bandwidth"),
        ("s07", "level"),
        ("s11", "dropout"),
        ("s13", "dropout"),
        ("s15", "sample-rate"),
        ("s29", "duplicate"),
    }


def flags_of(levels_db, rates, tags=lambda n: {}):
    measured = [
        TakeMeasures(
            Take("s", f"{n:03}", "", "", 0, 1, 16000, tags=tags(n)),
            RecordingQuality(level, 40, 0, 8000, -20, False, False),
            str(n),
            rate,
        )
        for n, (level, rate) in enumerate(zip(levels_db, rates, strict=True))
    ]
    return [(flag.source, flag.kind) for flag in recording_flags(measured)]


def test_drift_is_told_once_at_the_start_of_its_sitting_and_a_rushed_take_by_itself():
    rng = np.random.default_rng(0)
    levels_db, rates = rng.normal(-24, 1, 100), rng.normal(12, 0.7, 100)
    assert flags_of(levels_db, rates) == []
    rates[5] = 20
    assert flags_of(levels_db - 9 * (np.arange(100) >= 70), rates) == [
        ("s/070", "drift"),
        ("s/005", "speaking-rate"),
    ]
    tagged = flags_of(
        levels_db + 6 * (np.arange(100) % 3 == 2), rates, lambda n: {"session": str(n % 3)}
    )
    assert tagged == [("s/002", "drift"), ("s/005", "speaking-rate")]


def test_no_row_of_check_starts_as_a_formula(tmp_path):
    source = write_speech(tmp_path / "in", count=2)
    soundfile.write(source / "=1+1.wav", (4 * spoken()[2][0].samples).clip(-1, 1), RATE_HZ)
    (source / "=1+1.txt").write_text(SENTENCES[2])
    api.init(tmp_path / "me")
    api.ingest(tmp_path / "me", source, speaker="=1+1", jobs=1)
    rows = [line.split("\t") for line in invoke("check", tmp_path / "me").out.splitlines()]
    assert ["'=1+1/=1+1", "clipping"] in [row[:2] for row in rows]
    assert not any(cell.startswith("=") for row in rows for cell in row)
