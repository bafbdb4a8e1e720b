import csv
import shutil

import av
import numpy as np
import parselmouth
import pytest
import soundfile
from parselmouth.praat import call
from praatio import textgrid
from pympi import Eaf
from scipy.signal import correlate
from support import MARGIN_S, RATE_HZ, SENTENCES, invoke, spoken

from voicewright import api
from voicewright.corpus.directory import Corpus
from voicewright.corpus.textgrid import read_alignment

SPEAKERS = ("ann", "bob", "ann", "bob")
PRIVATE = 2


def entries(path, tier):
    return textgrid.openTextgrid(str(path), includeEmptyIntervals=False).getTier(tier).entries


def add_own_tiers(corpus, name):
    """Correct an utterance in Praat, with a gloss from 0.4 to 0.6 s and a tone at 0.5 s."""
    grid = parselmouth.read(str(corpus / f"alignments/{name}.TextGrid"))
    call(grid, "Insert interval tier", 1, "gloss")
    for time_s in (0.4, 0.6):
        call(grid, "Insert boundary", 1, time_s)
    call(grid, "Set interval text", 1, 2, '<3SG> & "é"')
    call(grid, "Insert point tier", 4, "tones")
    call(grid, "Insert point", 4, 0.5, "H*")
    (path := corpus / f"corrections/{name}.TextGrid").parent.mkdir(parents=True)
    call(grid, "Save as text file", str(path))


@pytest.fixture(scope="module")
def interview(tmp_path_factory):
    """Four turns in one file, the third private and the last corrected. Also their edges."""
    folder = tmp_path_factory.mktemp("interview")
    turns = [audio.samples for audio, _ in spoken()[:4]]
    edges_s = np.cumsum([0, *map(len, turns)]) / RATE_HZ
    (folder / "in").mkdir()
    soundfile.write(folder / "in/talk.wav", np.concatenate(turns), RATE_HZ)
    rows = [
        [
            "talk.wav",
            f"talk-{n}",
            speaker,
            *edges_s[n : n + 2],
            "X " * (n == PRIVATE) + SENTENCES[n],
        ]
        for n, speaker in enumerate(SPEAKERS)
    ]
    with (folder / "in/list.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["file", "id", "speaker", "start", "end", "text"], *rows])
    api.init(folder / "c")
    api.ingest(folder / "c", folder / "in")
    api.align(folder / "c")
    add_own_tiers(folder / "c", "bob/talk-3")
    return folder / "c", edges_s


def test_a_textgrid_is_on_the_recordings_clock_with_the_users_tiers(interview, tmp_path):
    corpus, edges_s = interview
    assert api.export(corpus, tmp_path / "out", to="textgrid") == 3
    assert sorted(p.name for p in (tmp_path / "out").iterdir()) == ["talk.TextGrid", "talk.wav"]
    path = tmp_path / "out/talk.TextGrid"
    assert parselmouth.read(str(path)).xmax == pytest.approx(edges_s[-1])
    sentences = entries(path, "bob - sentences")
    assert [own.label for own in sentences] == [SENTENCES[1], SENTENCES[3]]
    assert [own.start for own in sentences] == pytest.approx(edges_s[[1, 3]] + MARGIN_S, abs=0.08)
    own = read_alignment(corpus / "alignments/bob/talk-3.TextGrid")
    assert [tier.name for tier in own.other_tiers] == ["gloss", "tones"]
    phones = entries(path, "bob - phones")[-len(own.phones) :]
    assert [p.start - edges_s[3] for p in phones] == pytest.approx([p[0] for p in own.phones], 1e-4)
    (gloss,), (tone,) = entries(path, "bob - gloss"), entries(path, "bob - tones")
    assert (gloss.label, tone.label) == ('<3SG> & "é"', "H*")
    assert (gloss.start, tone.time) == pytest.approx(edges_s[3] + [0.4, 0.5], abs=1e-5)


def test_a_private_turn_is_silent_and_unlabelled_and_the_rest_is_unchanged(interview, tmp_path):
    corpus, edges_s = interview
    api.export(corpus, tmp_path / "out", to="textgrid")
    wanted = soundfile.read(corpus.parent / "in/talk.wav")[0]
    wanted[slice(*(edges_s[PRIVATE : PRIVATE + 2] * RATE_HZ).round().astype(int))] = 0
    np.testing.assert_array_equal(soundfile.read(tmp_path / "out/talk.wav")[0], wanted)
    assert entries(tmp_path / "out/talk.TextGrid", "ann - words")[-1].end < edges_s[1]


def test_pympi_reads_the_same_tiers_from_elans_file(interview, tmp_path):
    for to in ("elan", "textgrid"):
        api.export(interview[0], tmp_path / to, to=to)
    eaf, grid = Eaf(tmp_path / "elan/talk.eaf"), tmp_path / "textgrid/talk.TextGrid"
    assert eaf.media_descriptors[0]["RELATIVE_MEDIA_URL"] == "./talk.wav"
    assert len(eaf.get_tier_names()) == 8
    for name in eaf.get_tier_names():
        found, wanted = eaf.get_annotation_data_for_tier(name), entries(grid, name)
        assert eaf.get_parameters_for_tier(name)["PARTICIPANT"] == name[:3]
        assert [own[2] for own in found] == [own.label for own in wanted]
        times_ms = [1000 * np.array([own[0], own[-2]]) for own in wanted]
        np.testing.assert_allclose([own[:2] for own in found], times_ms, atol=1.5)


def test_a_long_mp3_comes_back_whole_as_the_sound_that_was_aligned(tmp_path):
    samples = np.concatenate([audio.samples for audio, _ in spoken()[:5]])
    (tmp_path / "in").mkdir()
    with av.open(tmp_path / "in/story.mp3", "w") as file:
        stream = file.add_stream("mp3", RATE_HZ, layout="mono")
        frame = av.AudioFrame.from_ndarray(samples[None], "fltp", "mono")
        frame.sample_rate = RATE_HZ
        file.mux([*stream.encode(frame), *stream.encode()])
    (tmp_path / "in/story.txt").write_text(" ".join(SENTENCES[:5]))
    corpus, options = tmp_path / "c", {"settings": {"align.long_seconds": 10}}
    api.init(corpus)
    api.ingest(corpus, tmp_path / "in")
    api.align(corpus, **options)
    add_own_tiers(corpus, "c/story-0003")
    assert api.export(corpus, tmp_path / "out", to="textgrid", **options) == 5
    heard = parselmouth.Sound(str(tmp_path / "out/story.wav")).values[0]
    lag_s = (correlate(heard, samples).argmax() - len(samples) + 1) / RATE_HZ
    start_s = sum(audio.seconds for audio, _ in spoken()[:2]) + MARGIN_S + lag_s
    exported, joined = tmp_path / "out/story.TextGrid", corpus / "alignments/c/story.TextGrid"
    assert entries(exported, "sentences")[2].start == pytest.approx(start_s, abs=0.08)
    for tier in ("phones", "gloss", "tones"):
        assert entries(exported, tier) == entries(joined, tier) != ()


@pytest.mark.parametrize("to", ["ljspeech", "textgrid"])
def test_a_truncated_recording_is_named_and_left_out(interview, source, tmp_path, to):
    corpus = shutil.copytree(interview[0], tmp_path / "c")
    shutil.copytree(
        source, tmp_path / "in", ignore=lambda _, names: set(names) - {"s09.wav", "s09.txt"}
    )
    api.ingest(corpus, tmp_path / "in")
    (stored,) = (corpus / take.audio for take in Corpus(corpus).takes() if take.id == "s09")
    stored.chmod(0o644)
    stored.write_bytes(stored.read_bytes()[: stored.stat().st_size // 3])
    result = invoke("export", corpus, tmp_path / "out", "--to", to)
    assert "Wrote 3 utterances" in result.out and result.err.count("it is damaged") == 1
    assert "Left out c/s09" in result.err and not list((tmp_path / "out").rglob("*s09*"))
    with pytest.raises(api.InputError, match="nothing is exported"):
        api.export(corpus, tmp_path / "none", to=to, speaker="c")
