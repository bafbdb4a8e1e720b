"""What the colourist is marked on: the sound of the source-filter synthesiser, in torch."""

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
        self._training, self._validation = self._tracks(training), self._tracks(validation)

    def loss(self, weights: Weights, random: np.random.Generator) -> Array:
        return self._loss(weights, self._training, _SHARD_SEGMENTS, random)

    def validation_loss(self, weights: Weights) -> float:
        random = np.random.default_rng(0)
        return float(self._loss(weights, self._validation, _VALIDATION_SEGMENTS, random))

    def _tracks(self, recordings: Sequence[WaveformExample]) -> _Tracks:
        parts, scales, reached = [], self._scales, 0.0
        for recording in recordings:
            frames = read_features(recording.features)[0]
            voiced = (frames.f0_hz > 0).astype(np.float32)
            pitch = normalise_f0(frames.f0_hz, scales)
            inputs = self._networks.excitation_inputs(scales.rows(frames), pitch, voiced)
            cycles = recording.cycles + np.ceil(reached - recording.cycles[0] + 0.3)
            samples = self._polarity * recording.samples.reshape(len(frames), -1)
            reached = cycles[-1]
            parts.append((inputs, voiced, frames.cepstra, samples, cycles))
        return _Tracks(*map(np.concatenate, zip(*parts, strict=True)))

    def _loss(
        self, weights: Weights, tracks: _Tracks, n_stretches: int, random: np.random.Generator
    ) -> Array:
        spec, n_frames = self._networks.spec, min(_SEGMENT_FRAMES, len(tracks.cycles) - 3)
        hop = sourcefilter.hop_samples(spec)
        starts = random.integers(1, len(tracks.cycles) - n_frames - 1, n_stretches)
        frames = (starts[:, None] + np.arange(n_frames)).ravel()
        operations = TorchOperations([n_frames] * n_stretches, None)
        found = self._networks.excitation_filter(
            weights, to_tensor(tracks.inputs[frames], weights), operations
        )
        colours = found.view(-1, 3, KNOTS) + to_tensor(
            default_filter_gains(tracks.voiced[frames]), weights
        )
        pulses = [
            sourcefilter.pulse_train(tracks.cycles[s - 1 : s + n_frames + 1], hop) for s in starts
        ]
        noises = random.standard_normal((2, n_stretches, len(pulses[0])), np.float32)
        sources = np.stack([pulses, *noises])
        sounds = filter_sources(sources, tracks.cepstra[frames], colours, spec)
        # The first hops lack the ringing of the frames before them.
        sounds = sounds[..., (LEAD_HOPS + 4) * hop : (LEAD_HOPS + n_frames) * hop]
        recorded = tracks.samples[frames].reshape(n_stretches, -1)[:, 3 * hop : -hop]
        return _spectral_distance(to_tensor(recorded, weights), sounds, spec)


def filter_sources(sources: Floats, cepstra: Floats, colours: Array, spec: FrameSpec) -> Array:
    """Do as `sourcefilter.filtered` does, but keep the sources apart.

    ``sources`` are the pulses and then any noises, shape (n_sources, n_stretches, n_samples). The
    frames of the stretches lie end to end.
    """
    hop, (to_amplitudes, to_phases, spread) = (
        sourcefilter.hop_samples(spec),
        sourcefilter.bases(spec),
    )
    spectra = np.array([[sourcefilter.frame_spectra(s, hop) for s in own] for own in sources])
    envelopes = sourcefilter.phasors(cepstra @ to_amplitudes, cepstra @ to_phases)
    shaped = torch.as_tensor(spectra * envelopes.reshape(spectra.shape[1:]), device=colours.device)
    gains, turns, noise_gains = (
        (own @ torch.as_tensor(spread, device=colours.device)).view(shaped.shape[1:])
        for own in colours.unbind(dim=1)
    )
    gains = gains.exp()
    pulses = shaped[0] * torch.complex(gains * turns.cos(), gains * turns.sin())
    noises = torch.view_as_complex(torch.view_as_real(shaped[1:]) * noise_gains.exp()[..., None])
    responses = torch.fft.irfft(torch.cat([pulses[None], noises]))
    n_samples = (responses.shape[2] + RESPONSE_HOPS - 1) * hop
    pieces = responses.unflatten(-1, (RESPONSE_HOPS, hop)).unbind(dim=-2)
    summed: Array = sum(
        functional.pad(p, (0, 0, n, RESPONSE_HOPS - 1 - n)) for n, p in enumerate(pieces)
    )
    return summed.reshape(*sources.shape[:2], n_samples)


def _spectral_distance(recorded: Array, sounds: Array, spec: FrameSpec) -> Array:
    """Return the spectral energy distance (Gritsenko et al. 2020), and that of the pulses' shape.

    A plain distance would rather have no noise than the wrong noise, and so makes a buzz. This
    one is least when two copies differ from each other as each does from the recording.
    """
    hop, total = sourcefilter.hop_samples(spec), 0
    signals = torch.cat([recorded[None], sounds[:1] + sounds[1:]])
    for hops in _WINDOW_HOPS:
        parts, shares = _stft(signals, round(hops * hop), spec)
        powers = parts[..., 0].square() + parts[..., 1].square()
        wanted, first, second = (powers + _FLOOR**2).log().unbind()
        apart = (wanted - first).abs() + (wanted - second).abs() - (first - second).abs()
        total = total + (apart @ shares).mean() / 2 / len(_WINDOW_HOPS)
        if hops == _PHASE_WINDOW_HOPS:
            products = (parts[0] * parts[1]).sum(dim=-1)
            cosines = products * (-(wanted + first) / 2).exp()
            total = total + _PHASE_WEIGHT * (1 - cosines @ shares).mean()
    return total


def _stft(signals: Array, size: int, spec: FrameSpec) -> tuple[Array, Array]:
    """Return real and imaginary parts, and each bin's share of the warped frequency scale."""
    window = torch.hann_window(size, device=signals.device)
    frames = signals.unfold(-1, size, size // 2) * (window / window.square().sum().sqrt())
    widths = np.gradient(warped_radians(size // 2 + 1, spec.alpha))
    shares = torch.as_tensor(widths / widths.sum(), dtype=torch.float32, device=signals.device)
    return torch.view_as_real(torch.fft.rfft(frames)), shares
