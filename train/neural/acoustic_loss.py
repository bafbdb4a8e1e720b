"""The losses of the prosody network, and of the encoder and decoder, with their batches."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.random import Generator
from torch.nn import functional

from ...core.arrays import Floats
from ...voice.neural.inputs import FRAMES_PER_STEP, pitch_contour, step_inputs
from ...voice.neural.layers import Array, Weights
from ...voice.neural.networks import ENERGY, LENGTH, PITCH, Networks, Normalisation
from .dataset import AcousticExample
from .operations import TorchOperations, to_tensor

_PROSODY_PHONES, _PROSODY_DROPOUT = 300, 0.3
_SHARD_STEPS, _SEGMENT_STEPS = 900, 150
SHARD_FRAMES = FRAMES_PER_STEP * _SHARD_STEPS
_ENCODER_DROPOUT, _DECODER_DROPOUT = 0.3, 0.15
_INPUT_DROPOUT = 0.1
# Exact prosody would tell the encoder which recording it is in.
_PROSODY_NOISE = 0.2
_PAUSE_WEIGHT, _VOICING_WEIGHT, _BAND_WEIGHT = 0.3, 0.1, 0.1


@dataclass(frozen=True)
class ProsodyObjective:
    networks: Networks
    training: Sequence[AcousticExample]
    validation: Sequence[AcousticExample]

    def loss(self, weights: Weights, random: Generator) -> Array:
        batch, n_phones = [], 0
        while n_phones < _PROSODY_PHONES:
            batch.append(self.training[int(random.integers(len(self.training)))])
            n_phones += len(batch[-1].inputs)
        return self._loss(weights, batch, random)

    def validation_loss(self, weights: Weights) -> float:
        return float(self._loss(weights, self.validation, None))

    def _loss(
        self, weights: Weights, batch: Sequence[AcousticExample], random: Generator | None
    ) -> Array:
        inputs, targets, is_timed, is_pause = (
            np.concatenate([getattr(example, name) for example in batch])
            for name in ("inputs", "prosody", "is_timed", "is_pause")
        )
        inputs = _drop_inputs(inputs, random) if random else inputs
        operations = TorchOperations([len(r.inputs) for r in batch], random, _PROSODY_DROPOUT)
        outputs = self.networks.prosody(weights, to_tensor(inputs, weights), operations)
        errors = to_tensor(targets, weights) - outputs
        huber = functional.smooth_l1_loss(errors, torch.zeros_like(errors), reduction="none")
        # The deviance of a gamma distribution is least at the mean length, so the rate is kept.
        logs = errors[:, LENGTH].clamp(max=6) / 2
        length = 4 * (logs.exp() - logs - 1) * to_tensor(is_timed, weights)
        pitch = huber[:, PITCH].mean(dim=1) * to_tensor(~is_pause, weights)
        return (length + pitch + huber[:, ENERGY]).mean()


@dataclass(frozen=True)
class SpectrumObjective:
    networks: Networks
    scales: Normalisation
    training: Sequence[AcousticExample]
    validation: Sequence[AcousticExample]

    def loss(self, weights: Weights, random: Generator) -> Array:
        batch, n_left = [], _SHARD_STEPS
        ends = np.cumsum([len(example.rows) for example in self.training])
        while n_left > _SEGMENT_STEPS // 3:
            example = self.training[np.searchsorted(ends, random.integers(ends[-1]), "right")]
            n_steps = len(example.rows) // FRAMES_PER_STEP
            n_taken = min(n_steps, _SEGMENT_STEPS, n_left)
            # Starts beyond either end are drawn too, or the ends would seldom be sampled.
            start = int(random.integers(-n_taken // 2, n_steps - n_taken // 2))
            start = min(max(start, 0), n_steps - n_taken)
            batch.append((example, slice(start, start + n_taken)))
            n_left -= n_taken
        return self._loss(weights, batch, random)

    def validation_loss(self, weights: Weights) -> float:
        whole = [(r, slice(0, len(r.rows) // FRAMES_PER_STEP)) for r in self.validation]
        return float(self._loss(weights, whole, None))

    def _loss(
        self,
        weights: Weights,
        segments: list[tuple[AcousticExample, slice]],
        random: Generator | None,
    ) -> Array:
        parts, n_phones = [], 0
        for example, span in segments:
            contour = pitch_contour(example.prosody[:, PITCH], example.edges)
            owners, steps = step_inputs(example.edges, contour)
            owners, steps = owners[span], steps[span]
            frames = slice(FRAMES_PER_STEP * span.start, FRAMES_PER_STEP * span.stop)
            window = slice(max(owners[0] - 4, 0), owners[-1] + 5)
            inputs, prosody = example.inputs[window], example.prosody[window]
            if random:
                noise = random.standard_normal(prosody.shape, np.float32)
                inputs, prosody = _drop_inputs(inputs, random), prosody + _PROSODY_NOISE * noise
            phones = np.hstack([inputs, prosody])
            shares = np.where(example.is_pause[owners], _PAUSE_WEIGHT, 1).repeat(FRAMES_PER_STEP)
            rest = example.rows[frames], example.voiced[frames], shares
            owners = owners - window.start + n_phones
            parts.append([phones, owners, steps, *(array.astype(np.float32) for array in rest)])
            n_phones += len(phones)
        phones, owners, steps, targets, voiced, shares = (
            to_tensor(np.concatenate(arrays), weights) for arrays in zip(*parts, strict=True)
        )
        operations = (
            TorchOperations([len(part[0]) for part in parts], random, _ENCODER_DROPOUT),
            TorchOperations([len(part[1]) for part in parts], random, _DECODER_DROPOUT),
        )
        outputs = self.networks.decoded(weights, phones, owners, steps, operations)
        errors = (outputs[:, :-1] - targets) * to_tensor(self._loss_weights, weights)
        logits = outputs[:, -1]
        voicing = functional.binary_cross_entropy_with_logits(logits, voiced, reduction="none")
        distances = (errors.square().mean(dim=1) + 1e-4).sqrt()
        return ((distances + _VOICING_WEIGHT * voicing) * shares).sum() / shares.sum()

    @property
    def _loss_weights(self) -> Floats:
        """Halfway between distance in decibels, and every coefficient counting alike."""
        spec, deviations = self.networks.spec, self.scales.deviations
        weights: Floats = np.sqrt(deviations / deviations[: spec.coefficients].mean())
        weights[spec.coefficients :] = np.sqrt(_BAND_WEIGHT * spec.coefficients / spec.bands) / 2
        return weights


def _drop_inputs(inputs: Floats, random: Generator) -> Floats:
    is_kept = random.random(inputs.shape, np.float32) > _INPUT_DROPOUT
    kept: Floats = inputs * is_kept / (1 - _INPUT_DROPOUT)
    return kept
