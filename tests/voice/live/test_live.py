import json
from pathlib import Path

import numpy as np
import pytest
import soundfile
import soxr
from scipy.signal import lfilter
from support import RATE_HZ, run

from voicewright import api
from voicewright.dsp.perception.noise import level_db
from voicewright.dsp.perception.sii import extended_sii
from voicewright.voice.live.controller import effort_step
from voicewright.voice.live.goal import MODES

TEXT = "Seven geese crossed the frozen pond, and the baker sold warm bread."
FIXTURES = Path(__file__).parents[2] / "fixtures"
UNITS, NEURAL = FIXTURES / "format-2/units.voice", FIXTURES / "format-5/neural.voice"


@pytest.fixture(scope="module", params=["hsmm", "neural"])
def voice(request, voice_path):
    return api.load_voice(voice_path if request.param == "hsmm" else NEURAL)


def noise(level_db=-30, seconds=15):
    return np.random.default_rng(0).normal(0, 1, seconds * RATE_HZ) * 10 ** (level_db / 20)


def spoken(trace, name):
    return np.array([getattr(moment, name) for moment in trace if moment.is_speech])


def heard(live, samples, sizes):
    blocks, start = [], 0
    while not live.is_done:
        size = sizes[len(blocks) % len(sizes)]
        blocks.append(live.respond(samples[start : start + size]))
        assert len(blocks[-1]) == size or live.is_done
        start += size
    return np.concatenate(blocks)


def test_the_law_gives_the_published_steps():
    steps = [effort_step(error) for error in (0.2, 0.4, 0.8, -0.4)]
    assert steps == pytest.approx([0.0036, 0.0280, 0.0980, -0.0280], abs=5e-5)


def test_no_motivation_is_the_plain_voice(voice):
    result, plain = voice.in_noise(TEXT, (noise(), RATE_HZ), motivation=0), voice.speak(TEXT)
    assert np.array_equal(result.speech, plain)
    live = heard(voice.live(TEXT, motivation=0), noise(), [4000])
    assert live == pytest.approx(plain, abs=1e-5)


def test_in_quiet_the_default_is_the_plain_voice(voice):
    result = voice.in_noise(TEXT, (noise(-70), RATE_HZ))
    assert result.speech == pytest.approx(voice.speak(TEXT), abs=1e-5)


def test_the_gain_follows_the_noise_and_not_the_phones(voice):
    gains_db = spoken(voice.in_noise(TEXT, (noise(-28), RATE_HZ)).trace, "gain_db")
    assert 2 < gains_db.mean() < 18 and gains_db.std() < 0.5


def test_the_volume_comes_on_top_of_the_effort(voice):
    usual, soft = (voice.in_noise(TEXT, (noise(), RATE_HZ), volume=db).speech for db in (0, -6))
    assert soft == pytest.approx(usual * 10 ** (-6 / 20), abs=1e-4)


def test_ssml_keeps_its_breaks_volumes_and_timings(voice):
    text = 'Warm <mark name="a"/>bread <break time="6s"/> '
    text += '<prosody volume="-12dB">warm bread</prosody>.'
    speech, _ = voice.in_noise(text, (noise(), RATE_HZ), ssml=True, rate=1.5).timed()
    plain = list(voice.timed(text, ssml=True, rate=1.5))
    assert (speech.words, speech.marks) == (plain[0].words, plain[0].marks)
    assert len(speech.samples) == sum(len(block.samples) for block in plain)
    first, _, third, _ = (
        speech.samples[round(w.start_s * RATE_HZ) : round(w.end_s * RATE_HZ)] for w in speech.words
    )
    assert level_db(first) - level_db(third) == pytest.approx(12, abs=4)
    assert np.abs(speech.samples[2 * RATE_HZ : 5 * RATE_HZ]).max() < 1e-4


def test_a_voice_without_contrast_is_shaped_and_raised():
    units = api.load_voice(UNITS)
    result, plain = units.in_noise("Come cena?", (noise(-25), RATE_HZ)), units.speak("Come cena?")
    assert len(result.speech) == len(plain) and level_db(result.speech) > level_db(plain) + 3


def test_the_size_of_the_blocks_changes_nothing(voice):
    first, second = (heard(voice.live(TEXT), noise(), s) for s in ([16000], [1, 0, 160, 333, 47]))
    assert first == pytest.approx(second, abs=1e-3)


def test_the_sensor_agrees_with_the_sound_that_is_made(voice):
    result = voice.in_noise(TEXT, (noise(), RATE_HZ))
    measured = extended_sii(result.speech, result.noise, RATE_HZ).mean()
    assert np.nanmean([moment.esii for moment in result.trace]) == pytest.approx(measured, abs=0.05)


@pytest.mark.parametrize("mode", MODES)
def test_effort_stays_in_range_and_relaxes_when_the_noise_drops(voice, mode):
    masker = noise(np.where(np.arange(15 * RATE_HZ) < 2 * RATE_HZ, -5, -70))
    trace = voice.in_noise(TEXT, (masker, RATE_HZ), mode=mode, motivation=0.5).trace
    for use, name, top in (
        ("gain", "gain_db", 10),
        ("contrast", "clarity", 0.5),
        ("shaping", "shaping", 0.5),
    ):
        values = spoken(trace, name)
        assert np.abs(values).max() <= top * (use in MODES[mode])
        if use in MODES[mode]:
            assert values[100] == pytest.approx(top)
            assert np.median(values[-80:]) < top / 2


def test_feedback_holds_the_target_in_swelling_noise(voice):
    masker = noise(-35 - 15 * np.cos(np.arange(15 * RATE_HZ) / RATE_HZ))
    goal = {"target": 0.4, "mode": "gain"}
    off, on = (
        spoken(voice.in_noise(TEXT * 2, (masker, RATE_HZ), **goal, motivation=m).trace, "esii")
        for m in (0, 1)
    )
    assert on.mean() == pytest.approx(0.4, abs=0.03)
    off, on = (np.convolve(own, np.ones(100) / 100, "valid") for own in (off, on))
    assert np.abs(on - 0.4).mean() < 0.5 * np.abs(off - 0.4).mean()


def test_equal_power_is_better_heard_and_no_louder(voice):
    rumble = lfilter([0.4], [1, -0.9], noise(-20))
    result, plain = voice.in_noise(TEXT, (rumble, RATE_HZ), mode="equal-power"), voice.speak(TEXT)
    assert level_db(result.speech) == pytest.approx(level_db(plain), abs=1)
    before, after = (extended_sii(x, result.noise, RATE_HZ).mean() for x in (plain, result.speech))
    assert after > 1.1 * before


def test_speech_answers_a_sudden_noise_within_a_tenth_of_a_second_and_never_before(voice):
    calm, step = noise(-45), RATE_HZ
    sudden = calm * np.where(np.arange(len(calm)) < step, 1, 30)
    a, b = (heard(voice.live(TEXT), x, [800]) for x in (calm, sudden))
    assert np.array_equal(a[:step], b[:step])
    assert level_db(b[step + 800 : step + 1600]) > level_db(a[step + 800 : step + 1600]) + 3


def test_clarity_changes_in_mid_sentence(voice):
    steady, changed = voice.live(TEXT), voice.live(TEXT)
    assert np.array_equal(steady.read(RATE_HZ), changed.read(RATE_HZ))
    changed.clarity = -1
    rest, mumbled = steady.read(10**6), changed.read(10**6)
    assert changed.is_done and len(rest) == len(mumbled)
    assert level_db(np.diff(mumbled)) < level_db(np.diff(rest)) - 2


def test_a_live_stream_leaves_itself_headroom(voice):
    live = voice.live(TEXT, level_db=-18, noise_rate_hz=48000)
    assert len(live.respond(noise(-3, 3)[:, None].repeat(2, axis=1))) == RATE_HZ
    assert spoken(live.trace, "gain_db").max() == 6


def test_the_loop_works_with_the_other_controls(voice):
    controls = {"rate": 1.5, "clarity": 0.5, "towards": voice, "strength": 0.5}
    result = voice.in_noise(TEXT, (noise(), RATE_HZ), **controls)
    assert len(result.speech) == pytest.approx(len(voice.speak(TEXT, **controls)), rel=0.01)


def test_say_takes_short_stereo_noise_at_any_rate(voice_path, tmp_path):
    short = soxr.resample(noise(-40, 1)[:6000], RATE_HZ, 44100)
    soundfile.write(tmp_path / "n.flac", np.column_stack([short, short]), 44100)
    common = [
        "say",
        voice_path,
        TEXT,
        "--noise",
        tmp_path / "n.flac",
        "--snr",
        "12",
        "--mode",
        "shaping",
    ]
    result = run(*common, "-o", tmp_path / "a.wav", "--plot", tmp_path / "p.png", "--json")
    assert json.loads(result.out)["in_noise"][0]["shaping"] > 0.5
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    run(*common, "-o", tmp_path / "b.wav", "--mix")
    speech, mix = (soundfile.read(tmp_path / name)[0] for name in ("a.wav", "b.wav"))
    assert level_db(mix - speech) == pytest.approx(-22 - 12, abs=0.5)
    run(*common, "-o", tmp_path / "c.flac", "--format", "flac", "--timings", tmp_path / "t.json")
    assert soundfile.info(tmp_path / "c.flac").format == "FLAC"
    assert soundfile.read(tmp_path / "c.flac")[0] == pytest.approx(speech, abs=1e-4)
    words = json.loads((tmp_path / "t.json").read_text())["words"]
    assert [own["word"] for own in words[:2]] == ["seven", "geese"]
    assert "overwritten" in run(*common, "-o", tmp_path / "n.flac").err


def test_what_cannot_work_is_refused(voice, voice_path, tmp_path):
    soundfile.write(silence := tmp_path / "quiet.wav", np.zeros(RATE_HZ), RATE_HZ)
    result = run("say", voice_path, TEXT, "--noise", silence, "-o", tmp_path / "o.wav")
    assert result.returncode == 1 and "quiet.wav is silent" in result.err
    assert not (tmp_path / "o.wav").exists()
    assert "needs --noise" in run("say", voice_path, TEXT, "--snr", "0", "-o", silence).err
    soundfile.write(path := tmp_path / "noise.wav", noise(seconds=1), RATE_HZ)
    for message, attempt in {
        "overwritten": lambda: voice.in_noise("Go.", path).write(path),
        "no word": lambda: voice.in_noise("...", path),
        "out of range": lambda: voice.in_noise(TEXT, path, snr=float("nan")),
        "not a mode": lambda: voice.live(TEXT, mode="loud"),
        "hsmm": lambda: api.load_voice(UNITS).in_noise("Come.", path, mode="contrast"),
        "finite": lambda: voice.live(TEXT).respond(np.full(200, np.nan)),
    }.items():
        with pytest.raises(api.InputError, match=message):
            attempt()
