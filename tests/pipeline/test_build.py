import json
import os
import shutil
import subprocess
import sys

import pytest
import soundfile
from support import SENTENCES, counts, spoken, write_speech

from voicewright import api
from voicewright.configs.yamlfile import STARTER
from voicewright.corpus.takes import Take
from voicewright.corpus.textgrid import read_alignment
from voicewright.pipeline.runtime.pool import local_mapper
from voicewright.train.data.examples import is_held_out
from voicewright.train.hsmm import reestimation
from voicewright.voice.voicefile import read_voice

GRID = "alignments/reader/s00.TextGrid"
FRESH = {"align": (0, 30), "features": (0, 30), "train": (0, 1)}


def build(root, **options):
    return counts(api.build(root, jobs=1, **options))


def test_a_moved_corpus_with_new_time_stamps_computes_nothing(corpus, source):
    for path in corpus.rglob("*"):
        os.utime(path, (0, 0))
    assert build(corpus, source=source) == {"ingest": (0, 30), **FRESH}


def test_one_retake_recomputes_its_own_features_alone(corpus, tmp_path):
    retake = write_speech(tmp_path / "in", count=1)
    soundfile.write(retake / "s00.wav", spoken()[0][0].samples[800:], 16000)
    stages = build(corpus, source=retake)
    assert (stages["features"], stages["train"]) == ((1, 29), (1, 0))


def test_a_first_build_has_nothing_to_compile(tmp_path):
    code = (
        "import sys; from voicewright import api; from voicewright.pipeline.runtime import pool\n"
        # The workers' tasks run here, so that their imports are seen.
        "pool.OrderedMap = lambda _: pool.serial_map\n"
        "api.build('corpus', source='in')\n"
        "api.build('corpus', voice='neural', settings={'voices.neural.steps': 10})\n"
        "print(*sys.modules)"
    )
    write_speech(tmp_path / "in", count=6)
    command = [sys.executable, "-c", code]
    loaded = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    modules = set(loaded.stdout.split())
    assert {"voicewright.train.hsmm.clustering", "voicewright.train.neural.optimiser"} <= modules
    assert "numba" not in modules


def test_a_recipe_change_only_trains(corpus):
    assert build(corpus, settings={"voices.hsmm.trees": 1}) == FRESH | {"train": (1, 0)}


def test_a_lexicon_change_reaches_the_textgrids_but_not_the_features(corpus):
    (corpus / "lexicon.txt").write_text("baker  B AE1 K ER0\n")
    assert build(corpus)["features"] == (0, 30)
    assert "AE1" in [phone.label for phone in read_alignment(corpus / GRID).phones]


def test_damaged_derived_files_are_rebuilt_to_the_same_bytes(corpus, built):
    names = ["features/reader/s03.npz", "voices/hsmm.voice"]
    for name in names:
        (corpus / name).write_bytes(b"damaged")
    assert build(corpus) == FRESH | {"features": (1, 29), "train": (1, 0)}
    assert all((corpus / name).read_bytes() == (built / name).read_bytes() for name in names)


def test_lost_audio_is_named_and_used_again_once_it_is_back(corpus, source):
    next((corpus / "audio").iterdir()).unlink()
    ((_, reason),) = api.align(corpus, jobs=1).stages[0].left_out
    assert "audio/" in reason and "No such file" in reason
    api.ingest(corpus, source, jobs=1)
    assert counts(api.align(corpus, jobs=1)) == {"align": (30, 0)}


@pytest.mark.usefixtures("unlimited_threads")
def test_jobs_the_folders_name_and_the_order_of_files_change_no_byte(voice_path, tmp_path):
    root, source = tmp_path / "other", write_speech(tmp_path / "in")
    lines = (f"s{n:02}|{text}\n" for n, text in reversed(list(enumerate(SENTENCES))))
    (tmp_path / "list.csv").write_text("".join(lines))
    settings = {"held_out_percent": 15, "voices.hsmm.trees": 2}
    result = api.build(
        root, source=source, transcripts=tmp_path / "list.csv", settings=settings, jobs=2
    )
    assert result.voice.read_bytes() == voice_path.read_bytes()
    assert api.load_voice(result.voice).provenance["speaker"] == "other"


def test_a_kept_model_counts_by_its_content(corpus):
    shutil.copy(corpus / "alignments/aligner.model", corpus / "kept.model")
    assert build(corpus, settings={"align.model": "kept.model"})["align"] == (30, 0)
    (corpus / "kept.model").rename(corpus / "renamed.model")
    assert build(corpus, settings={"align.model": "renamed.model"}) == FRESH
    shutil.copy(STARTER, corpus / "renamed.model")
    assert build(corpus, settings={"align.model": "renamed.model"})["align"] == (30, 0)


def test_speech_beyond_the_sample_that_shapes_the_trees_still_gives_gaussians(corpus, monkeypatch):
    monkeypatch.setattr(reestimation, "_SHARD_SIZE", 9)
    settings = {"voices.hsmm.tree_minutes": 0.1}
    voice = read_voice(api.train(corpus, settings=settings, jobs=1).voice)
    sampled = api.evaluate(corpus, settings=settings, jobs=1)["mcd_db"]
    lines = (corpus / "utterances.jsonl").read_text().splitlines(keepends=True)
    held_out = [line for line in lines if is_held_out(Take(**json.loads(line)), 15)]
    first_shard = [line for line in lines if line not in held_out][:9]
    (corpus / "utterances.jsonl").write_text("".join(first_shard))
    alone = shutil.copy(api.train(corpus, jobs=1).voice, corpus / "alone.voice")
    (corpus / "utterances.jsonl").write_text("".join(lines))
    whole = read_voice(api.train(corpus, jobs=1).voice)
    assert voice.model.trees["spectrum"].n_leaves < whole.model.trees["spectrum"].n_leaves / 1.5
    assert sampled < api.evaluate(corpus, against=alone, tolerance_percent=99, jobs=1)["old_mcd_db"]


def correct(corpus, old='"baker"', new='"barker"'):
    path = corpus / "corrections/reader/s00.TextGrid"
    path.parent.mkdir(parents=True)
    path.write_text((corpus / GRID).read_text().replace(old, new), encoding="utf-16")
    return path


def test_a_correction_replaces_the_alignment_and_survives_a_rebuild(corpus):
    content = (path := correct(corpus)).read_bytes()
    assert counts(api.align(corpus, jobs=1)) == {"align": (1, 29)}
    shutil.rmtree(corpus / "alignments")
    build(corpus)
    assert read_alignment(corpus / GRID).words[1].label == "barker" and path.read_bytes() == content
    assert api.train(corpus, settings={"voices.hsmm.only_corrected": True}, jobs=1).utterances == 1
    path.unlink()
    api.align(corpus, jobs=1)
    assert read_alignment(corpus / GRID).words[1].label == "baker"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"EY1"', '"EYY"', r"at 0\.\d+ s, `EYY` is not a phone"),
        ("\nxmax = ", "\nxmax = 1", "recorded or cut again"),
    ],
)
def test_a_correction_that_cannot_be_right_stops_the_build(corpus, old, new, message):
    correct(corpus, old, new)
    with pytest.raises(api.InputError, match=message):
        api.align(corpus, jobs=1)


def test_an_edit_saved_among_the_alignments_is_set_aside(corpus):
    (corpus / GRID).write_text("an hour of work")
    api.align(corpus, jobs=1)
    assert [p.read_text() for p in corpus.glob(f"{GRID}.edited-*")] == ["an hour of work"]


def test_a_lock_file_cannot_make_us_delete_the_users_files(corpus):
    audio = next((corpus / "audio").iterdir())
    record = (
        f'{{"inputs": {{}}, "notes": {{}}, "outputs": {{"audio/{audio.name}": "{audio.stem}"}}}}'
    )
    with (corpus / "corpus.lock").open("a") as file:
        file.write(f'["align", "gone", {record}]\n')
    api.align(corpus, jobs=1)
    assert audio.exists()


def test_several_speakers_need_a_choice(corpus, tmp_path):
    api.ingest(corpus, write_speech(tmp_path / "in", count=3), speaker="guest", jobs=1)
    with pytest.raises(api.InputError, match=r"guest, reader\. Choose one with --speaker"):
        build(corpus)
    result = api.train(corpus, speaker="guest", jobs=1)
    assert (result.utterances, api.load_voice(result.voice).provenance["speaker"]) == (3, "guest")


def test_a_high_rate_is_kept_and_a_clip_too_short_for_its_text_is_left_out(tmp_path):
    source = write_speech(tmp_path / "in", count=3)
    for n, (audio, _) in enumerate(spoken()[:3]):
        soundfile.write(source / f"s0{n}.wav", *audio.resample(44100))
    (source / "s02.txt").write_text(" ".join(SENTENCES))
    result = api.build(tmp_path / "c", source=source, jobs=1)
    assert api.load_voice(result.voice).rate_hz == 44100
    assert "too short" in dict(result.stages[1].left_out)["c/s02"]


def test_a_worker_that_dies_costs_only_its_item():
    def risky(n):
        return os._exit(1) if n == 3 else n * n

    with local_mapper(2) as mapper:
        assert list(mapper(risky, range(6), on_crash=lambda _: None)) == [0, 1, 4, None, 16, 25]
