import io
import json
import os
import shlex
import subprocess
import sys

import pytest
import soundfile
from support import invoke, run, write_speech


def test_help_imports_nothing_heavy():
    code = (
        "import sys; from voicewright.cli.main import voicewright as group\n"
        "for name in ['', *group.commands]: group([*name.split(), '-h'], standalone_mode=False)\n"
        "print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    heavy = {
        "numpy",
        "scipy",
        "numba",
        "pydantic",
        "yaml",
        "soundfile",
        "av",
        "parselmouth",
        "tqdm",
    }
    assert not heavy & set(loaded.stdout.splitlines()[-1].split())


def test_build_goes_on_past_a_bad_file_and_ends_with_a_command_that_works(tmp_path):
    source = write_speech(tmp_path / "in", count=4)
    (source / "s03.wav").write_bytes(b"")
    result = run("build", "my voice", "--from", source, cwd=tmp_path)
    assert (result.returncode, result.err) == (0, "")
    assert "s03.wav: the file is empty" in result.out and "from 3 utterances" in result.out
    assert run(*shlex.split(result.out.splitlines()[-1])[1:], cwd=tmp_path).returncode == 0
    assert soundfile.info(tmp_path / "hello.wav").duration > 0.4


def test_json_is_one_object_with_the_promised_keys(corpus, source):
    stages = json.loads(run("build", corpus, "--from", source, "--json").out)["stages"]
    assert [stage["name"] for stage in stages] == ["ingest", "align", "features", "train"]
    assert {"computed", "reused", "seconds"} <= stages[0].keys()
    result = json.loads(run("ingest", corpus, source, "--json").out)
    assert (result["accepted"], result["rejected"]) == (30, [])
    assert len(json.loads(run("check", corpus, "--json").out)["utterances"]) == 30
    grids = corpus / "alignments"
    assert json.loads(run("measure", "alignment", grids, grids, "--json").out)["phone_f20"] == 100
    assert json.loads(
        run("export", corpus, corpus.parent / "slf", "--to", "slf", "--json").out
    ) == {"utterances": 30}


def test_text_from_an_argument_a_file_or_a_pipe_gives_the_same_speech(voice_path, tmp_path):
    text = "A café costs $4.50."
    (tmp_path / "text").write_text(text, encoding="utf-16")
    run("say", voice_path, text, "-o", tmp_path / "a.wav")
    run("say", voice_path, "-f", tmp_path / "text", "-o", tmp_path / "b.wav")
    piped = run("say", voice_path, "-o", "-", stdin=text.encode()).stdout
    assert (tmp_path / "a.wav").read_bytes() == (tmp_path / "b.wav").read_bytes()
    assert (soundfile.read(io.BytesIO(piped))[0] == soundfile.read(tmp_path / "a.wav")[0]).all()


def test_out_dir_numbers_files_by_their_lines(voice_path, tmp_path):
    result = invoke("say", voice_path, "--out-dir", tmp_path, stdin=b"One.\n\n...\nFour.\n")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["0001.wav", "0004.wav"]
    assert "Line 3" in result.err


def test_say_never_writes_over_a_recording(corpus):
    audio = next((corpus / "audio").iterdir())
    before = audio.read_bytes()
    assert invoke("say", corpus / "voices/hsmm.voice", "Hi", "-o", audio).returncode == 1
    assert audio.read_bytes() == before


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("build new --from empty", 1, "holds no audio files"),
        ("align empty", 1, "voicewright init"),
        ("train moved --set align.engin=dtw", 1, "Did you mean `engine`"),
        ("train moved --voice hsm", 1, "Did you mean `hsmm`"),
        ("build moved --language de", 1, "has the language en-us"),
        ("say moved/corpus.yaml Hi -o a.wav", 1, "not a voice, or a damaged one"),
        ("say moved Hi -o a.wav", 1, "Did you mean moved/voices/hsmm.voice"),
        ("say moved/voices/hsmm.voice ... -o a.wav", 1, "no word to say"),
        ("say moved/voices/hsmm.voice Hi -o moved/corpus.yaml/a.wav", 1, "corpus.yaml"),
        ("say moved/voices/hsmm.voice Hi", 2, "Give one of"),
        ("align moved --set rules", 2, "KEY=VALUE"),
    ],
)
def test_faults_exit_with_their_status_and_a_remedy(corpus, tmp_path, command, status, message):
    (tmp_path / "empty").mkdir()
    result = invoke(*command.split(), cwd=tmp_path)
    assert (result.returncode, result.out) == (status, "") and message in result.err
    assert not (tmp_path / "a.wav").exists()


def test_typed_text_is_read_rightly_in_an_ascii_locale(corpus, voice_path, tmp_path):
    env = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    (domain := tmp_path / "d.yaml").write_text(
        "fillers: {place: [Café Royal]}\nprompts: {go: To <place>.}", encoding="utf-8"
    )
    prompt = "--domain", domain, "--prompt", "go", "--slot", "place=Café Royal", "--print-text"
    said, tried, saved = (
        json.loads(run(*arguments, "--json", env=env).out)
        for arguments in (
            ("say", voice_path, *prompt),
            ("language", "try", "af", "môre"),
            ("version", "save", corpus, "v1", "-m", "Zoë"),
        )
    )
    assert said["text"] == "To Café Royal." and saved["message"] == "Zoë"
    assert [word["word"] for word in tried["words"]] == ["môre"]
