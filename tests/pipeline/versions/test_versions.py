import json
import shutil

import pytest
import soundfile
from check_kills import files_of
from support import counts, invoke, run, spoken, write_speech

from voicewright import api
from voicewright.corpus.directory import Corpus
from voicewright.pipeline.versions import snapshots

GRID = "reader/s02.TextGrid"


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def work_on(corpus, tmp_path):
    """A retake, a take removed, a transcript, a word, a setting and a correction."""
    retake = write_speech(tmp_path / "in", count=1)
    soundfile.write(retake / "s00.wav", spoken()[0][0].samples[800:], 16000)
    api.ingest(corpus, retake, jobs=1)
    lines = (corpus / "utterances.jsonl").read_text().splitlines(keepends=True)
    (corpus / "utterances.jsonl").write_text("".join(lines[:-1]).replace("geese", "ganders"))
    (corpus / "lexicon.txt").write_text("baker  B AE1 K ER0\n")
    edit(corpus / "corpus.yaml", "trees: 2", "trees: 1")
    (corpus / "corrections/reader").mkdir(parents=True)
    shutil.copy(corpus / "alignments" / GRID, corpus / "corrections" / GRID)


def users_files(corpus):
    kept = ("corpus.yaml", "lexicon.txt", "utterances.jsonl", "corrections/")
    return {name: digest for name, digest in files_of(corpus).items() if name.startswith(kept)}


def test_a_diff_names_each_change_once(corpus, tmp_path):
    api.save_version(corpus, "v1")
    work_on(corpus, tmp_path)
    api.save_version(corpus, "v2")
    changes = api.diff_versions(corpus, "v1", "v2")
    assert [(c.kind, c.name, c.old is None, c.new is None) for c in changes] == [
        ("take", "reader/s00", False, False),
        ("take", "reader/s29", False, True),
        ("transcript", "reader/s01", False, False),
        ("lexicon", "baker", True, False),
        ("setting", "voices.hsmm.trees", False, False),
        ("file", f"corrections/{GRID}", True, False),
    ]
    assert api.diff_versions(corpus, "v1") == changes and not api.diff_versions(corpus, "v2")
    assert (
        "~ setting voices.hsmm.trees: 2 -> 1" in invoke("version", "diff", corpus, "v1", "v2").out
    )


def test_a_restored_version_builds_the_same_voice_and_unsaved_work_comes_back(
    corpus, voice_path, tmp_path
):
    first, before = api.save_version(corpus, "v1", message="As read"), users_files(corpus)
    assert first.content == api.load_voice(voice_path).provenance["corpus"]
    assert not list((corpus / "versions").rglob("*.wav"))
    work_on(corpus, tmp_path)
    api.build(corpus, jobs=1)
    unsaved = users_files(corpus)
    assert api.restore_version(corpus, "v1").previous == "unsaved-1"
    assert users_files(corpus) == before
    result = api.build(corpus, jobs=1)
    assert result.voice.read_bytes() == voice_path.read_bytes()
    assert counts(result)["features"] == (2, 28)
    assert api.restore_version(corpus, "unsaved-1").previous == "v1"
    assert users_files(corpus) == unsaved and not api.status(corpus).damaged
    listed = json.loads(invoke("version", "list", corpus, "--json").out)["versions"]
    assert [(v["name"], v["utterances"], v["is_current"]) for v in listed] == [
        ("v1", 30, False),
        ("unsaved-1", 29, True),
    ]


def test_broken_settings_can_be_restored_over_and_are_kept(corpus):
    api.save_version(corpus, "good")
    (corpus / "corpus.yaml").write_text("format: 1\n\tnonsense")
    with pytest.raises(api.InputError, match=r"corpus\.yaml:2"):
        api.save_version(corpus, "bad")
    api.restore_version(corpus, "good")
    assert Corpus(corpus).settings.held_out_percent == 15
    assert (corpus / "versions/unsaved-1/corpus.yaml").read_text().endswith("nonsense")
    assert [v.content is None for v in api.list_versions(corpus)] == [False, True]


def test_a_kept_model_is_part_of_a_version(corpus):
    content = (corpus / "alignments/aligner.model").read_bytes()
    (corpus / "kept.model").write_bytes(content)
    with (corpus / "corpus.yaml").open("a") as file:
        file.write("align: {model: kept.model}\n")
    api.save_version(corpus, "v1")
    (corpus / "kept.model").write_bytes(b"another")
    api.restore_version(corpus, "v1")
    assert (corpus / "kept.model").read_bytes() == content
    assert (corpus / "versions/unsaved-1/kept.model").read_bytes() == b"another"


def test_any_command_finishes_a_restore_that_stopped_at_any_write(corpus, tmp_path, monkeypatch):
    api.save_version(corpus, "v1")
    before = users_files(corpus)
    work_on(corpus, tmp_path)
    unsaved, write = users_files(corpus), snapshots.write_atomically
    for allowed in range(100):
        root, left = shutil.copytree(corpus, tmp_path / f"c{allowed}"), iter(range(allowed))

        def failing(path, content, left=left):
            if next(left, None) is None:
                raise KeyboardInterrupt
            write(path, content)

        with monkeypatch.context() as patch:
            patch.setattr(snapshots, "write_atomically", failing)
            try:
                api.restore_version(root, "v1")
                break
            except KeyboardInterrupt:
                pass
        api.save_version(root, "next")
        assert users_files(root) in (before, unsaved)
        assert users_files(root) == unsaved or users_files(root / "versions/unsaved-1") == unsaved
    # Four files and a manifest are saved, then the journal and three files are written.
    assert allowed == 9


def test_an_edit_made_after_a_restore_was_cut_short_is_kept(corpus):
    api.save_version(corpus, "v1")
    (corpus / "versions/restoring.json").write_text('{"to": "v1", "from": "v1"}')
    (corpus / "lexicon.txt").write_text("late  L EY1 T\n")
    api.align(corpus, jobs=1)
    assert "late" in (corpus / "versions/unsaved-1/lexicon.txt").read_text()


@pytest.mark.parametrize("name", ["", "../up", "a/b", ".hidden", "current", "V1", "x" * 81])
def test_a_name_that_is_unsafe_or_taken_is_refused(corpus, name):
    api.save_version(corpus, "v1")
    api.save_version(corpus, "v1")
    (corpus / "lexicon.txt").write_text("")
    with pytest.raises(api.InputError, match=r"cannot name a version|already has a different"):
        api.save_version(corpus, name)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("utterances.jsonl", "geese", "goose", "has changed since it was saved"),
        ("version.json", '"format": 1', '"format": 2', "has format 2"),
        ("version.json", '"lexicon.txt"', '"../lexicon.txt"', "is damaged"),
        ("version.json", '"lexicon.txt"', '"audio/a.wav"', "is damaged"),
    ],
)
def test_a_version_that_is_not_as_saved_restores_nothing(corpus, file, old, new, message):
    api.save_version(corpus, "v1")
    edit(corpus / "versions/v1" / file, old, new)
    before = files_of(corpus)
    with pytest.raises(api.InputError, match=message):
        api.restore_version(corpus, "v1")
    assert files_of(corpus) == before


def test_line_ends_that_git_changed_are_no_damage(corpus):
    api.save_version(corpus, "v1")
    for path in (corpus / "versions/v1").iterdir():
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert api.restore_version(corpus, "v1").previous == "v1"
    assert "Did you mean `v1`" in run("version", "restore", corpus, "v11").err
