"""The loss of the encoder and decoder, on segments of speech."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from ...core.arrays import Floats
from ...voice.neural.inputs import FRAMES_PER_STEP, pitch_contour, step_inputs
from ...voice.neural.layers import Array, Weights
from ...voice.neural.networks import PITCH, Networks
from .batches import Batch, SegmentOperations
from .dataset import AcousticSet, Segments, drop_inputs

SHARD_STEPS, _SEGMENT_STEPS = 900, 150
_ENCODER_DROPOUT, _DECODER_DROPOUT = 0.3, 0.15
_CONTEXT_PHONES = 4
# Exact prosody would tell the encoder which recording it is in.
_PROSODY_NOISE = 0.2
_PAUSE_WEIGHT, _VOICING_WEIGHT = 0.3, 0.1


@dataclass(frozen=True)
class SpectrumObjective:
    """``extra_loss`` is given the generated rows, without their voicing."""

    networks: Networks
    examples: AcousticSet
    extra_loss: Callable[[Segments, Floats], tuple[float, Floats]] | None = None
    shard_steps: int = SHARD_STEPS

    def draw_batch(self, random: Generator) -> Batch:
        segments, n_left = [], self.shard_steps
        while n_left > _SEGMENT_STEPS // 3:
            example = self.examples.draw(random)
            n_steps = len(example.rows) // FRAMES_PER_STEP
            n_taken = min(n_steps, _SEGMENT_STEPS, n_left)
            # Starts beyond either end are drawn too, or the ends would seldom be sampled.
            start = int(random.integers(-n_taken // 2, n_steps - n_taken // 2))
            start = min(max(start, 0), n_steps - n_taken)
            segments.append((example, slice(start, start + n_taken)))
            n_left -= n_taken
        return self._batch(segments, random)

    def validation_batch(self) -> Batch:
        examples = self.examples.validation
        return self._batch([(e, slice(0, len(e.rows) // FRAMES_PER_STEP)) for e in examples], None)

    def _batch(self, segments: Segments, random: Generator | None) -> Batch:
        phones: list[Floats] = []
        owners, steps, shares = [], [], []
        for example, span in segments:
            contour = pitch_contour(example.prosody[:, PITCH], example.edges)
            own, rows = step_inputs(example.edges, contour)
            own, rows = own[span], rows[span]
            window = slice(max(own[0] - _CONTEXT_PHONES, 0), own[-1] + _CONTEXT_PHONES + 1)
            inputs, prosody = drop_inputs(example.inputs[window], random), example.prosody[window]
            if random:
                prosody = prosody + _PROSODY_NOISE * random.standard_normal(prosody.shape)
            owners.append(own - window.start + sum(map(len, phones)))
            phones.append(np.hstack([inputs, prosody], dtype=np.float32))
            steps.append(rows)
            shares.append(np.where(example.is_pause[own], _PAUSE_WEIGHT, 1))

        def forward(weights: Weights, operations: type[SegmentOperations]) -> Array:
            both = (
                operations(list(map(len, phones)), random, _ENCODER_DROPOUT),
                operations(list(map(len, steps)), random, _DECODER_DROPOUT),
            )
            joined = np.concatenate(phones), np.concatenate(owners), np.concatenate(steps)
            return self.networks.decoded(weights, *joined, both)

        def loss(outputs: Floats) -> tuple[float, Floats]:
            of_frames = np.concatenate(shares, dtype=np.float32).repeat(FRAMES_PER_STEP)
            total, slopes = _loss(segments, of_frames / of_frames.sum(), outputs)
            if self.extra_loss:
                extra, of_rows = self.extra_loss(segments, outputs[:, :-1])
                total += extra
                slopes[:, :-1] += of_rows
            return total, slopes

        return Batch(forward, loss)


def _loss(segments: Segments, shares: Floats, outputs: Floats) -> tuple[float, Floats]:
    """Each frame's distance from the recorded one, and the cross-entropy of its voicing."""
    losses, slopes, end = np.empty(len(outputs)), np.empty_like(outputs), 0
    for example, span in segments:
        frames = slice(FRAMES_PER_STEP * span.start, FRAMES_PER_STEP * span.stop)
        own = slice(end, end := end + frames.stop - frames.start)
        rows, logits, projection = outputs[own, :-1], outputs[own, -1], example.projection
        rows, voiced = rows if projection is None else rows @ projection, example.voiced[frames]
        errors = (rows - example.rows[frames]) * example.loss_weights
        distances = np.sqrt(np.square(errors).mean(axis=1) + 1e-4)
        losses[own] = distances + _VOICING_WEIGHT * (np.logaddexp(0, logits) - voiced * logits)
        errors *= example.loss_weights / (errors.shape[1] * distances[:, None])
        slopes[own, :-1] = errors if projection is None else errors @ projection.T
        slopes[own, -1] = _VOICING_WEIGHT * (expit(logits) - voiced)
    return float(losses @ shares), slopes * shares[:, None]
