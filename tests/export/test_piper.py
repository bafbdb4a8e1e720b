"""A voice's Piper export: its graph against the voice itself, and in the real runtimes."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
import pytest
import sherpa_onnx
from piper import PiperVoice, SynthesisConfig
from support import run

from voicewright import api
from voicewright.dsp.level import active_level_db
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, track_pitch
from voicewright.dsp.vocoder.parameters import FrameSpec
from voicewright.dsp.vocoder.sourcefilter import KNOTS, synthesise_waveform
from voicewright.export.piper.contexts import encode_phones, read_phones
from voicewright.export.piper.controls import bake_controls
from voicewright.export.piper.files import make_model, make_spelling
from voicewright.export.piper.frames import GraphFrames, generate_frames
from voicewright.export.piper.graph import Graph
from voicewright.export.piper.symbols import SYMBOLS
from voicewright.export.piper.vocoder import vocode
from voicewright.text.frontend import FrontEnd
from voicewright.text.labels.context import extract_contexts
from voicewright.text.language.loader import load_language
from voicewright.voice.controls.clarity import Articulation
from voicewright.voice.voicefile import read_voice, write_voice

FIXTURES = Path(__file__).parents[1] / "fixtures"
TEXT = "The yellow moon rose over the hills, and we sat by the sea."
default = cache(lambda: read_voice(Path("default")))


def evaluate(tensor, n_axes=2):
    model = tensor.graph.model({}, tensor, [None] * n_axes)
    return onnxruntime.InferenceSession(model.SerializeToString()).run(None, {})[0]


def graph_inputs(voice, symbols):
    spelling, ids = make_spelling(voice), [SYMBOLS.index(own) for own in "_".join(f"^{symbols}$")]
    phones = read_phones(Graph().constant(ids), spelling)
    return evaluate(encode_phones(phones, spelling, voice.networks.phone_encoder))


@pytest.mark.parametrize(
    ("text", "symbols"),
    [
        ("Go.", "ɡˈoʊ"),
        (
            "The judge chose extra strong chairs, sadly!",
            "ðə dʒˈʌdʒ tʃˈoʊz ˈɛkstɹə stɹˈɔŋ tʃˈɛɹz, sˈædli!",
        ),
        ("Dark birds; a banana, hungry cats?", "dˈɑːɹk bˈɜːdz; ɐ bənˈænə,  , hˈʌŋɡɹi kˈæts?."),
        ("What surprises understanding parents?", "wˈʌt sɚpɹˈaɪzɪz ˌʌndɚstˈændɪŋ pˈɛɹənts?"),
    ],
)
def test_the_graph_finds_the_front_ends_phones_and_contexts(text, symbols):
    voice = default()
    encoder, front_end = voice.networks.phone_encoder, FrontEnd(voice.front_end.language)
    wanted = encoder.inputs(extract_contexts(list(front_end.utterances(text))))
    found = graph_inputs(voice, symbols)
    assert found.shape == wanted.shape
    assert {(row, encoder.names[n]) for row, n in np.argwhere(abs(found - wanted) > 1e-5)} == set()


def test_a_language_with_no_phone_set_has_its_long_vowels_and_affricates():
    front_end = FrontEnd(load_language("de"))
    voice = replace(default(), front_end=front_end)
    wanted = voice.networks.phone_encoder.inputs(
        extract_contexts(list(front_end.utterances("Zwei schöne Tage.")))
    )
    assert graph_inputs(voice, "tsvˈaɪ ʃˈøːnə tˈɑːɡə.") == pytest.approx(wanted, abs=1e-5)


def test_the_graph_makes_the_voices_frames():
    voice, graph = read_voice(FIXTURES / "format-4/neural.voice"), Graph()
    contexts = extract_contexts(list(voice.front_end.utterances(TEXT)))
    prosody = voice._predict(contexts, Articulation(0, 0))
    track = voice._generate(contexts, prosody)
    given = map(graph.constant, (prosody.inputs, contexts.is_pause(), 1))
    cepstra, log_f0, gains, _ = generate_frames(voice, *given)
    assert evaluate(cepstra) == pytest.approx(track.frames.cepstra, abs=2e-3)
    assert np.exp(evaluate(log_f0, 1)) == pytest.approx(track.excitation.f0_hz, rel=1e-3)
    assert evaluate(gains).ravel() == pytest.approx(track.excitation.filter_gains.ravel(), abs=5e-3)


@pytest.mark.parametrize("spec", [FrameSpec(16000, 20, 0.42), FrameSpec(48000, 30, 0.554)])
def test_the_graph_vocodes_as_we_do(spec):
    random, graph = np.random.default_rng(0), Graph()
    cepstra = random.normal(0, 0.1, (300, spec.coefficients))
    f0_hz, gains = np.geomspace(80, 300, 300), random.normal(0, 0.2, (300, 3, KNOTS))

    def both(silenced):
        own = np.where(np.arange(3)[:, None] == silenced, -30, gains)
        frames = GraphFrames(
            *map(graph.constant, (cepstra, np.log(f0_hz), own.reshape(300, -1), 1))
        )
        return evaluate(vocode(frames, spec)).ravel(), synthesise_waveform(
            f0_hz, cepstra, own, spec
        )

    (ours, wanted), (noise, wanted_noise) = both(silenced=2), both(silenced=0)
    assert np.std(ours - wanted) < 0.02 * wanted.std()
    assert noise.std() == pytest.approx(wanted_noise.std(), rel=0.03)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("piper") / "out"
    assert json.loads(run("export", "default", folder, "--to", "piper", "--json").out)["files"] > 9
    onnx.checker.check_model(path := folder / "en_US-lj-medium.onnx")
    assert "Linda Johnson" in (folder / "MODEL_CARD").read_text()
    return path


def median_hz(samples):
    f0_hz = track_pitch(samples, 22050, ANY_SPEAKER)
    return np.median(f0_hz[f0_hz > 0])


def test_piper_speaks_it_at_our_pace_pitch_and_level_and_at_any_length_scale(model):
    piper, ours = PiperVoice.load(model), api.load_voice("default").speak(TEXT)

    def speak(text, **scales):
        config = SynthesisConfig(normalize_audio=False, noise_scale=0, **scales)
        return np.concatenate([own.audio_float_array for own in piper.synthesize(text, config)])

    plain = speak(TEXT)
    assert len(plain) == pytest.approx(len(ours), rel=0.1)
    assert median_hz(plain) == pytest.approx(np.exp(default().scales.pitch[0]), rel=0.15)
    assert active_level_db(plain, 22050) == pytest.approx(-22, abs=0.5)
    for scale in (0.5, 2):
        changed = speak(TEXT, length_scale=scale)
        assert len(changed) == pytest.approx(scale * len(plain), abs=111)
        assert median_hz(changed) == pytest.approx(median_hz(plain), rel=0.04)
    for text, least_s in (("B", 0.4), ("Llanelli Привет 你好", 1), ("many warm rolls " * 67, 40)):
        samples = speak(text)
        assert len(samples) > least_s * 22050 and 0.02 < samples.std() < 0.1


@pytest.mark.parametrize(
    "controls", [{"effort": 1, "pitch": -3}, {"effort": -1}, {"clarity": 1}, {"style": "sad"}]
)
def test_baked_controls_change_pitch_length_and_brightness_as_say_does(model, controls):
    def measures(samples):
        powers, low = abs(np.fft.rfft(samples)) ** 2, len(samples) * 1000 // 22050
        return np.log([median_hz(samples), len(samples), powers[low:].sum() / powers[:low].sum()])

    def in_piper(piper):
        return next(iter(piper.synthesize(TEXT, SynthesisConfig(noise_scale=0)))).audio_float_array

    piper, ours = PiperVoice.load(model), api.load_voice("default")
    plain = measures(in_piper(piper))
    baked = make_model(default(), bake_controls(default(), controls))
    piper.session = onnxruntime.InferenceSession(baked.SerializeToString())
    wanted = measures(ours.speak(TEXT, **controls)) - measures(ours.speak(TEXT))
    assert (abs(measures(in_piper(piper)) - plain - wanted) < [0.05, 0.04, 0.4]).all()


@pytest.mark.parametrize("ids", [[], [1, 0, 2], [1, 6, 9, 3, 2], [1, 4, 136, 9999, -1, 2]])
def test_symbols_that_make_no_phone_give_silence(model, ids):
    given = {
        "input": np.array([ids], np.int64),
        "input_lengths": np.array([len(ids)]),
        "scales": np.ones(3, "f4"),
    }
    (samples,) = onnxruntime.InferenceSession(model).run(None, given)
    assert samples.size and np.isfinite(samples).all() and (9999 in ids or not samples.any())


def test_sherpa_speaks_it(model):
    is_old = sherpa_onnx.__version__.startswith("1.")
    files = {"data_dir": "espeak-ng-data"} if is_old else {"lexicon": "lexicon.txt"}
    files |= {"tokens": "tokens.txt", "model": model.name}
    vits = sherpa_onnx.OfflineTtsVitsModelConfig(
        **{k: str(model.parent / v) for k, v in files.items()}
    )
    engine = sherpa_onnx.OfflineTts(
        sherpa_onnx.OfflineTtsConfig(sherpa_onnx.OfflineTtsModelConfig(vits))
    )
    samples, ours = np.array(engine.generate(TEXT).samples), api.load_voice("default").speak(TEXT)
    assert engine.sample_rate == 22050 and len(samples) == pytest.approx(len(ours), rel=0.25)
    assert median_hz(samples) == pytest.approx(np.exp(default().scales.pitch[0]), rel=0.35)


def test_a_speaker_whom_nobody_named_goes_by_the_corpus(tmp_path, monkeypatch):
    monkeypatch.setattr("voicewright.export.piper.files.dictionary_words", lambda _language: [])
    unnamed = replace(default(), provenance={**default().provenance, "speaker": ""})
    write_voice(path := tmp_path / "me/voices/neural.voice", unnamed)
    api.export(path, tmp_path / "out", to="piper")
    assert [own.name for own in tmp_path.glob("out/*.onnx")] == ["en_US-me-medium.onnx"]


def test_what_piper_cannot_hold_is_refused_and_leaves_nothing(tmp_path):
    write_voice(
        xhosa := tmp_path / "xh.voice", replace(default(), front_end=FrontEnd(load_language("xh")))
    )
    for path, message in (
        (xhosa, "lacks the language xh"),
        (FIXTURES / "format-1/hsmm.voice", "needs kind neural"),
    ):
        with pytest.raises(api.InputError, match=message):
            api.export(path, tmp_path / "out", to="piper")
    for to, message in (("sapi5", "Only a voice that goes --to piper"), ("piper", "out of range")):
        with pytest.raises(api.InputError, match=message):
            api.export("default", tmp_path / "out", to=to, pitch=13)
    assert list(tmp_path.iterdir()) == [xhosa]
