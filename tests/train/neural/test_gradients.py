"""The gradients that are written by hand, against torch's and against finite differences."""

from types import SimpleNamespace

import numpy as np
import pytest

from voicewright.dsp.vocoder import sourcefilter
from voicewright.dsp.vocoder.parameters import FrameSpec
from voicewright.text.phones import phone_from_ipa
from voicewright.train.neural import recognition_loss
from voicewright.train.neural.batches import SegmentOperations
from voicewright.train.neural.dataset import AcousticExample, AcousticSet
from voicewright.train.neural.gradients import NumpyOperations, differentiate
from voicewright.train.neural.prosody_loss import MelodyObjective, ProsodyObjective
from voicewright.train.neural.recognition_loss import RecognitionLoss
from voicewright.train.neural.spectrum_loss import SpectrumObjective
from voicewright.train.neural.transfer import FrameSpace
from voicewright.train.neural.vocoder_loss import filter_sources, spectral_distance
from voicewright.voice.neural.inputs import PhoneEncoder
from voicewright.voice.neural.networks import N_PROSODY, Networks

SPEC = FrameSpec(16000, 8, 0.42)
NETWORKS = Networks(PhoneEncoder(tuple(map(phone_from_ipa, "ats"))), SPEC, 16, True, True)


def normal(random, *shape):
    return random.standard_normal(shape, np.float32)


def random_example(random, is_projected):
    n_phones, n_columns = random.integers(2, 12), 6 if is_projected else NETWORKS.n_columns
    edges = np.append(0, np.cumsum(random.integers(4, 30, n_phones)))
    return AcousticExample(
        normal(random, n_phones, NETWORKS.phone_encoder.n_inputs),
        normal(random, n_phones, N_PROSODY),
        *(random.random((2, n_phones)) < 0.7),
        edges,
        normal(random, edges[-1], n_columns),
        random.random(edges[-1]) < 0.5,
        1 + random.random(n_columns, np.float32),
        normal(random, NETWORKS.n_columns, n_columns) if is_projected else None,
    )


@pytest.fixture(params=["prosody", "melody", "spectrum"])
def case(request):
    """Return what draws the same batch each time, all the weights, and the network's shapes."""
    random = np.random.default_rng(0)
    examples = AcousticSet([random_example(random, n % 2) for n in range(8)], [])
    weights = {name: 0.2 * normal(random, *shape) for name, shape in NETWORKS.shapes.items()}
    base = SimpleNamespace(networks=NETWORKS, weights=weights)
    recognition = RecognitionLoss(base, NETWORKS.phone_encoder, FrameSpace(SPEC, np.ones(9)))
    objective = {
        "prosody": ProsodyObjective(NETWORKS.prosody, examples),
        "melody": MelodyObjective(NETWORKS.melody, examples),
        "spectrum": SpectrumObjective(NETWORKS, examples, recognition, 300),
    }[request.param]
    shapes = NETWORKS.parts[request.param]
    return lambda: objective.draw_batch(np.random.default_rng(1)), weights, shapes


@pytest.mark.parametrize("every", [1, 3])
def test_backpropagation_gives_torchs_gradients_with_any_weights_frozen(case, every):
    torch_gradients = pytest.importorskip("voicewright.train.neural.torch_gradients")
    draw, weights, shapes = case
    trained = dict(list(shapes.items())[::every])
    wanted = torch_gradients.TorchDifferentiator("cpu")(draw(), weights, trained)
    assert np.abs(wanted).max() > 0.01
    np.testing.assert_allclose(differentiate(draw(), weights, trained), wanted, atol=1e-5)


class PlainOperations(SegmentOperations):
    """The layers as they are defined, a segment at a time, and in any precision."""

    def dilated_taps(self, inputs, dilation):
        parts = np.split(inputs, np.flatnonzero(np.diff(self.segments)) + 1)
        return np.vstack([SegmentOperations.dilated_taps(self, own, dilation) for own in parts])


@pytest.mark.parametrize("dilation", [1, 2, 9])
def test_a_convolution_by_tiles_is_the_product_with_the_taps(dilation):
    random, lengths = np.random.default_rng(0), [1, 3, 4, 5, 41]
    inputs, matrix, bias = normal(random, 54, 7), normal(random, 21, 5), normal(random, 5)
    tiled, plain = (
        own.linear(own.dilated_taps(inputs, dilation), matrix, bias)
        for own in (NumpyOperations(lengths), PlainOperations(lengths))
    )
    np.testing.assert_allclose(tiled, plain, atol=1e-5)


def test_the_slope_of_each_loss_is_its_finite_difference(case, monkeypatch):
    def score_in_double_precision(batch, weights, _):
        batch.loss(batch.forward(weights, PlainOperations))
        return np.zeros_like(weights["heard"])

    draw, weights, _ = case
    batch, random = draw(), np.random.default_rng(2)
    outputs = batch.forward(weights, NumpyOperations).astype(np.float64)
    slopes = batch.loss(outputs)[1]
    monkeypatch.setattr(recognition_loss, "differentiate", score_in_double_precision)
    for _ in range(5):
        step = 1e-6 * random.standard_normal(outputs.shape)
        rise = batch.loss(outputs + step)[0] - batch.loss(outputs - step)[0]
        assert np.sum(slopes * step) == pytest.approx(rise / 2, rel=1e-3)


def vocoder_inputs(n_frames=30):
    random = np.random.default_rng(0)
    sources = normal(random, 3, 80 * (n_frames + 1))
    gains = 0.5 * normal(random, n_frames, 3, sourcefilter.KNOTS)
    return sources[0], sources[1:], 0.3 * normal(random, n_frames, 8), gains


@pytest.mark.parametrize("rate_hz", [16000, 25600, 48000])
def test_the_vocoder_of_training_matches_that_of_synthesis(rate_hz):
    """The filters are smooth, since the two FFTs wrap a long response round at different places."""
    spec, random, hop = FrameSpec(rate_hz, 6, 0.3), np.random.default_rng(0), rate_hz // 200
    cepstra, f0_hz = 0.3 * normal(random, 40, 6), np.geomspace(90, 250, 40)
    bumps = np.sin(np.linspace(0, np.pi, sourcefilter.KNOTS)) ** 2
    gains = (0.5 * normal(random, 40, 3, 1) * bumps).astype(np.float32)
    pulses = sourcefilter.pulse_train(sourcefilter.integrate_f0(np.pad(f0_hz, 1, "edge")), hop)
    noise = np.random.default_rng(0).standard_normal((1, len(pulses)), np.float32)
    wanted = filter_sources(pulses, noise, cepstra, gains, spec)[0][0, 2 * hop :][: 40 * hop]
    made = sourcefilter.synthesise_waveform(f0_hz, cepstra, gains, spec)
    assert wanted.std() > 1
    np.testing.assert_allclose(made, wanted, atol=2e-3)


def test_the_gradient_through_the_vocoder_is_its_finite_difference():
    *fixed, gains = vocoder_inputs()
    (made, pull), random = filter_sources(*fixed, gains, SPEC), np.random.default_rng(1)
    for row in range(3):
        probe, step = normal(random, *made.shape), np.zeros_like(gains)
        step[:, row] = 0.01 * normal(random, len(gains), sourcefilter.KNOTS)
        after, before = (filter_sources(*fixed, gains + s, SPEC)[0] for s in (step, -step))
        rise = np.sum((after - before) * probe)
        assert np.sum(pull(probe) * step) == pytest.approx(rise / 2, rel=0.01)


def test_the_spectral_distance_and_its_gradient_are_torchs():
    torch = pytest.importorskip("torch")
    signals = np.random.default_rng(0).standard_normal((3, 3000))
    tensor, total = torch.tensor(signals, requires_grad=True), 0
    for size in (64, 256, 1024):
        window = torch.hann_window(size, dtype=torch.float64)
        options = {"window": window / window.norm(), "center": False, "return_complex": True}
        spectra = torch.stft(tensor, size, size // 2, **options)
        target, first, second = (spectra.abs().square() + 1e-8).log()
        losses = ((target - first).abs() + (target - second).abs() - (first - second).abs()) / 6
        if size == 256:
            losses = losses + 1 - (spectra[0].angle() - spectra[1].angle()).cos()
        total = total + losses.mean()
    total.backward()
    distance, gradient = spectral_distance(signals[0], signals[1:], FrameSpec(16000, 8, 0.0))
    assert distance == pytest.approx(total.item(), rel=1e-5)
    np.testing.assert_allclose(gradient, tensor.grad[1:], atol=1e-6, rtol=1e-2)
