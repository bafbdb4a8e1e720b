import random

import numpy as np
import pytest
from support import SENTENCES, spoken

from voicewright import api
from voicewright.core.archive import read_archive, write_archive
from voicewright.dsp.analysis.mfcc import mfcc
from voicewright.dsp.dtw import euclidean_costs, warping_path
from voicewright.dsp.level import active_level_db, set_level
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, track_pitch
from voicewright.voice.durations import round_durations
from voicewright.voice.hsmm.durations import fit_state_durations
from voicewright.voice.hsmm.model import Gaussians

UNHEARD = (
    "The judge sold five yellow boats.",
    "Warm rain poured over the bridge.",
    "Never mix cheese and sugar.",
)


@pytest.fixture(scope="module")
def voice(voice_path):
    return api.load_voice(voice_path)


def distance(first, second):
    costs = euclidean_costs(*(mfcc(set_level(x, 16000, -26)) for x in (first, second)))
    return costs[*warping_path(costs).T].mean()


def test_new_sentences_are_nearest_to_the_speakers_own_readings_of_them(voice):
    assert not set(UNHEARD) & set(SENTENCES)
    for n, text in enumerate(UNHEARD):
        assert np.argmin([distance(voice.speak(text), a.samples) for a, _ in spoken(UNHEARD)]) == n


def test_the_voice_has_its_speakers_pitch(voice):
    both = voice.speak(UNHEARD[0]), spoken(UNHEARD)[0][0].samples
    ours, theirs = (
        np.median(f0[f0 > 0]) for f0 in (track_pitch(x, 16000, ANY_SPEAKER) for x in both)
    )
    assert ours == pytest.approx(theirs, rel=0.08)


def test_loudness_is_steady_and_nothing_clips(voice):
    blocks = list(voice.stream("Oh. She sells 66 zebras! Why, though?"))
    assert [active_level_db(block, 16000) for block in blocks] == pytest.approx([-22] * 3, abs=0.5)
    assert max(np.abs(block).max() for block in blocks) < 1


def test_durations_stretch_by_variance_and_shrink_by_mean():
    model = Gaussians(np.array([[2.0, 6.0]] * 2), np.array([[3.0, 1.0]] * 2), np.ones(2))
    assert fit_state_durations(model, np.array([12, 4])).tolist() == [[5, 7], [1, 3]]
    assert round_durations(np.full(5, 1.4)).tolist() == [1, 2, 1, 2, 1]


def test_any_damage_to_the_file_is_noticed_or_harmless(voice_path, voice, tmp_path):
    whole, rng, path = voice_path.read_bytes(), random.Random(0), tmp_path / "a.voice"
    for _ in range(30):
        at = rng.randrange(len(whole))
        path.write_bytes(rng.choice([whole[:at], whole[:at] + b"\x55" + whole[at + 1 :]]))
        try:
            assert (api.load_voice(path).speak("Hi.") == voice.speak("Hi.")).all()
        except api.InputError as error:
            assert "rebuild it" in str(error)


def test_a_looping_tree_and_a_newer_format_are_refused(voice_path, tmp_path):
    header, arrays = read_archive(voice_path)
    write_archive(tmp_path / "new.voice", header | {"format": 99}, arrays)
    with pytest.raises(api.InputError, match=r"format 99.*Upgrade"):
        api.load_voice(tmp_path / "new.voice")
    arrays["pitch/nodes"][0, 1:] = 0
    write_archive(tmp_path / "loop.voice", header, arrays)
    with pytest.raises(api.InputError, match="pitch model is wrong"):
        api.load_voice(tmp_path / "loop.voice")
