"""Damaged recordings and voices, and a corpus that cannot be written to."""

import io
import json
import os
import shutil
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from check_kills import files_of

from voicewright import api
from voicewright.corpus.directory import Corpus, take_audio

# Root may write anywhere, unless it gives up that right.
AS_USER = ["setpriv", "--bounding-set=-dac_override"] if getattr(os, "getuid", int)() == 0 else []


@pytest.mark.parametrize("damage", [lambda own: own[: len(own) // 3], lambda own: own[:-1] + b"x"])
def test_a_stored_recording_that_has_changed_is_never_read(corpus, damage):
    take = Corpus(corpus).takes()[0]
    assert take_audio(corpus, take).seconds == pytest.approx(take.seconds)
    (path := corpus / take.audio).chmod(0o644)
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(api.InputError, match=f"{path.name}: it is damaged"):
        take_audio(corpus, take)


@pytest.mark.parametrize("change", ["provenance", "weights"])
def test_a_voice_that_was_edited_into_nonsense_gives_our_own_error(voice_path, tmp_path, change):
    with zipfile.ZipFile(voice_path) as old, zipfile.ZipFile(tmp_path / "a.voice", "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name == "header.json" and change == "provenance":
                content = json.dumps(json.loads(content) | {"provenance": 0.5})
            elif change == "weights" and name.endswith(".npy"):
                array = np.load(io.BytesIO(content))
                np.save(
                    buffer := io.BytesIO(), array * np.nan if array.dtype.kind == "f" else array
                )
                content = buffer.getvalue()
            new.writestr(name, content)
    with np.errstate(all="ignore"), pytest.raises(api.InputError, match=r"(?i)copy.* again"):
        api.load_voice(tmp_path / "a.voice").speak("Warm.")


@pytest.mark.skipif(bool(AS_USER) and not shutil.which("setpriv"), reason="setpriv is missing")
def test_reading_commands_work_on_a_read_only_corpus(corpus, tmp_path):
    def run(*arguments):
        command = [*AS_USER, sys.executable, "-m", "voicewright.cli", *arguments]
        return subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, check=False)

    shutil.rmtree(corpus / ".work", ignore_errors=True)
    before = files_of(corpus)
    for path in (corpus, *corpus.rglob("*")):
        path.chmod(0o555)
    for command in (
        ["status", corpus],
        ["export", corpus, "out", "--to", "ljspeech", "-j1"],
        ["export", corpus, "labels", "--to", "hts", "-j1"],
        ["check", corpus, "-j1"],
        ["advise", corpus],
        ["evaluate", corpus, "-j1"],
        ["version", "list", corpus],
    ):
        result = run(*command)
        assert not result.returncode, (command, result.stderr)
    assert len(list((tmp_path / "out/wavs").iterdir())) == 30
    refused = run("version", "save", corpus, "v1")
    assert refused.returncode == 1 and "Permission denied" in refused.stderr
    assert files_of(corpus) == before
