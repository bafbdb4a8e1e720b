"""The loss of the excitation filter network, through the source-filter vocoder and back."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import fft

from ...core.arrays import Floats
from ...dsp.cepstrum import warped_radians
from ...dsp.vocoder import sourcefilter
from ...dsp.vocoder.parameters import FrameSpec
from ...dsp.vocoder.sourcefilter import KNOTS, LEAD_HOPS, RESPONSE_HOPS
from ...voice.neural.layers import ResidualStack
from ...voice.neural.networks import Normalisation, default_filter_gains, excitation_inputs
from ..data.features import read_features
from .batches import Batch
from .dataset import WaveformExample, normalise_f0

_SEGMENT_FRAMES, _SHARD_SEGMENTS, _VALIDATION_SEGMENTS = 80, 5, 20
_WINDOW_HOPS = (0.8, 3.2, 12.8)
_PHASE_WINDOW_HOPS, _PHASE_WEIGHT = 3.2, 1.0
_FLOOR = 1e-4

_Pullback = Callable[[Any], Floats]
"""It takes the gradient of a function's result to that of its argument."""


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
        network: ResidualStack,
        spec: FrameSpec,
        scales: Normalisation,
        training: Sequence[WaveformExample],
        validation: Sequence[WaveformExample],
    ) -> None:
        self.network, self._spec, self._scales = network, spec, scales
        # Microphones are wired either way round, and the synthesiser's pulses point up.
        self._polarity = np.float32(1 if np.median([r.skew for r in training]) >= 0 else -1)
        self._training, self._validation = map(self._concatenate, (training, validation))

    def draw_batch(self, random: np.random.Generator) -> Batch:
        return self._batch(self._training, _SHARD_SEGMENTS, random)

    def validation_batch(self) -> Batch:
        return self._batch(self._validation, _VALIDATION_SEGMENTS, np.random.default_rng(0))

    def _concatenate(self, waveforms: Sequence[WaveformExample]) -> _Tracks:
        parts, scales, last_cycle = [], self._scales, 0.0
        for waveform in waveforms:
            frames = read_features(waveform.features)[0]
            voiced = (frames.f0_hz > 0).astype(np.float32)
            pitch = normalise_f0(frames.f0_hz, scales)
            inputs = excitation_inputs(scales.rows(frames), pitch, voiced, self._spec)
            cycles = waveform.cycles + np.ceil(last_cycle - waveform.cycles[0] + 0.3)
            samples = self._polarity * waveform.samples.reshape(len(frames), -1)
            last_cycle = cycles[-1]
            parts.append((inputs, voiced, frames.cepstra, samples, cycles))
        return _Tracks(*map(np.concatenate, zip(*parts, strict=True)))

    def _batch(self, tracks: _Tracks, n_segments: int, random: np.random.Generator) -> Batch:
        spec, n_frames = self._spec, min(_SEGMENT_FRAMES, len(tracks.cycles) - 3)
        hop = sourcefilter.hop_samples(spec)
        starts = random.integers(1, len(tracks.cycles) - n_frames - 1, n_segments)
        frames = starts[:, None] + np.arange(n_frames)
        pulses = [
            sourcefilter.pulse_train(tracks.cycles[s - 1 : s + n_frames + 1], hop) for s in starts
        ]
        noises = random.standard_normal((n_segments, 2, len(pulses[0])), np.float32)
        # The first hops lack the ringing of the frames before them.
        kept = slice((LEAD_HOPS + 4) * hop, (LEAD_HOPS + n_frames) * hop)

        def loss(outputs: Floats) -> tuple[float, Floats]:
            total, slopes = 0.0, []
            # A segment at a time, as that stays in the cache.
            for n, own in enumerate(frames):
                gains = outputs[n * n_frames : (n + 1) * n_frames].reshape(-1, 3, KNOTS)
                gains = gains + default_filter_gains(tracks.voiced[own])
                made, pull = filter_sources(pulses[n], noises[n], tracks.cepstra[own], gains, spec)
                recorded, gradient = tracks.samples[own[3:-1]].ravel(), np.zeros_like(made)
                distance, gradient[:, kept] = spectral_distance(recorded, made[:, kept], spec)
                total += distance
                slopes.append(pull(gradient))
            return total / n_segments, np.reshape(slopes, outputs.shape) / n_segments

        inputs, lengths = tracks.inputs[frames.ravel()], [n_frames] * n_segments
        return Batch(lambda weights, kind: self.network(weights, inputs, kind(lengths)), loss)


def filter_sources(
    pulses: Floats, noises: Floats, cepstra: Floats, filter_gains: Floats, spec: FrameSpec
) -> tuple[Floats, _Pullback]:
    """Filter as `sourcefilter.synthesise_waveform` does, once for each row of ``noises``.

    The pullback gives the gradient of the ``filter_gains``.
    """
    hop, spread = sourcefilter.hop_samples(spec), sourcefilter.bases(spec)[2]
    of_pulses, of_noise = sourcefilter.frequency_responses(cepstra, filter_gains, spec)
    voicing = sourcefilter.frame_spectra(pulses, hop) * of_pulses
    hisses = [sourcefilter.frame_spectra(noise, hop) * of_noise for noise in noises]

    def pull(gradient: Floats) -> Floats:
        size = RESPONSE_HOPS * hop
        spectra = fft.rfft(_windows(gradient, size, hop)).conj()
        turned = spectra.sum(axis=0) * voicing
        of_hiss = sum((own * hiss).real for own, hiss in zip(spectra, hisses, strict=True))
        to_knots = (spread * _bin_counts(size) / size).T
        return np.stack([own @ to_knots for own in (turned.real, -turned.imag, of_hiss)], axis=1)

    return np.array([sourcefilter.overlap_add(voicing + hiss, hop) for hiss in hisses]), pull


def spectral_distance(recorded: Floats, made: Floats, spec: FrameSpec) -> tuple[float, Floats]:
    """Return the spectral energy distance (Gritsenko et al. 2020) plus a phase loss, and its
    gradient. ``made`` has two samples of the vocoder, shape (2, n_samples).

    A plain distance would rather have no noise than the wrong noise, and so makes a buzz. This
    one is least when two samples differ from each other as each does from the recording.
    """
    signals, total, gradient = np.vstack([recorded, made]), 0.0, np.zeros_like(made)
    for hops in _WINDOW_HOPS:
        half = round(hops * sourcefilter.hop_samples(spec) / 2)
        window, shares = _analysis_window(2 * half, spec.alpha)
        spectra = fft.rfft(_windows(signals, 2 * half, half) * window)
        powers = np.square(spectra.real) + np.square(spectra.imag) + _FLOOR**2
        (target, first, second), shares = np.log(powers), shares / spectra.shape[1]
        gaps = np.array([first - target, second - target, first - second])
        signs, weights = np.sign(gaps), shares / 2 / len(_WINDOW_HOPS)
        total += float(np.sum(np.abs(gaps) @ weights, axis=1) @ [1, 1, -1])
        of_logs = np.array([signs[0] - signs[2], signs[1] + signs[2]]) * weights
        slopes = spectra[1:] * (2 * of_logs / powers[1:])
        if hops == _PHASE_WINDOW_HOPS:
            gains = _PHASE_WEIGHT * shares / np.sqrt(powers[0] * powers[1])
            cosines = gains * (spectra[0] * spectra[1].conj()).real
            total += _PHASE_WEIGHT - float(cosines.sum())
            slopes[0] += spectra[1] * (cosines / powers[1]) - spectra[0] * gains
        pieces = fft.irfft(slopes * (2 * half / _bin_counts(2 * half))) * window
        n_samples = pieces.shape[1] * half
        gradient[:, :n_samples] += pieces[..., :half].reshape(2, -1)
        gradient[:, half : half + n_samples] += pieces[..., half:].reshape(2, -1)
    return total, gradient


def _windows(signals: Floats, size: int, hop: int) -> Floats:
    return np.lib.stride_tricks.sliding_window_view(signals, size, axis=-1)[..., ::hop, :]


def _bin_counts(size: int) -> Floats:
    """How many bins of the whole spectrum each bin of a real one stands for. ``size`` is even."""
    return np.array([1, *[2] * (size // 2 - 1), 1], np.float32)


@cache
def _analysis_window(size: int, alpha: float) -> tuple[Floats, Floats]:
    """Return a Hann window of unit power, and each bin's share of the warped frequency scale."""
    window, widths = np.hanning(size + 1)[:-1], np.gradient(warped_radians(size // 2 + 1, alpha))
    window, widths = window / np.linalg.norm(window), widths / widths.sum()
    return window.astype(np.float32), widths.astype(np.float32)
