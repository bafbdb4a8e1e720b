"""The loss of the excitation filter network, through a differentiable source-filter vocoder."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch.nn import functional

from ...core.arrays import Floats
from ...dsp.cepstrum import warped_radians
from ...dsp.vocoder import sourcefilter
from ...dsp.vocoder.parameters import FrameSpec
from ...dsp.vocoder.sourcefilter import KNOTS, LEAD_HOPS, RESPONSE_HOPS
from ...voice.neural.layers import Array, Weights
from ...voice.neural.networks import Networks, Normalisation, default_filter_gains
from ..data.features import read_features
from .dataset import WaveformExample, normalise_f0
from .operations import TorchOperations, to_tensor

_SEGMENT_FRAMES, _SHARD_SEGMENTS, _VALIDATION_SEGMENTS = 80, 5, 40
_WINDOW_HOPS = (0.8, 3.2, 12.8)
_PHASE_WINDOW_HOPS, _PHASE_WEIGHT = 3.2, 1.0
_FLOOR = 1e-4


class _Tracks(NamedTuple):
    """Each has a row for each frame. A row of ``samples`` is the hop that starts there."""

    inputs: Floats
    voiced: Floats
    cepstra: Floats
    samples: Floats
    cycles: Floats


class VocoderObjective:
    def __init__(
        self,
        networks: Networks,
        scales: Normalisation,
        training: Sequence[WaveformExample],
        validation: Sequence[WaveformExample],
    ) -> None:
        self._networks, self._scales = networks, scales
        # Microphones are wired either way round, and the synthesiser's pulses point up.
        self._polarity = np.float32(1 if np.median([r.skew for r in training]) >= 0 else -1)
        self._training, self._validation = (
            self._concatenate(training),
            self._concatenate(validation),
        )

    def loss(self, weights: Weights, random: np.random.Generator) -> Array:
        return self._loss(weights, self._training, _SHARD_SEGMENTS, random)

    def validation_loss(self, weights: Weights) -> float:
        random = np.random.default_rng(0)
        return float(self._loss(weights, self._validation, _VALIDATION_SEGMENTS, random))

    def _concatenate(self, waveforms: Sequence[WaveformExample]) -> _Tracks:
        parts, scales, last_cycle = [], self._scales, 0.0
        for waveform in waveforms:
            frames = read_features(waveform.features)[0]
            voiced = (frames.f0_hz > 0).astype(np.float32)
            pitch = normalise_f0(frames.f0_hz, scales)
            inputs = self._networks.excitation_inputs(scales.rows(frames), pitch, voiced)
            cycles = waveform.cycles + np.ceil(last_cycle - waveform.cycles[0] + 0.3)
            samples = self._polarity * waveform.samples.reshape(len(frames), -1)
            last_cycle = cycles[-1]
            parts.append((inputs, voiced, frames.cepstra, samples, cycles))
        return _Tracks(*map(np.concatenate, zip(*parts, strict=True)))

    def _loss(
        self, weights: Weights, tracks: _Tracks, n_segments: int, random: np.random.Generator
    ) -> Array:
        spec, n_frames = self._networks.spec, min(_SEGMENT_FRAMES, len(tracks.cycles) - 3)
        hop = sourcefilter.hop_samples(spec)
        starts = random.integers(1, len(tracks.cycles) - n_frames - 1, n_segments)
        frames = (starts[:, None] + np.arange(n_frames)).ravel()
        operations = TorchOperations([n_frames] * n_segments, None)
        inputs = to_tensor(tracks.inputs[frames], weights)
        outputs = self._networks.excitation_filter(weights, inputs, operations).view(-1, 3, KNOTS)
        filter_gains = outputs + to_tensor(default_filter_gains(tracks.voiced[frames]), weights)
        pulses = [
            sourcefilter.pulse_train(tracks.cycles[s - 1 : s + n_frames + 1], hop) for s in starts
        ]
        noises = random.standard_normal((2, n_segments, len(pulses[0])), np.float32)
        sources = np.stack([pulses, *noises])
        generated = filter_sources(sources, tracks.cepstra[frames], filter_gains, spec)
        # The first hops lack the ringing of the frames before them.
        generated = generated[..., (LEAD_HOPS + 4) * hop : (LEAD_HOPS + n_frames) * hop]
        recorded = tracks.samples[frames].reshape(n_segments, -1)[:, 3 * hop : -hop]
        return _spectral_distance(to_tensor(recorded, weights), generated, spec)


def filter_sources(sources: Floats, cepstra: Floats, knots: Array, spec: FrameSpec) -> Array:
    """Do as `sourcefilter.filter_excitation` does, but keep the sources apart.

    ``sources`` are the pulses and then any noises, shape (n_sources, n_segments, n_samples). The
    segments' frames lie end to end. ``knots`` are the filter gains, shape (n_frames, 3, KNOTS).
    """
    hop, device = sourcefilter.hop_samples(spec), knots.device
    to_amplitudes, to_phases, to_bins = sourcefilter.bases(spec)
    spectra = np.array([[sourcefilter.frame_spectra(s, hop) for s in own] for own in sources])
    envelopes = sourcefilter.phasors(cepstra @ to_amplitudes, cepstra @ to_phases)
    filtered = torch.as_tensor(spectra * envelopes.reshape(spectra.shape[1:]), device=device)
    gains, phases, noise_gains = (
        (own @ torch.as_tensor(to_bins, device=device)).view(filtered.shape[1:])
        for own in knots.unbind(dim=1)
    )
    gains = gains.exp()
    pulses = filtered[0] * torch.complex(gains * phases.cos(), gains * phases.sin())
    noises = torch.view_as_complex(torch.view_as_real(filtered[1:]) * noise_gains.exp()[..., None])
    responses = torch.fft.irfft(torch.cat([pulses[None], noises]))
    n_samples = (responses.shape[2] + RESPONSE_HOPS - 1) * hop
    pieces = responses.unflatten(-1, (RESPONSE_HOPS, hop)).unbind(dim=-2)
    summed: Array = sum(
        functional.pad(p, (0, 0, n, RESPONSE_HOPS - 1 - n)) for n, p in enumerate(pieces)
    )
    return summed.reshape(*sources.shape[:2], n_samples)


def _spectral_distance(recorded: Array, generated: Array, spec: FrameSpec) -> Array:
    """Return the spectral energy distance (Gritsenko et al. 2020), and a phase loss.

    A plain distance would rather have no noise than the wrong noise, and so makes a buzz. This
    one is least when two samples differ from each other as each does from the recording.
    """
    hop, total = sourcefilter.hop_samples(spec), 0
    signals = torch.cat([recorded[None], generated[:1] + generated[1:]])
    for hops in _WINDOW_HOPS:
        parts, shares = _stft(signals, round(hops * hop), spec)
        powers = parts[..., 0].square() + parts[..., 1].square()
        target, first, second = (powers + _FLOOR**2).log().unbind()
        distances = (target - first).abs() + (target - second).abs() - (first - second).abs()
        total = total + (distances @ shares).mean() / 2 / len(_WINDOW_HOPS)
        if hops == _PHASE_WINDOW_HOPS:
            products = (parts[0] * parts[1]).sum(dim=-1)
            cosines = products * (-(target + first) / 2).exp()
            total = total + _PHASE_WEIGHT * (1 - cosines @ shares).mean()
    return total


def _stft(signals: Array, size: int, spec: FrameSpec) -> tuple[Array, Array]:
    """Return real and imaginary parts, and each bin's share of the warped frequency scale."""
    window = torch.hann_window(size, device=signals.device)
    frames = signals.unfold(-1, size, size // 2) * (window / window.square().sum().sqrt())
    widths = np.gradient(warped_radians(size // 2 + 1, spec.alpha))
    shares = torch.as_tensor(widths / widths.sum(), dtype=torch.float32, device=signals.device)
    return torch.view_as_real(torch.fft.rfft(frames)), shares
