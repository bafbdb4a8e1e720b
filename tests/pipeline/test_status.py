import json
import shutil

import pytest
import soundfile
from check_kills import files_of
from support import counts, invoke, run, spoken, write_speech

from voicewright import api


def retake(corpus):
    folder = write_speech(corpus.parent / "in", count=1)
    soundfile.write(folder / "s00.wav", spoken()[0][0].samples[800:], 16000)
    api.ingest(corpus, folder, jobs=1)


def replacing(name, old, new):
    return lambda root: (root / name).write_text((root / name).read_text().replace(old, new))


CHANGES = {
    "everything is up to date": lambda root: None,
    "recorded again (reader/s00)": retake,
    "transcript edited (reader/s01)": replacing("utterances.jsonl", "geese", "geese,"),
    "changed: lexicon": lambda root: (root / "lexicon.txt").write_text("pond  P AO1 N D\n"),
    "changed: recipe (hsmm)": replacing("corpus.yaml", "trees: 2", "trees: 1"),
    "changed: credit (hsmm)": replacing("corpus.yaml", 'credit: ""', "credit: Ann"),
    "its file was altered (reader/s03)": lambda root: (root / "features/reader/s03.npz").write_text(
        ""
    ),
    "its file is missing (hsmm)": lambda root: shutil.rmtree(root / "voices"),
    "not built yet": lambda root: (root / "corpus.lock").unlink(),
}


@pytest.mark.parametrize("reason", CHANGES)
def test_status_changes_nothing_and_foretells_the_build(corpus, reason):
    CHANGES[reason](corpus)
    before = files_of(corpus)
    assert reason in invoke("status", corpus).out.lower()
    status = api.status(corpus)
    assert files_of(corpus) == before
    built = counts(api.build(corpus, jobs=1))
    foretold = {stage.name: (stage.stale, stage.fresh) for stage in status.stages}
    assert foretold == built or (reason.startswith("its file was") and built["train"] == (0, 1))
    assert status.up_to_date == (not any(computed for computed, _ in built.values()))
    assert api.status(corpus).up_to_date


def test_an_empty_corpus_is_not_up_to_date(tmp_path):
    api.init(tmp_path / "c")
    assert json.loads(run("status", tmp_path / "c", "--json").out)["up_to_date"] is False


def test_one_flipped_bit_in_a_recording_is_reported_and_mended_from_its_source(corpus, source):
    path = corpus / json.loads((corpus / "utterances.jsonl").read_text().splitlines()[4])["audio"]
    damaged = bytearray(path.read_bytes())
    damaged[5000] ^= 1
    path.write_bytes(damaged)
    assert [name for name, _ in api.status(corpus).damaged] == ["reader/s04"]
    ((name, reason),) = api.build(corpus, jobs=1).stages[0].left_out
    assert name == "reader/s04" and "is damaged" in reason
    assert not api.build(corpus, source=source, jobs=1).stages[1].left_out
    assert [kept.read_bytes() for kept in path.parent.glob("*.damaged-*")] == [damaged]
