"""Formats, timings and playing, through `say`."""

import io
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import parselmouth
import pytest
import soundfile
from parselmouth.praat import call
from served import VOICES, voice
from support import invoke, run

HSMM = VOICES["hsmm"]
DOCUMENT = '<speak>Pay <mark name="a&lt;b"/>$25 <break time="1s"/> now.</speak>'


@pytest.mark.parametrize(
    ("ending", "kind"), [("flac", "FLAC"), ("OGG", "OGG"), ("mp3", "MP3"), ("pcm", "WAV")]
)
def test_the_ending_chooses_the_format(ending, kind, tmp_path):
    assert invoke("say", HSMM, "Warm bread.", "-o", tmp_path / f"a.{ending}").returncode == 0
    wanted, heard = voice().speak("Warm bread."), soundfile.read(tmp_path / f"a.{ending}")[0]
    assert soundfile.info(tmp_path / f"a.{ending}").format == kind
    assert np.corrcoef(wanted, heard[: len(wanted)])[0, 1] > 0.95


def test_a_pipe_and_a_folder_take_a_format(tmp_path):
    piped = run("say", HSMM, "Warm bread.", "-o", "-", "--format", "pcm", "--volume", "-6.0206")
    wanted = voice().speak("Warm bread.") / 2
    np.testing.assert_allclose(np.frombuffer(piped.stdout, "<i2") / 32767, wanted, atol=1e-4)
    run("say", HSMM, "Warm.\nBread.", "--out-dir", tmp_path, "--format", "flac")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["0001.flac", "0002.flac"]


def test_the_three_forms_of_timings_agree(tmp_path):
    for name in ("t.json", "t.TextGrid", "t.vtt"):
        result = run("say", HSMM, DOCUMENT, "--ssml", "-o", "-", "--timings", tmp_path / name)
    samples, rate_hz = soundfile.read(io.BytesIO(result.stdout))
    found = json.loads((tmp_path / "t.json").read_text())
    words = found["words"]
    assert [w["word"] for w in words] == ["pay", "twenty", "five", "dollars", "now"]
    assert [w["written"] for w in words] == ["Pay", "$25", "$25", "$25", "now"]
    assert [(m["mark"], m["time_s"]) for m in found["marks"]] == [("a<b", words[1]["start_s"])]

    def level(start_s, end_s):
        return samples[round(start_s * rate_hz) : round(end_s * rate_hz)].std()

    gap = level(words[3]["end_s"] + 0.05, words[4]["start_s"] - 0.05)
    assert all(level(w["start_s"], w["end_s"]) > 20 * gap for w in words)

    grid = parselmouth.read(str(tmp_path / "t.TextGrid"))
    for tier, name in ((1, "word"), (2, "phone")):
        for row in found[f"{name}s"]:
            at = call(grid, "Get interval at time", tier, (row["start_s"] + row["end_s"]) / 2)
            assert call(grid, "Get label of interval", tier, at) == row[name]
    assert call(grid, "Get time of point", 3, 1) == words[1]["start_s"]

    start, end = (f"00:00:{s:06.3f}" for s in (words[1]["start_s"], words[3]["end_s"]))
    blocks = (tmp_path / "t.vtt").read_text().split("\n\n")
    assert blocks[0] == "WEBVTT" and len(blocks) == 5
    assert blocks[2:4] == [f"NOTE {start} a&lt;b", f"{start} --> {end}\n$25"]


@pytest.mark.parametrize(
    "controls",
    [{"rate": 3}, {"rate": 2, "rate_method": "linear"}, {"rate": 0.5, "rate_method": "wsola"}],
)
def test_timings_follow_the_rate(controls):
    plain, changed = (next(voice().timed("Warm bread is good.", **c)).words for c in ({}, controls))
    wanted = [word.end_s / controls["rate"] for word in plain]
    np.testing.assert_allclose([word.end_s for word in changed], wanted, atol=0.02)


def test_a_fault_in_ssml_names_its_file_and_line(tmp_path):
    (tmp_path / "a.ssml").write_bytes("\ufeffWarm.\r\n\r\n<brake/>\r\n".encode("utf-16-le"))
    for outlet in (["-o", tmp_path / "a.wav"], ["--out-dir", tmp_path / "d"]):
        result = invoke("say", HSMM, "--ssml", "-f", tmp_path / "a.ssml", *outlet)
        assert result.returncode == 1 and "a.ssml:3: <brake> is not supported" in result.err
    assert not (tmp_path / "a.wav").exists()


def only_aplay(folder, device):
    (folder / "aplay").symlink_to(shutil.which("aplay"))
    (folder / "alsa.conf").write_text(device)
    return os.environ | {"PATH": str(folder), "ALSA_CONFIG_PATH": str(folder / "alsa.conf")}


@pytest.mark.skipif(not shutil.which("aplay"), reason="aplay is not installed (alsa-utils)")
def test_play_reaches_the_sound_device_or_says_that_it_cannot(tmp_path):
    tape = (
        f'pcm.default {{ type file; slave.pcm {{ type null }}; file "{tmp_path}/t"; format raw }}'
    )
    environment = only_aplay(tmp_path, tape)
    assert run("say", HSMM, "Warm. Bread.", "--play", env=environment).returncode == 0
    wanted = voice().speak("Warm. Bread.")
    heard = np.fromfile(tmp_path / "t", "<i2")[: len(wanted)] / 32767
    np.testing.assert_allclose(heard, wanted, atol=1e-4)

    (tmp_path / "alsa.conf").write_text("")
    result = run("say", HSMM, "Warm. Bread.", "--play", env=environment)
    assert result.returncode == 1 and "aplay could not play" in result.err


@pytest.mark.skipif(sys.platform == "win32", reason="Windows always has a player")
def test_play_with_no_player_names_some(tmp_path):
    result = run("say", HSMM, "Warm.", "--play", env=os.environ | {"PATH": str(tmp_path)})
    assert result.returncode == 1 and "paplay, aplay" in result.err


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
@pytest.mark.parametrize("format", ["wav", "flac", "ogg", "opus", "mp3", "aac", "m4a"])
def test_a_full_disk_gives_its_message_alone(format):
    result = run("say", HSMM, "Warm bread. " * 9, "-o", "/dev/full", "--format", format)
    assert result.returncode == 1 and result.err.startswith("Error: ")
    assert "No space left" in result.err and result.err.count("\n") == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "a.mp4"], "End the name in .wav, .flac"),
        (["-o", "a.mp3", "--format", "flac"], "would hold flac"),
        (["-o", "a.wav", "--timings", "a.srt"], ".json, .TextGrid or .vtt"),
        (["--out-dir", "d", "--timings", "a.vtt"], "Only JSON times several"),
        (["-o", "a.wav", "--volume", "nan"], "out of range"),
        (["-o", "a.wav", "--voice", f"b={HSMM}"], "--voice needs --ssml"),
    ],
)
def test_what_cannot_be_written_is_refused_and_leaves_nothing(options, message, tmp_path):
    result = invoke("say", Path(HSMM), "Warm.", *options, cwd=tmp_path)
    assert result.returncode and message in result.err
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals")
def test_the_next_run_clears_what_a_killed_one_left(tmp_path):
    command = [sys.executable, "-m", "voicewright.cli", "say", HSMM, "Warm bread. " * 9000]
    with subprocess.Popen([*command, "-o", tmp_path / "a.wav"]) as process:
        while not list(tmp_path.iterdir()):
            assert process.poll() is None
            time.sleep(0.01)
        process.kill()
    (running := tmp_path / f".a.wav.{os.getpid()}.partial").touch()
    assert not run("say", HSMM, "Warm.", "-o", tmp_path / "a.wav").returncode
    assert sorted(tmp_path.iterdir()) == [running, tmp_path / "a.wav"]
