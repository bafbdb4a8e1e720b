"""Speaking an .htsvoice, against hts_engine and Festival themselves."""

import re
import shutil
import subprocess
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
import pytest
import soundfile
from support import run

from voicewright import api
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, track_pitch
from voicewright.text.labels.context import extract_contexts
from voicewright.voice.hts.model import matches
from voicewright.voice.voicefile import read_voice

STORED = Path(__file__).parents[2] / "fixtures/format-3/conversational.voice"
SLT = Path("/usr/share/festival/voices/us/cmu_us_slt_arctic_hts/hts/cmu_us_slt_arctic_hts.htsvoice")
TEXT = "Was the birch canoe here, or not?"

needs_engine = pytest.mark.skipif(not shutil.which("hts_engine"), reason="needs hts_engine")
needs_slt = pytest.mark.skipif(not SLT.is_file(), reason="needs festvox-us-slt-hts")


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    api.export(STORED, path := tmp_path_factory.mktemp("hts") / "own.htsvoice", to="htsvoice")
    return path


@pytest.fixture(params=["exported", pytest.param("slt", marks=needs_slt)])
def path(request, exported):
    return exported if request.param == "exported" else SLT


def contexts_of(voice, text):
    return extract_contexts([next(voice.front_end.utterances(text))])


@needs_engine
def test_durations_pitch_and_cepstra_are_the_engines(path, tmp_path):
    api.export(path, tmp_path / "labels", to="htslabels", text=TEXT)
    outputs = [part for o in ("od", "of", "om") for part in (f"-{o}", tmp_path / o)]
    subprocess.run(["hts_engine", "-m", path, *outputs, tmp_path / "labels/0001.lab"], check=True)
    voice = read_voice(path)
    contexts = contexts_of(voice, TEXT)
    frames = voice.frames(contexts, durations := voice.phone_frames(contexts))
    ends = np.loadtxt(tmp_path / "od", usecols=1, comments=None) / 50_000
    assert durations.cumsum() == pytest.approx(ends)
    assert frames.f0_hz == pytest.approx(np.exp(np.fromfile(tmp_path / "of", "f4")), abs=0.01)
    cepstra = np.fromfile(tmp_path / "om", "f4").reshape(len(frames), -1)
    assert np.abs(frames.cepstra - cepstra)[:, 1:].max() < 1e-4
    assert len(api.load_voice(path).speak(TEXT)) == ends[-1] * voice.spec.rate_hz / 200


def test_rate_pitch_and_volume_each_change_their_own(path):
    voice = api.load_voice(path)
    plain, changed = voice.speak(TEXT), voice.speak(TEXT, rate=2, pitch=4, volume=-6)
    assert len(changed) == pytest.approx(len(plain) / 2, abs=voice.rate_hz / 200)
    assert changed.std() / plain.std() == pytest.approx(0.5, rel=0.1)
    before, after = (track_pitch(own, voice.rate_hz, ANY_SPEAKER) for own in (plain, changed))
    assert np.median(after[after > 0]) / np.median(before[before > 0]) == pytest.approx(1.26, 0.03)


def test_an_export_is_given_the_labels_that_were_written_for_it(exported, tmp_path):
    api.export(STORED, tmp_path / "labels", to="htslabels", text=TEXT)
    voice = read_voice(exported)
    ours = voice.labels(contexts_of(voice, TEXT))
    written = [line.split()[2] for line in (tmp_path / "labels/0001.lab").read_text().splitlines()]
    assert len(ours) > 15 and len(ours[0].split("/")) > 12
    # Only the first phones must be alike, as the file does not keep the speaker's weak forms.
    assert set(ours[0].split("/")[1:]) <= set(written[0].split("/"))


@needs_slt
def test_the_labels_are_festivals(tmp_path):
    text = "Red boats sank, big ships swam."
    (tmp_path / "dump.scm").write_text(
        f'(voice_cmu_us_slt_arctic_hts)(hts_dump_feats (SynthText "{text}") hts_feats_list "f.lab")'
    )
    subprocess.run(["festival", "-b", "dump.scm"], cwd=tmp_path, check=True)
    theirs = [line.split()[2] for line in (tmp_path / "f.lab").read_text().splitlines()]
    voice = read_voice(SLT)

    def counted(label):
        """Festival predicts accents and tones by models of its own, and skips a first stress."""
        label = re.sub(r"#\d+-(\d+)\$\d+-\d+(![^;]*);\d+-\d+|\|[LH]-[LH]%", r"\1\2", label)
        return re.sub(r"(/[ABC]:\d.)\d", r"\1", label)

    assert list(map(counted, voice.labels(contexts_of(voice, text)))) == list(map(counted, theirs))


def test_patterns_match_as_the_shells_do():
    random = np.random.default_rng(0)
    for _ in range(2000):
        pattern = "".join(random.choice(list("a+.**?"), random.integers(7)))
        label = "".join(random.choice(list("a+."), random.integers(6)))
        assert matches((pattern,), label) == fnmatchcase(label, pattern), (pattern, label)


def test_say_takes_the_file_whatever_its_name(exported, tmp_path):
    run("say", shutil.copy(exported, tmp_path / "my voice"), TEXT, "-o", tmp_path / "out.wav")
    assert soundfile.info(tmp_path / "out.wav").duration > 1
    assert "hts" in run("info", exported).out


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"FORMAT:VOICEWRIGHT", b"FORMAT:HTS_TTS_JPN", "labels of the format HTS_TTS_JPN"),
        (b"ALPHA=", b"GAMMA=3,ALPHA=", "line spectra"),
        (b"COMMENT:en-us", b"COMMENT:\nUNUSED:", "names no shipped language"),
        (b"3 -0.5 0.0 0.5", b"3 -0.4 0.0 0.4", "unusual windows"),
        (b"FRAME_PERIOD:80", b"FRAME_PERIOD:0", "damaged"),
        (b"NUM_STATES:5", b"NUM_STATES:4", "damaged"),
        (b"[DATA]\n", b"", "damaged"),
    ],
)
def test_what_cannot_be_spoken_is_named(exported, tmp_path, old, new, message):
    (bad := tmp_path / "bad.htsvoice").write_bytes(exported.read_bytes().replace(old, new, 1))
    with pytest.raises(api.InputError, match=f"bad.htsvoice.*{message}"):
        api.load_voice(bad)


def test_a_file_that_is_cut_anywhere_is_refused(exported, tmp_path):
    whole = exported.read_bytes()
    for size in np.geomspace(9, len(whole) - 1, 12).astype(int):
        (cut := tmp_path / "cut.htsvoice").write_bytes(whole[:size])
        with pytest.raises(api.InputError, match="damaged"):
            api.load_voice(cut)
