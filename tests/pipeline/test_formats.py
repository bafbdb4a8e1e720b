"""Every release must open whole what an earlier one stored. The speech is espeak-ng's."""

import shutil
from pathlib import Path

import numpy as np
import soundfile

from voicewright import api
from voicewright.corpus.directory import Corpus
from voicewright.corpus.textgrid import read_alignment
from voicewright.dsp.mfcc import mfcc

FIXTURES = Path(__file__).parents[1] / "fixtures" / "format-1"


def test_a_voice_of_format_1_still_says_what_it_said():
    voice = api.load_voice(FIXTURES / "hsmm.voice")
    then, now = soundfile.read(FIXTURES / "warm-bread.flac")[0], voice.speak("Warm bread.")
    assert len(now) == len(then) and np.abs(mfcc(now) - mfcc(then)).mean() < 0.5
    assert (voice.provenance["speaker"], voice.provenance["credit"]) == ("reader", "espeak-ng")


def test_a_corpus_of_format_1_opens_whole_and_builds(tmp_path):
    root = shutil.copytree(FIXTURES / "corpus", tmp_path / "corpus")
    first, second = Corpus(root).takes()
    assert (first.text, first.tags) == (
        "The baker sold warm bread before sunrise.",
        {"style": "plain"},
    )
    assert (root / second.earlier[0]["audio"]).is_file()
    result = api.build(root, voice="small", jobs=1)
    assert result.utterances == 2 and not any(stage.left_out for stage in result.stages)
    grids = [read_alignment(root / f"alignments/reader/{name}.TextGrid") for name in ("s00", "s01")]
    assert "AE1" in [phone.label for phone in grids[0].phones]
    assert grids[1].words[1].label == "ganders"
