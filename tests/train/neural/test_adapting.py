"""Fine-tuning the shipped base, with no torch."""

import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import soundfile
import soxr
from scipy import signal
from support import SENTENCES, invoke, write_speech

from voicewright import api
from voicewright.configs import settings
from voicewright.configs.yamlfile import BASE_VOICE_FILE
from voicewright.dsp.cepstrum import convert_cepstra, to_mel_cepstra, to_power, warping_alpha
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, track_pitch
from voicewright.dsp.vocoder.parameters import FrameSpec
from voicewright.text.labels.context import extract_contexts
from voicewright.text.phones import phone_from_ipa
from voicewright.train.neural.plan import plan_adaptation
from voicewright.train.neural.transfer import FrameSpace, transfer_base
from voicewright.voice.gv import GlobalVariance
from voicewright.voice.neural.inputs import PhoneEncoder
from voicewright.voice.neural.networks import Normalisation
from voicewright.voice.neural.packed import PackedWeights
from voicewright.voice.voicefile import read_voice

QUICK = {"voices.neural.steps": 10}


class Remarks(api.Progress):
    def __init__(self):
        self.said = []

    def remark(self, message):
        self.said.append(message)


def test_a_plain_install_fine_tunes_the_same_bytes_with_any_jobs(corpus, tmp_path):
    other = shutil.copytree(corpus, tmp_path / "other")
    program = (
        "import sys; from voicewright import api\n"
        f"api.train({str(other)!r}, voice='neural', settings={QUICK}, jobs=2)\n"
        "assert 'torch' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
    path = api.train(corpus, voice="neural", settings=QUICK, jobs=1).voice
    assert path.read_bytes() == (other / "voices/neural.voice").read_bytes()
    recorded = api.load_voice(path).provenance
    assert "torch" not in recorded["packages"] and "ARCTIC" in recorded["sources"][0]["credit"]
    losses = [loss for _, loss in recorded["validation"]["spectrum"]]
    assert losses[-1] < 0.95 * losses[0]
    assert api.status(corpus, voice="neural", settings=QUICK).up_to_date
    assert not api.status(corpus, voice="neural", settings=QUICK, base="none").up_to_date


@pytest.mark.parametrize(("speaks", "code"), [("base", "en-us"), ("nl", "nl")])
def test_a_voice_speaks_what_its_speaker_never_recorded(built_scots, tmp_path, speaks, code):
    root, name = shutil.copytree(built_scots, tmp_path / "scots"), "neural-cross-variety"
    settings = {f"voices.{name}.steps": 10, f"voices.{name}.speaks": speaks}
    voice = read_voice(path := api.train(root, voice=name, settings=settings, jobs=1).voice)
    base, key = read_voice(BASE_VOICE_FILE), "decoder/0/taps"
    assert voice.language == code
    assert np.array_equal(voice.weights[f"{key}/matrix"], base.weights[f"{key}/matrix"])
    assert not np.array_equal(voice.weights[f"{key}/bias"], base.weights[f"{key}/bias"])
    # Each sentence draws a tune of its own, whose median may lie a tenth from the voice's.
    ours, hers = (
        track_pitch(api.load_voice(own).speak(" ".join(SENTENCES[:12])), 16000, ANY_SPEAKER)
        for own in (path, root / "voices/hsmm.voice")
    )
    assert np.median(ours[ours > 0]) == pytest.approx(np.median(hers[hers > 0]), rel=0.1)


@pytest.mark.parametrize(("rate_hz", "top_hz"), [(8000, 3800), (44100, 15000)])
def test_a_voice_has_its_recordings_band(rate_hz, top_hz, tmp_path):
    def share_db(samples, own_hz, low_hz, high_hz):
        hz, powers = signal.welch(samples, own_hz, nperseg=512)
        return 10 * np.log10(powers[(hz > low_hz) & (hz < high_hz)].sum() / powers.sum())

    source, takes = write_speech(tmp_path / "in", count=5), []
    for path in source.glob("*.wav"):
        samples = soxr.resample(soundfile.read(path)[0], 16000, rate_hz)
        # Rectifying makes speech-like energy above the band that espeak-ng has.
        takes.append(0.5 * samples + np.diff(np.abs(samples), 2, prepend=[0, 0]))
        soundfile.write(path, takes[-1], rate_hz)
    built = api.build(tmp_path / "c", source=source, voice="neural", settings=QUICK, jobs=1)
    voice = api.load_voice(built.voice)
    made = voice.speak("She sells warm bread by the yellow shore."), voice.rate_hz
    band, recorded = (0.6 * top_hz, top_hz), (np.concatenate(takes), rate_hz)
    assert voice.rate_hz == max(rate_hz, 16000)
    assert share_db(*made, *band) == pytest.approx(share_db(*recorded, *band), abs=6)
    assert rate_hz > 8000 or share_db(*made, 4600, 8000) < -45


@pytest.mark.parametrize(("old_hz", "new_hz"), [(48000, 16000), (16000, 44100), (24000, 24000)])
def test_converted_cepstra_give_a_planted_envelope(old_hz, new_hz):
    def envelope_db(rate_hz):
        hz = np.minimum(np.linspace(0, rate_hz / 2, 513), old_hz / 2)
        return sum(20 * np.exp(-(((hz - peak) / 600) ** 2)) for peak in (700, 2500, 6000))

    alphas = warping_alpha(old_hz), warping_alpha(new_hz)
    cepstra = to_mel_cepstra(10 ** (envelope_db(old_hz)[None] / 10), 80, alphas[0])
    converted = cepstra @ convert_cepstra(80, alphas[0], 70, alphas[1], new_hz / old_hz)
    found_db = 10 * np.log10(to_power(converted, 513, alphas[1])[0])
    np.testing.assert_allclose(found_db, envelope_db(new_hz), atol=0.7)


def test_a_transferred_base_gives_the_same_spectra_in_the_band_that_is_left():
    base, spec = read_voice(BASE_VOICE_FILE), FrameSpec(16000, 60, 0.42)
    deviations = np.random.default_rng(0).uniform(0.1, 1, 61).astype(np.float32)
    click = phone_from_ipa("ǁ")
    networks, weights = transfer_base(
        base, PhoneEncoder((click,)), FrameSpace(spec, deviations), "xh"
    )
    scales = Normalisation(base.scales.pitch, 0 * deviations, deviations)
    gv = GlobalVariance.neutral(60)
    moved = replace(base, networks=networks, weights=PackedWeights(weights), scales=scales, gv=gv)
    contexts = extract_contexts(list(base.front_end.utterances("Warm bread is sold.")))
    before, after = (own.frames(contexts, np.full(len(contexts), 16)) for own in (base, moved))
    wide = to_power(before.cepstra - base.scales.means[:80], 769, base.spec.alpha)[:, :257]
    errors_db = 10 * np.log10(to_power(after.cepstra, 257, spec.alpha) / wide)
    # Sixty coefficients smooth away a little of the finest detail.
    assert np.abs(errors_db).mean() < 0.3 and np.log10(wide).std() > 0.5
    np.testing.assert_allclose(after.f0_hz, before.f0_hz, rtol=1e-3)
    assert click in networks.phone_encoder.phones


def test_the_plan_follows_the_amount_of_speech_and_the_room():
    def plan(minutes, n_steps=20000, knows_rhythm=True, is_reverberant=False):
        known = {"knows_rhythm": knows_rhythm, "is_reverberant": is_reverberant}
        return plan_adaptation(n_steps, minutes, **known)

    assert plan(20)["spectrum"].n_steps == 2 * plan(5)["spectrum"].n_steps
    assert {own.n_steps for own in plan(60, n_steps=10).values()} == {10}
    moving = [own["prosody"].moving for own in (plan(5), plan(20), plan(5, knows_rhythm=False))]
    assert moving == ["bias", "", ""]
    assert plan(5, is_reverberant=True)["sound"].n_steps == 0


@pytest.mark.parametrize(
    ("written", "base"),
    [
        ("{}", "default"),
        ("{neural: {steps: 50}}", "default"),
        ("{neural: {width: 192}}", None),
        ("{neural: {base: null}}", None),
        ("{neural: {width: 64, base: a.voice}}", "a.voice"),
        ("{wide: {kind: neural, width: 256}, neural: {extends: wide}}", None),
        ("{old: {kind: neural, base: a.voice}, neural: {extends: old, width: 64}}", "a.voice"),
    ],
)
def test_a_recipe_with_its_own_width_or_base_means_what_it_meant(written, base, tmp_path):
    (path := tmp_path / "corpus.yaml").write_text(f"format: 1\nvoices: {written}\n")
    recipe = settings.load_settings(path).recipe("neural")
    assert (recipe.base, recipe.extra_packages) == (base, () if base else ("torch",))


def test_too_little_speech_is_told(tmp_path):
    source = write_speech(tmp_path / "in", count=1)
    result = invoke("build", tmp_path / "c", "--from", source, "--voice", "neural", "--jobs", "1")
    assert result.returncode == 1 and "Record at least one minute" in result.err


@pytest.mark.parametrize("length", [1000, None])
def test_a_damaged_or_missing_base_is_told_before_any_work(corpus, tmp_path, monkeypatch, length):
    if length:
        (tmp_path / "base.voice").write_bytes(BASE_VOICE_FILE.read_bytes()[:length])
    monkeypatch.setattr(settings.NeuralRecipe, "shipped_base", tmp_path / "base.voice")
    monkeypatch.setattr("voicewright.voice.voicefile.SHIPPED", tmp_path)
    with pytest.raises(api.InputError, match=r"base\.voice: .*install that again"):
        api.train(corpus, voice="neural", jobs=1)


def test_a_voice_from_a_noisy_room_is_quiet_in_its_pauses(tmp_path):
    source, random = write_speech(tmp_path / "in", count=6), np.random.default_rng(0)
    for path in source.glob("*.wav"):
        samples = 0.5 * soundfile.read(path)[0]
        hum = np.sin(2 * np.pi * 50 * np.arange(len(samples)) / 16000)
        noise = random.standard_normal(len(samples)) + hum
        soundfile.write(path, samples + 0.08 * samples.std() * noise, 16000)
    floors_db, remarks = [], Remarks()
    for changes in ({"voices.neural.clean": False}, {}):
        options = {"voice": "neural", "settings": QUICK | changes}
        built = api.build(tmp_path / "c", source=source, jobs=1, progress=remarks, **options)
        samples = api.load_voice(built.voice).speak("Warm bread, and tools.")
        floors_db.append(20 * np.log10(samples[-2400:-800].std() / samples.std()))
    assert floors_db[1] < floors_db[0] - 6
    assert sum("learns from cleaned copies" in remark for remark in remarks.said) == 1
    assert api.status(tmp_path / "c", **options).up_to_date
