"""Tiny neural voices, trained for seconds."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import soundfile
import soxr
from support import invoke, write_speech

from voicewright import api
from voicewright.dsp.vocoder import sourcefilter
from voicewright.dsp.vocoder.parameters import Frames, FrameSpec
from voicewright.voice.neural.layers import Operations, ResidualStack
from voicewright.voice.voicefile import read_voice

torch = pytest.importorskip("torch")

from voicewright.train.neural import training  # noqa: E402
from voicewright.train.neural.batches import Batch  # noqa: E402
from voicewright.train.neural.glottal_closures import lock_phase_to_closures  # noqa: E402
from voicewright.train.neural.gradients import differentiate  # noqa: E402
from voicewright.train.neural.optimiser import Hyperparameters, Schedule  # noqa: E402
from voicewright.train.neural.torch_gradients import TorchOperations  # noqa: E402

FIXTURE = Path(__file__).parents[2] / "fixtures/format-4/neural.voice"
SPEC = FrameSpec(16000, 8, 0.42)


def tiny_settings(steps):
    """Widening the variance would raise the distortion."""
    chosen = {"steps": steps, "width": 36, "global_variance": 0}
    return {f"voices.neural.{key}": value for key, value in chosen.items()}


def train_voice(root, steps, **options):
    options = {"voice": "neural", "settings": tiny_settings(steps), "jobs": 1, **options}
    return api.train(root, **options).voice


def test_it_learns(corpus):
    def scores(steps):
        train_voice(corpus, steps)
        return api.evaluate(corpus, voice="neural", settings=tiny_settings(steps), jobs=1)

    before, after = scores(10), scores(150)
    assert after["mcd_db"] < 0.7 * before["mcd_db"]
    assert after["duration_ms"] < 0.85 * before["duration_ms"]
    history = api.load_voice(corpus / "voices/neural.voice").provenance["validation"]
    assert history.keys() == {"prosody", "spectrum", "sound"}
    assert all(min(loss for _, loss in own) < 0.95 * own[0][1] for own in history.values())


@pytest.mark.usefixtures("unlimited_threads")
def test_neither_jobs_nor_a_stop_change_a_byte(corpus, tmp_path, monkeypatch):
    class Stopping(api.Progress):
        def __init__(self, at):
            self.at, self.remarks = at, []

        def track(self, items, *, label, total):
            for n, item in enumerate(items):
                if (label, n) == self.at:
                    raise KeyboardInterrupt
                yield item

        def remark(self, message):
            self.remarks.append(message)

    unbroken = train_voice(shutil.copytree(corpus, tmp_path / "other"), 16, jobs=2).read_bytes()
    monkeypatch.setattr(training, "_SAVE_EVERY_S", -1)
    with pytest.raises(KeyboardInterrupt):
        train_voice(corpus, 16, progress=Stopping(("learn spectrum", 7)))
    (corpus / ".work/checkpoints/neural/prosody").write_bytes(b"cut off")
    assert train_voice(corpus, 16, progress=(progress := Stopping(None))).read_bytes() == unbroken
    assert progress.remarks == ["Training goes on from step 7 of the spectrum."]
    assert not list(corpus.glob(".work/checkpoints/*"))


def test_minutes_are_recorded_as_steps_and_then_nothing_is_stale(corpus):
    options = {"voice": "neural", "settings": {"voices.neural.width": 36}, "jobs": 1}
    before = (corpus / "corpus.yaml").read_text()
    path = api.train(corpus, minutes=0.01, **options).voice
    steps = api.load_voice(path).provenance["settings"]["recipe"]["steps"]
    added = f"neural: {{steps: {steps}, minutes: 0.01}}, "
    assert (corpus / "corpus.yaml").read_text().replace(added, "") == before
    for again in ({"minutes": 0.01}, {}):
        assert api.train(corpus, **again, **options).stages[-1].computed == 0


def test_a_base_gives_a_head_start_and_leaves_the_recordings_rate(tmp_path):
    source, root = write_speech(tmp_path / "in", language="en-us+f3", count=12), tmp_path / "c"
    for path in source.glob("*.wav"):
        soundfile.write(path, soxr.resample(soundfile.read(path)[0], 16000, 44100), 44100)
    api.build(root, source=source, voice="neural", settings=tiny_settings(10), jobs=1)
    alone = api.load_voice(root / "voices/neural.voice")
    wide = api.load_voice(train_voice(root, 10, base=FIXTURE))
    narrow = tiny_settings(10) | {"features.sample_rate_hz": 16000}
    tuned = api.load_voice(train_voice(root, 10, base=FIXTURE, settings=narrow))
    assert (alone.rate_hz, wide.rate_hz, tuned.rate_hz) == (44100, 44100, 16000)
    losses = [voice.provenance["validation"]["spectrum"][-1][1] for voice in (alone, tuned)]
    assert losses[1] < 0.85 * losses[0]
    assert tuned.provenance["sources"][0]["role"] == "base"
    (speech,) = alone.timed("Warm bread.")
    assert len(speech.samples) / 44100 == pytest.approx(speech.words[-1].end_s + 0.25, abs=0.01)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--minutes", "5"], "--minutes is for kind neural"),
        (["--voice", "neural", "--minutes", "0"], "out of range"),
        (
            ["--voice", "neural", "--base", FIXTURE.parents[1] / "format-1/hsmm.voice"],
            "needs kind neural",
        ),
        (["--base", FIXTURE], "needs kind hsmm"),
    ],
)
def test_what_cannot_be_trained_is_refused(corpus, options, message):
    result = invoke("train", corpus, *options)
    assert result.returncode == 1 and message in result.err


def test_the_stored_networks_compute_what_torch_does():
    voice, rng = read_voice(FIXTURE), np.random.default_rng(0)
    tensors = {name: torch.tensor(own) for name, own in voice.weights.items()}
    networks = voice.networks
    for stack in (networks.prosody, networks.encoder, networks.decoder, networks.excitation_filter):
        segments = [rng.standard_normal((n, stack.n_inputs), np.float32) for n in (40, 3, 1)]
        together = torch.tensor(np.concatenate(segments))
        wanted = stack(tensors, together, TorchOperations([40, 3, 1], None)).numpy()
        found = np.concatenate([stack(voice.weights, own, Operations()) for own in segments])
        assert wanted.std() > 0.05
        np.testing.assert_allclose(found, wanted, atol=1e-4)


def test_a_block_is_torchs_own_dilated_convolution():
    stack, rng = ResidualStack("s", 3, 5, (2,), 4), np.random.default_rng(0)
    weights = {n: rng.standard_normal(shape, np.float32) for n, shape in stack.shapes.items()}
    inputs, functional = rng.standard_normal((9, 3), np.float32), torch.nn.functional

    def layer(name, x, taps=1):
        matrix, bias = (torch.tensor(weights[f"s/{name}/{part}"]) for part in ("matrix", "bias"))
        kernel = matrix.view(taps, -1, len(bias)).permute(2, 1, 0)
        return functional.conv1d(x.T, kernel, bias, padding="same", dilation=2).T

    state = layer("in", torch.tensor(inputs))
    state = state + layer("0/mix", layer("0/taps", functional.layer_norm(state, (5,)), 3).relu())
    wanted = layer("out", functional.layer_norm(state, (5,)))
    np.testing.assert_allclose(stack(weights, inputs, Operations()), wanted, atol=1e-4)


@pytest.mark.parametrize("polarity", [1, -1])
def test_planted_closures_are_found_from_a_pitch_that_is_a_little_wrong(polarity):
    f0_hz = np.linspace(100, 140, 200)
    true = sourcefilter.integrate_f0(np.append(f0_hz, 140)) + 0.37
    samples = polarity * sourcefilter.pulse_train(true, 80)
    frames = Frames(np.zeros((200, 8), np.float32), 1.02 * f0_hz, np.zeros((200, 1)))
    cycles, skew = lock_phase_to_closures(samples, frames, SPEC)
    errors = (cycles - true[:-1] + 0.5) % 1 - 0.5
    assert np.abs(errors[10:-10]).max() < 0.03 and np.sign(skew) == polarity


def test_training_keeps_the_best_weights_and_stops_early():
    class Overshooting:
        """Training pulls a weight to 10, and validation wants 1."""

        def draw_batch(self, random, goal=10):
            return Batch(
                lambda weights, _: weights["w"] + 0,
                lambda w: (float(np.square(w - goal).sum()), 2 * (w - goal)),
            )

        def validation_batch(self):
            return self.draw_batch(None, goal=1)

    initial, settings = {"w": np.zeros(1, np.float32)}, Hyperparameters(600, 0.01)
    schedule = Schedule(Overshooting(), initial, settings, 0, 1, differentiate)
    state = schedule.start()
    with ThreadPoolExecutor(1) as threads:
        n_steps = len(list(schedule.steps(state, threads)))
    assert state.best[0] == pytest.approx(1, abs=0.1) and state.weights[0] > 1.5
    assert n_steps == min(state.history, key=lambda row: row[1])[0] + 5 * 20
