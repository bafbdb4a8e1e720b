"""The process handling, against a stand-in. `make mfa` tests against the real program."""

import json
import os
import sys

import pytest
from support import write_speech

from voicewright import api
from voicewright.corpus.textgrid import read_alignment

STAND_IN = """
import json, os, shutil, sys
from pathlib import Path
from praatio import textgrid

command, *arguments = sys.argv[1:]
if command == "version":
    print(os.environ.get("VERSION", "3.3.8"))
    sys.exit()
if "FAIL" in os.environ:
    sys.exit("kaldi fell over")
corpus, dictionary = map(Path, arguments[:2])
out = Path(arguments[3 if command == "align" else 4])
Path(__file__).with_name("arguments.json").write_text(json.dumps(sys.argv[1:]))
shutil.copy(dictionary, Path(__file__).parent)
forms = {}
for word, _, phones in (line.split("\\t") for line in dictionary.read_text().splitlines()):
    forms.setdefault(word, phones.split())
for lab in sorted(corpus.glob("*/*.lab"))[:-1]:
    assert lab.with_suffix(".wav").exists()
    words, phones = [], []
    for word in lab.read_text().split():
        for phone in forms[word]:
            phones.append(((20 + 5 * len(phones)) / 100, (25 + 5 * len(phones)) / 100, phone))
        words.append((phones[-len(forms[word])][0], phones[-1][1], word))
    grid = textgrid.Textgrid()
    grid.addTier(textgrid.IntervalTier("words", words, 0, 9))
    grid.addTier(textgrid.IntervalTier("phones", phones, 0, 9))
    (out / lab.parent.name).mkdir(parents=True, exist_ok=True)
    grid.save(str(out / lab.parent.name / f"{lab.stem}.TextGrid"), "long_textgrid", True)
"""


@pytest.fixture
def align(tmp_path, monkeypatch):
    (tmp_path / "mfa").write_text(f"#!{sys.executable}\n{STAND_IN}")
    (tmp_path / "mfa").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    api.init(tmp_path / "c")
    api.ingest(tmp_path / "c", write_speech(tmp_path / "in", count=3), jobs=1)
    return lambda **more: api.align(
        tmp_path / "c", settings={"align.engine": "mfa", **more}, jobs=1
    )


@pytest.mark.parametrize("model", [None, "english_us_arpa"])
def test_its_times_come_back_and_a_skipped_file_is_named(tmp_path, align, model):
    result = align(**{"align.mfa_model": model})
    arguments = json.loads((tmp_path / "arguments.json").read_text())
    assert (arguments[0], model in arguments) == (("align", True) if model else ("train", False))
    assert "--single_speaker" in arguments
    assert [name for name, _ in result.stages[0].left_out] == ["c/s02"]
    words = read_alignment(tmp_path / "c/alignments/c/s00.TextGrid").words
    assert words[:2] == ((0.2, 0.3, "the"), (0.3, 0.5, "baker"))
    rows = [line.split("\t") for line in (tmp_path / "dictionary.txt").read_text().splitlines()]
    assert all(len(chance) == 4 and 0.01 <= float(chance) <= 1 for _, chance, _ in rows)
    assert {"B R EH1 D", "B R EH1"} <= {phones for _, _, phones in rows}


@pytest.mark.parametrize(
    ("variable", "value", "message"),
    [
        ("PATH", "", "no `mfa`.*conda create"),
        ("VERSION", "4.0.1", "version 4.0.1"),
        ("FAIL", "1", "fell over"),
    ],
)
def test_failures_say_what_to_do(align, monkeypatch, variable, value, message):
    monkeypatch.setenv(variable, value)
    with pytest.raises(api.InputError, match=message):
        align()
